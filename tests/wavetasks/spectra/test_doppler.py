"""Wavenumbers on a current, against bisection, quadrature and closed forms."""

import numpy as np
import pytest
from scipy import integrate, optimize

import wavetasks
from tests.support import recipe
from wavetasks.readers.loading import load_ensemble
from wavetasks.recipe.current import Current
from wavetasks.spectra.doppler import shifted_wavenumber
from wavetasks.spectra.water import Water

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def wavenumber(freq, along, depth=30.0, **keys):
    """Of a wave towards east, on a current towards east or west."""
    current = Current(speed=abs(along), to_direction=90 if along > 0 else 270, **keys)
    water, freq = Water(depth, currents=(current,)), np.array([freq])
    return shifted_wavenumber(water.wavenumber(freq), 2 * np.pi * freq, np.zeros(1), water)[0]


@pytest.mark.parametrize(("along", "k"), [(-1, 0.0515903), (0, 0.0457642), (1, 0.0414676)])
def test_known_values(along, k):
    assert wavenumber(0.1, along) == pytest.approx(k, abs=1e-7)


def test_the_longer_root_is_found_wherever_there_is_one():
    draw, k, blocked = np.random.default_rng(0), np.geomspace(1e-4, 1e3, 20_001), 0
    for freq, along, depth in draw.uniform([0.03, -3, 2], [0.6, 3, 200], (300, 3)):

        def excess(k, freq=freq, along=along, depth=depth):
            return np.sqrt(9.81 * k * np.tanh(k * depth)) + k * along - 2 * np.pi * freq

        found, (above,) = wavenumber(freq, along, depth), np.nonzero(excess(k) > 0)
        if len(above):
            assert found == pytest.approx(optimize.brentq(excess, 0, k[above[0]]), rel=1e-9)
        else:
            assert np.isnan(found)
            blocked += 1
    assert blocked > 30


@pytest.mark.parametrize("freq", [0.03, 0.1, 0.4])
@pytest.mark.parametrize(
    ("keys", "profile"),
    [
        ({"profile": "power-law"}, lambda z: (1 + z / 30) ** (1 / 7)),
        ({"profile": "power-law", "exponent": 0.5}, lambda z: (1 + z / 30) ** 0.5),
        ({"profile": "wind"}, lambda z: 1 + z / 50),
        ({"profile": "wind", "reference_depth": 10}, lambda z: max(0, 1 + z / 10)),
    ],
)
def test_a_wave_feels_the_weighted_mean_of_a_sheared_current(freq, keys, profile):
    k = wavenumber(freq, 1.2, **keys)
    mean = integrate.quad(lambda z: profile(z) * np.cosh(2 * k * (z + 30)), -30, 0, points=[-10])[0]
    felt = (2 * np.pi * freq - np.sqrt(9.81 * k * np.tanh(30 * k))) / k
    assert felt == pytest.approx(1.2 * mean * 2 * k / np.sinh(60 * k), abs=5e-6)


def test_blocked_energy_is_dropped_and_reported():
    """Deep water blocks above g / 8 pi U, and Pierson-Moskowitz has a closed integral."""
    content = recipe(
        spectrum={"kind": "pierson-moskowitz", "hs": 4, "tp": 10},
        spreading=None,
        depth="deep",
        band=[0.03, 0.5],
        amplitudes="fixed",
        **{"sea.current": {"speed": 2, "to_direction": 240}},
    )
    limit = 9.81 / (8 * np.pi * 2)
    left, in_band = np.exp(-1.25 * (0.1 / np.array([limit, 0.5])) ** 4)
    waves = wavetasks.components(content)
    assert waves.omega.max() / (2 * np.pi) == pytest.approx(limit, rel=0.005)
    assert (waves.amplitude**2).sum() / 2 == pytest.approx(left, rel=0.002)
    share = load_ensemble(content).cases[0].blocked_share
    assert share == pytest.approx(1 - left / in_band, abs=0.002)
    with pytest.warns(UserWarning, match=f"blocks {share:.1%} of the energy"):
        assert wavetasks.simulate(content).blocked_share.item() == share
