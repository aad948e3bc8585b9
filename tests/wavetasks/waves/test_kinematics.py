"""Kinematics and slopes, against Airy's formulas and the equations of motion."""

import numpy as np
import pytest
from scipy import fft

import wavetasks
from tests.support import grid, recipe, simulate
from tests.wavetasks.recipes import KINEMATICS

RHO, G, DEPTH = 1025, 9.81, 30


def airy(waves, time, x, y, z):
    """`z` may differ from one time to the next."""
    omega, kx, ky, a, phase = (waves[n].values for n in ("omega", "kx", "ky", "amplitude", "phase"))
    k, angle = np.hypot(kx, ky), kx * x + ky * y - np.outer(time, omega) + phase
    above_bed = k * (np.reshape(z, (-1, 1)) + DEPTH)
    along, up = (a * omega * f(above_bed) / np.sinh(k * DEPTH) for f in (np.cosh, np.sinh))
    cos, sin = np.cos(angle), np.sin(angle)
    terms = {
        "u": along * kx / k * cos,
        "v": along * ky / k * cos,
        "w": up * sin,
        "ax": omega * along * kx / k * sin,
        "ay": omega * along * ky / k * sin,
        "az": -omega * up * cos,
        "pressure": RHO * G * a * np.cosh(above_bed) / np.cosh(k * DEPTH) * cos,
        "slope_x": -a * kx * sin,
        "slope_y": -a * ky * sin,
    }
    return {name: each.sum(axis=1) for name, each in terms.items()}


@pytest.mark.parametrize(
    "where", [{"points": [(0, 0, -30), (8, 4, -5)]}, {"grid": grid(3, 2) | {"z": [0, -5]}}], ids=str
)
def test_first_order_fields_are_those_of_airy(where):
    content = recipe(fields=KINEMATICS, duration=200, **where)
    sea = simulate(content).isel(case=0, member=0)
    sea = sea.isel(point=1) if "points" in where else sea.sel(x=8, y=4, z=-5)
    for name, truth in airy(wavetasks.components(content), sea.time.values, 8, 4, -5).items():
        assert np.abs(sea[name] - truth).max() < 1e-5 * truth.std()


@pytest.mark.parametrize("z", [1.0, 0.0, -6.0, -30.0])
def test_wheeler_maps_the_surface_to_still_water_and_marks_dry_points(z):
    keys = {
        "sea.stretching": "wheeler",
        "fields": KINEMATICS,
        "duration": 300,
        "points": [(8, 4, z)],
    }
    sea = simulate(recipe(**keys)).isel(case=0, member=0, point=0)
    elevation, waves = sea.elevation.values.astype(float), wavetasks.components(recipe(**keys))
    wet = elevation >= z
    np.testing.assert_array_equal(sea.wet, wet)
    assert wet.all() == (z < -1)
    stretched = np.minimum((z - elevation) / (1 + elevation / DEPTH), 0)
    truth, surface = (airy(waves, sea.time.values, 8, 4, at) for at in (stretched, 0))
    for name in ("u", "w", "ax", "pressure"):
        assert np.abs(sea[name] - wet * truth[name]).max() < 1e-4 * surface[name].std()


def rate(series, step):
    """The time derivative of one whole period."""
    omega = 2 * np.pi * fft.rfftfreq(len(series), step)
    return fft.irfft(1j * omega * fft.rfft(series.astype(float)), len(series))


def surface_residuals(order, hs):
    """Of the nonlinear kinematic and dynamic conditions, at the moving surface."""
    levels = [0, -0.5, -1, -1.5]
    content = recipe(
        order=order,
        members=1,
        spectrum={"kind": "jonswap", "hs": hs, "tp": 10},
        band=[0.07, 0.16],
        method={"kind": "plane-waves", "repeat_period": 600},
        fields=KINEMATICS,
        grid=grid(1, 1) | {"z": levels},
    )
    sea = simulate(content).squeeze()
    eta = sea.elevation.values.astype(float)
    u, v, w, pressure = (
        np.polyval(np.polyfit(levels, sea[name].values.T.astype(float), 3), eta)
        for name in ("u", "v", "w", "pressure")
    )
    kinematic = rate(eta, 0.5) + u * sea.slope_x.values + v * sea.slope_y.values - w
    return np.array([np.sqrt((each**2).mean()) for each in (kinematic, pressure / RHO - G * eta)])


@pytest.mark.parametrize("order", [1, 2])
def test_the_residual_of_the_surface_conditions_falls_as_the_next_power(order):
    ratio = surface_residuals(order, 1.0) / surface_residuals(order, 0.5)
    np.testing.assert_allclose(np.log2(ratio), order + 1, atol=0.1)


def test_second_order_flow_has_no_divergence_and_accelerates_as_it_moves():
    content = recipe(
        order=2,
        members=1,
        band=[0.07, 0.2],
        method={"kind": "plane-waves", "repeat_period": 600},
        fields=KINEMATICS,
        grid=grid(3, 3, 0.2, 0.2) | {"z": [-4.2, -4, -3.8, -30]},
    )
    sea = simulate(content).squeeze()
    assert np.abs(sea.w.sel(z=-30)).max() < 1e-6
    sea, middle = sea.isel(z=slice(3)), {"x": 1, "y": 1, "z": 1}
    parts = [sea[n].differentiate(d).isel(middle) for n, d in zip("uvw", "xyz", strict=True)]
    assert sum(parts).std() < 1e-3 * parts[2].std()
    for velocity, acceleration in (("u", "ax"), ("v", "ay"), ("w", "az")):
        truth = rate(sea[velocity].isel(middle).values, 0.5)
        np.testing.assert_allclose(sea[acceleration].isel(middle), truth, atol=1e-5)
