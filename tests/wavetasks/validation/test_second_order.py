"""The power and the honesty of validation at order 2."""

import numpy as np
import pytest

from tests.support import failed, grid, made, recipe
from wavetasks.validation.judgement import validate_arrays

HOUR = {"members": 32, "duration": 3600, "points": [(0, 0), (15, 8)]}


@pytest.fixture(scope="module", params=["short crests", "long crests"])
def hour(request):
    keys = HOUR | ({"spreading": None} if request.param == "long crests" else {})
    ensemble, fields = made(recipe(order=2, **keys))
    linear_ensemble, linear = made(recipe(**keys))
    return ensemble, linear_ensemble, linear["elevation"], fields["elevation"] - linear["elevation"]


@pytest.mark.slow
@pytest.mark.parametrize("strength", [1, 0, 0.5, 2])
def test_only_bound_waves_of_the_right_strength_pass(hour, strength):
    ensemble, _, linear, bound = hour
    verdict = validate_arrays(ensemble, {"elevation": linear + strength * bound})
    assert verdict.passed if strength == 1 else "bispectrum" in failed(verdict)


def test_an_upside_down_sea_fails(hour):
    ensemble, _, linear, bound = hour
    assert failed(validate_arrays(ensemble, {"elevation": -linear - bound})) >= {"bispectrum"}


def test_waves_that_lean_forward_fail(hour):
    ensemble, _, linear, bound = hour
    turned = np.fft.irfft(np.exp(0.5j) * np.fft.rfft(bound, axis=2), axis=2).astype(np.float32)
    assert "asymmetry" in failed(validate_arrays(ensemble, {"elevation": linear + turned}))


def test_bound_waves_in_a_linear_store_fail(hour):
    _, linear_ensemble, linear, bound = hour
    assert "bispectrum" in failed(
        validate_arrays(linear_ensemble, {"elevation": linear + bound / 2})
    )


@pytest.mark.parametrize("change", [{}, {"depth": 15, "spreading": None}], ids=str)
@pytest.mark.slow
def test_no_bias_shows_in_a_thousand_members(change):
    method = {"kind": "plane-waves", "min_waves": 100}
    keys = HOUR | {"members": 1000, "duration": 1200, "method": method} | change
    assert validate_arrays(*made(recipe(order=2, **keys))).failed == []


@pytest.mark.parametrize("seed", range(24), ids="seed {}".format)
@pytest.mark.slow
def test_correct_second_order_seas_of_any_shape_pass(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    tp = pick(0.8, 12)
    length = 1.56 * tp**2
    content = recipe(
        seed=seed,
        order=2,
        members=pick(1, 3, 20),
        amplitudes=pick("random", "fixed"),
        depth=pick("deep", length / 8),
        step=tp / 20,
        duration=tp * pick(1, 30, 120),
        spectrum={"kind": pick("jonswap", "gaussian"), "hs": length / pick(25, 200), "tp": tp},
        spreading=pick(None, {"kind": "cos2s", "s": 3}),
        grid=grid(pick(1, 4), pick(1, 3), length / 10, length / 10),
        method={"kind": "plane-waves", "min_waves": 300},
    )
    assert validate_arrays(*made(content)).failed == []
