"""Kinematics and slopes, against Airy's formulas and the equations of motion."""

import numpy as np
import pytest
from scipy import fft, optimize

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


def surface_residuals(order, hs, current):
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
        **{"sea.current": current},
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
@pytest.mark.parametrize(
    "current", [[], {"speed": 1.5, "to_direction": 200}], ids=["still", "flow"]
)
def test_the_residual_of_the_surface_conditions_falls_as_the_next_power(order, current):
    ratio = surface_residuals(order, 1.0, current) / surface_residuals(order, 0.5, current)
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


def test_the_acceleration_on_a_current_balances_the_gradient_of_pressure():
    keys = {"fields": KINEMATICS, "grid": grid(3, 3, 0.2, 0.2) | {"z": [-4]}, "band": [0.07, 0.2]}
    current = {"sea.current": {"speed": 1.5, "to_direction": 60}}
    sea = simulate(
        recipe(members=1, method={"kind": "plane-waves", "repeat_period": 600}, **keys, **current)
    )
    sea, middle = sea.squeeze(), {"x": 1, "y": 1}
    for name, axis in (("ax", "x"), ("ay", "y")):
        gradient = sea.pressure.differentiate(axis).isel(middle) / RHO
        assert (sea[name].isel(middle) + gradient).std() < 1e-3 * gradient.std()
    local = rate(sea.u.isel(middle).values, 0.5)
    assert (sea.ax.isel(middle) - local).std() > 0.05 * local.std()
    assert "following the current" in sea.ax.long_name


def test_currents_are_summed_by_their_profiles():
    currents = [
        {"speed": 1, "to_direction": 90, "profile": "power-law"},
        {"speed": 0.5, "to_direction": 0, "profile": "wind", "reference_depth": 20},
        {"speed": 0.2, "to_direction": 270},
    ]
    z = np.array([0, -10, -25, -30])
    keys = {"sea.current": currents, "sea.systems.0.spectrum.hs": 0, "duration": 1}
    sea = simulate(recipe(fields=["velocity"], grid=grid(1, 1) | {"z": z.tolist()}, **keys))
    sea = sea.isel(member=0, time=0).squeeze()
    np.testing.assert_allclose(sea.u, (1 + z / 30) ** (1 / 7) - 0.2, atol=1e-6)
    np.testing.assert_allclose(sea.v, [0.5, 0.25, 0, 0], atol=1e-6)


def test_a_regular_wave_of_second_order_is_that_of_stokes():
    wave = {"kind": "regular", "height": 4, "period": 11.3, "phase": 30}
    keys = {"systems": [{"spectrum": wave}], "points": [(7, 3, -5)], "duration": 50}
    sea = simulate(recipe(order=2, members=1, fields=["velocity", "pressure"], **keys)).squeeze()
    omega, a = 2 * np.pi / 11.3, 2
    k = optimize.brentq(lambda k: G * k * np.tanh(k * DEPTH) - omega**2, 1e-3, 1)
    angle, kh, kz = k * 7 - omega * sea.time.values + np.pi / 6, k * DEPTH, k * (DEPTH - 5)
    sinh, once, twice = np.sinh(kh), np.cos(angle), np.cos(2 * angle)
    bound_speed = 0.75 * a**2 * omega * k / sinh**4
    bound_head = k * a**2 / (2 * np.sinh(2 * kh))
    stokes = {
        "elevation": a * once
        + k * a**2 / 4 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / sinh**3 * twice,
        "u": a * omega * np.cosh(kz) / sinh * once + bound_speed * np.cosh(2 * kz) * twice,
        "w": a * omega * np.sinh(kz) / sinh * np.sin(angle)
        + bound_speed * np.sinh(2 * kz) * np.sin(2 * angle),
        "pressure": RHO * G * a * np.cosh(kz) / np.cosh(kh) * once
        + RHO
        * G
        * bound_head
        * ((3 * np.cosh(2 * kz) / sinh**2 - 1) * twice + 1 - np.cosh(2 * kz)),
    }
    for name, truth in stokes.items():
        assert np.abs(sea[name] - truth).max() < 1e-5 * truth.std(), name


@pytest.mark.parametrize("stretching", ["vertical", "extrapolation"])
def test_fields_above_still_water(stretching):
    content = recipe(fields=KINEMATICS, points=[(8, 4, 0.7)], **{"sea.stretching": stretching})
    sea = simulate(content).isel(case=0, member=0, point=0)
    below, at, above = (
        airy(wavetasks.components(content), sea.time.values, 8, 4, z) for z in (-1e-4, 0, 1e-4)
    )
    for name in ("u", "w", "az", "pressure"):
        rise = 0.7 * (above[name] - below[name]) / 2e-4 * (stretching == "extrapolation")
        truth = (at[name] + rise) * (sea.elevation.values >= 0.7)
        assert np.abs(sea[name] - truth).max() < 1e-5 * at[name].std()
