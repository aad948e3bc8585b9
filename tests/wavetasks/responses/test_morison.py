"""Loads on a pile, against closed forms and a sum over stored kinematics."""

import numpy as np
import pytest
from scipy import optimize, special

from tests.support import grid, recipe, simulate
from tests.wavetasks.response_tables import PILE, first, with_responses
from wavetasks.errors import InputError
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble

RHO_G, DEPTH, AMPLITUDE = 1025 * 9.81, 30, 2


def in_a_regular_wave(pile, period=8, **changes):
    """The load, the wave's phase, and k."""
    wave = {"spectrum": {"kind": "regular", "height": 2 * AMPLITUDE, "period": period}}
    sea = first(with_responses(pile, systems=[wave], points=[(0, 0)], duration=20, **changes))
    omega = 2 * np.pi / period
    k = optimize.brentq(lambda k: 9.81 * k * np.tanh(k * DEPTH) - omega**2, 1e-3, 9)
    return sea["load"].values, -omega * sea.time.values, k


@pytest.mark.parametrize("stretching", ["none", "wheeler"])
@pytest.mark.parametrize("component", ["fx", "my"])
@pytest.mark.parametrize(("cd", "cm"), [(1, 0), (0, 2), (1, 0.5)])
def test_a_regular_wave_gives_the_closed_form(cd, cm, component, stretching):
    pile = PILE | {"cd": cd, "cm": cm, "component": component}
    load, angle, k = in_a_regular_wave(pile, **{"sea.stretching": stretching})
    kh, ratio = k * DEPTH, 2 * k * DEPTH / np.sinh(2 * k * DEPTH)
    inertia = cm * RHO_G * np.pi * AMPLITUDE * np.tanh(kh) * np.sin(angle)
    drag = cd * RHO_G * AMPLITUDE**2 / 2 * (1 + ratio) * np.cos(angle) * np.abs(np.cos(angle))
    column = 1 + AMPLITUDE * np.cos(angle) / DEPTH * (stretching == "wheeler")
    if component == "my":
        inertia *= DEPTH * column * (1 + (1 - np.cosh(kh)) / (kh * np.sinh(kh)))
        drag *= DEPTH * column * (1 + ratio / 2 - np.tanh(kh) / (2 * kh)) / (1 + ratio)
    truth = (inertia + drag) * column
    np.testing.assert_allclose(load, truth, atol=1e-5 * truth.max())


@pytest.mark.parametrize("period", [3, 12])
def test_diffraction_is_that_of_maccamy_and_fuchs(period):
    pile = PILE | {"cd": 0, "diameter": 10, "maccamy_fuchs": True, "units": "kN"}
    load, angle, k = in_a_regular_wave(pile, period)
    j, y = special.jvp(1, 5 * k), special.yvp(1, 5 * k)
    size = 4 * RHO_G * AMPLITUDE * np.tanh(k * DEPTH) / (k**2 * np.hypot(j, y)) / 1000
    np.testing.assert_allclose(load, size * np.sin(angle + np.arctan2(j, y)), atol=1e-5 * size)


def test_a_power_law_current_alone():
    current = {"speed": 2, "to_direction": 0, "profile": "power-law"}
    changes = {"sea.current": current, "sea.systems.0.spectrum.hs": 0}
    sea = first(with_responses(PILE | {"component": "mx"}, **changes))
    np.testing.assert_allclose(sea["load"], -1025 * 4 * DEPTH**2 / (2 + 2 / 7), rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("stretching", ["none", "vertical", "extrapolation", "wheeler"])
def test_a_storm_gives_the_sum_of_the_stored_kinematics(order, stretching):
    changes = {"sea.current": {"speed": 1, "to_direction": 10, "profile": "wind"}, "order": order}
    changes |= {"sea.stretching": stretching, "members": 1, "duration": 20, "band": [0.06, 0.2]}
    changes |= {"method": {"kind": "plane-waves", "min_waves": 30}}
    # Cells of 0.2 m. One that the surface cuts counts in part, by the flow of the one below.
    z = np.arange(-29.9, 0 if stretching == "none" else 4, 0.2)
    column = grid(1, 1) | {"z": z.tolist()}
    sea = simulate(recipe(grid=column, fields=["velocity", "ay"], **changes)).squeeze()
    force = 1025 * (2 * np.pi * sea.ay + np.hypot(sea.u, sea.v) * sea.v).values
    surface = sea.elevation.values[:, None] * (stretching != "none")
    force = np.where(z > surface, np.roll(force, 1, axis=1), force)
    truth = -(force * (z + DEPTH) * np.clip(surface - z + 0.1, 0, 0.2)).sum(axis=1)
    ours = first(with_responses(PILE | {"component": "mx"}, points=[(0, 0)], **changes))["load"]
    assert np.abs(ours - truth).max() < 3e-4 * np.abs(truth).max()


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ({}, {"depth": "deep"}, "Give sea.depth in metres"),
        ({"units": "N m"}, {}, "use one of N, kN, MN"),
        (
            {},
            {"points": [{"name": "a", "x": 0, "y": 0, "speed": 1, "heading": 0}]},
            "a point moves",
        ),
    ],
)
def test_a_pile_without_a_meaning_is_refused(keys, changes, message):
    with pytest.raises(InputError, match=message):
        simulate(with_responses(PILE | keys, **changes))


def test_missing_crests_and_a_wide_pile_are_warned_of():
    warnings = " ".join(warnings_of(load_ensemble(with_responses(PILE | {"diameter": 40}))))
    assert "ends at still water" in warnings and "maccamy_fuchs" in warnings
