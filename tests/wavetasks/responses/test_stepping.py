"""Nonlinear oscillators, against SciPy's solver and Duffing's exact solution under white noise."""

import numpy as np
import pytest
from scipy import integrate

import wavetasks
from tests.support import simulate
from tests.wavetasks.response_tables import ROLL, SPRING, drift, first, table, with_responses
from wavetasks.errors import InputError

BEAM_SEA = {"depth": "deep", "spreading": None, "band": [0.04, 0.3], "members": 1}
FEW_WAVES = {"kind": "plane-waves", "min_waves": 100}
ANGLES = np.radians(np.arange(0, 61, 5))
GZ = 0.395 * ANGLES * (1 - (ANGLES / 1.1) ** 2)


def roll_force(content):
    """The force on `ROLL` as a direct sum, for long crests."""
    waves = wavetasks.components(content)
    x, y = (content["points"][0][axis] for axis in "xy")
    phase = (waves.phase + waves.kx * x + waves.ky * y).values
    slope = (waves.amplitude * np.hypot(waves.kx, waves.ky)).values
    omega = waves.omega.values
    return lambda t: -ROLL["gain"] * slope @ np.sin(phase - omega * t)


@pytest.mark.slow
@pytest.mark.parametrize("step", [0.1, 1.5])
@pytest.mark.parametrize("is_table", [False, True], ids=["cubic", "table"])
def test_the_motion_is_that_of_scipy_whatever_the_stored_step(tmp_path, step, is_table):
    keys = {"cubic_damping": 0.5}
    if is_table:
        path = table(tmp_path, "heel (deg),gz (m)", np.degrees(ANGLES), GZ / 2)
        keys |= {"stiffness": None, "cubic_stiffness": 0, "restoring": path, "restoring_scale": 2}
    content = with_responses(ROLL | keys, duration=240, step=step, method=FEW_WAVES, **BEAM_SEA)
    sea, force = first(content), roll_force(content)

    def rates(t, state):
        x, v = state
        restoring = (
            np.sign(x) * np.interp(abs(x), ANGLES, GZ) if is_table else 0.395 * x - 0.326 * x**3
        )
        return v, force(t) - restoring - 0.0377 * v - 0.2 * abs(v) * v - 0.5 * v**3

    # From rest, long before the record: the lead-in is tested too.
    truth = integrate.solve_ivp(
        rates, (-500, 240), (0, 0), "DOP853", sea.time.values, rtol=1e-7, atol=1e-9
    ).y
    for ours, theirs in zip((sea["roll"], sea.roll_velocity), truth, strict=True):
        assert np.abs(ours - theirs).max() < 1e-3 * theirs.std()


@pytest.mark.slow
def test_duffing_under_white_noise_has_its_exact_density_and_moments():
    damping, top, members = 0.5, 4.0, 40
    duffing = SPRING | {"mass": 1, "damping": damping, "cubic_stiffness": 1}
    duffing["gain"] = (4 * damping * top) ** 0.5 / 0.001  # so that the density is 4 times damping
    noise = {"spectrum": {"kind": "white-noise", "hs": 0.004}, "band": [0, top], "spreading": None}
    sea = simulate(with_responses(duffing, members=members, duration=2000, step=0.1, **noise))
    x, v = (sea[name].values[0, :, :, 0].astype(float) for name in ("motion", "motion_velocity"))

    def exact(weight):
        return integrate.quad(lambda x: weight(x) * np.exp(-(x**2) / 2 - x**4 / 4), -9, 9)[0]

    whole = exact(lambda x: 1)
    rate = np.exp(-(1.5**2) / 2 - 1.5**4 / 4) / whole / (2 * np.pi) ** 0.5
    assert (exact(np.square) / whole, rate) == pytest.approx((0.46792, 0.01888), abs=1e-5)
    for found, truth in [
        (x**2, 0.46792),
        (np.abs(x) < 0.5, exact(lambda x: abs(x) < 0.5) / whole),
        (((x[:, :-1] < 1.5) & (x[:, 1:] >= 1.5)) / 0.1, rate),
        (v**2, 1 - damping / (np.pi**2 * top)),  # less what lies above the band
        (x * (x + x**3), 1),
    ]:
        means = found.mean(axis=1)
        assert abs(means.mean() - truth) < 4 * means.std() / members**0.5
        assert means.std() / members**0.5 < 0.03 * truth


def test_a_limit_that_is_never_reached_leaves_a_linear_oscillator_as_it_is(tmp_path):
    mooring = {"name": "surge", "input": "force", "mass": 1, "damping": 0.02, "stiffness": 0.004}
    for responses in ([SPRING], [drift(tmp_path), SPRING | mooring]):
        *earlier, last = responses
        linear, stepped = (
            first(with_responses(*earlier, last | keys))[last["name"]]
            for keys in ({}, {"limit": 1e6})
        )
        assert np.abs(stepped - linear).max() < 1e-3 * linear.std()


def test_a_capsize_is_held_at_the_limit():
    sea = simulate(with_responses(ROLL | {"limit": 0.35}, **BEAM_SEA | {"members": 8}))
    roll, velocity = (sea[name].values[0, :, :, 0] for name in ("roll", "roll_velocity"))
    over = np.abs(roll) >= np.float32(0.35)
    assert np.isfinite(roll).all() and np.abs(roll).max() == np.float32(0.35)
    assert over[:, -1].any() and not over[:, 0].any()
    assert (over == np.logical_or.accumulate(over, axis=1)).all() and not velocity[over].any()


def test_a_response_is_zero_where_it_is_not_asked_for():
    everywhere, limited = (
        simulate(with_responses(ROLL | keys, SPRING | keys, points=[(0, 0), (9, 9)]))
        for keys in ({}, {"points": "p1"})
    )
    for name in ("roll", "motion"):
        assert not limited[name][..., 0].any() and "p1" in limited[name].comment
        np.testing.assert_array_equal(limited[name][..., 1], everywhere[name][..., 1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"damping": 0, "quadratic_damping": 0}, "no damping"),
        ({"stiffness": 0}, "nothing brings it back"),
        ({"limit": 60}, "same unit"),
        ({"restoring": "gz.csv"}, "whole restoring force"),
        ({"points": ["p7"]}, "there is no point"),
        ({"input": "slop"}, "Did you mean 'slope'"),
    ],
    ids=str,
)
def test_a_doubtful_oscillator_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(with_responses(ROLL | keys))
