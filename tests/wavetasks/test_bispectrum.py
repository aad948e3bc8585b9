"""The bispectrum estimator, and the power and honesty of validation at order 2."""

import numpy as np
import pytest

from tests.support import failed, grid, made, recipe
from wavetasks.estimators.bispectrum import Bispectrum, bicoherence
from wavetasks.estimators.crossings import group_lengths, single_waves
from wavetasks.estimators.curves import bispectrum_curves
from wavetasks.estimators.welch import Welch, hann
from wavetasks.validation.judgement import validate_arrays

HOUR = {"members": 32, "duration": 3600, "points": [(0, 0), (15, 8)]}


def test_the_estimate_is_the_defining_sum():
    series, step = np.random.default_rng(0).exponential(size=1000) - 1, 0.5
    estimator, window = Bispectrum(Welch(64, step), 20), hann(64)
    spectra = np.fft.fft([series[at : at + 64] * window for at in range(0, 937, 32)])
    a, b = estimator.cells
    truth = (spectra[:, a] * spectra[:, b] * spectra[:, a + b].conj()).mean(axis=0)
    found = bispectrum_curves(series[None], estimator).arrays()
    density = found["triad"] / found["triad_segments"] * estimator.to_density
    np.testing.assert_allclose(density, truth * step**2 / (window**3).sum())


@pytest.mark.parametrize("coupled", [True, False])
def test_a_triad_in_noise_is_found_only_if_its_phases_are_coupled(coupled):
    rng, time = np.random.default_rng(0), np.arange(1000) / 10
    a, b, c = rng.uniform(0, 2 * np.pi, (3, 200, 1))
    waves = zip((0.1, 0.2, 0.3), (a, b, a + b if coupled else c), strict=True)
    records = sum(np.cos(2 * np.pi * f * time + phase) for f, phase in waves)
    estimator = Bispectrum(Welch(1000, 0.1), 60)
    found = bispectrum_curves(records + rng.normal(size=records.shape), estimator).arrays()
    squared = bicoherence(found["triad"], found["triad_pair_power"], found["triad_third_power"])
    first, second = estimator.cells
    assert 0 <= squared.min() <= squared.max() <= 1
    assert (squared[(first == 20) & (second == 10)] > 0.9) if coupled else squared.max() < 0.1


@pytest.fixture(scope="module", params=["short crests", "long crests"])
def hour(request):
    keys = HOUR | ({"spreading": None} if request.param == "long crests" else {})
    ensemble, fields = made(recipe(order=2, **keys))
    linear_ensemble, linear = made(recipe(**keys))
    return ensemble, linear_ensemble, linear["elevation"], fields["elevation"] - linear["elevation"]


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
def test_no_bias_shows_in_a_thousand_members(change):
    method = {"kind": "plane-waves", "min_waves": 100}
    keys = HOUR | {"members": 1000, "duration": 1200, "method": method} | change
    assert validate_arrays(*made(recipe(order=2, **keys))).failed == []


@pytest.mark.parametrize("seed", range(24))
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


def test_single_waves_of_a_stokes_wave_and_their_groups():
    angle = 2 * np.pi * np.arange(2000) * 0.37 / 9
    crest, height, period = single_waves(np.cos(angle) + 0.1 * np.cos(2 * angle), 0.37)
    np.testing.assert_allclose([crest, height], np.outer([1.1, 2], crest * 0 + 1), rtol=1e-3)
    np.testing.assert_allclose(period, 9, rtol=2e-3)
    assert group_lengths(np.array([2, 2, 0, 2, 0, 0, 2, 2, 2]), 1).tolist() == [2, 1, 3]
