"""Filtered noise, against plain convolution and recursion."""

import numpy as np
import pytest
from scipy import signal

from tests.support import joint_recipe, known_matrix, made, simulate
from wavetasks.methods.filters.design import design
from wavetasks.numerics.random import RandomStream


def noise_of(times, channels=3):
    return np.transpose(
        [RandomStream(1, 0, 0).white_noise(times, substream) for substream in range(channels)]
    )


def coefficients_and_series(content):
    ensemble, fields = made(content)
    factor = design(ensemble.recipe.method, ensemble.cases[0], ensemble.sites)
    return factor, fields["series"][0, 0, :, 0]


@pytest.mark.parametrize("kind", ["filter", "regression"])
def test_a_record_is_the_plain_convolution_with_the_stored_taps(kind, tmp_path):
    """It is several of the kernel's stretches long, so a seam would show."""
    factor, series = coefficients_and_series(joint_recipe(tmp_path, method=kind, duration=7000))
    taps, margin = factor["taps"], 2 * len(factor["taps"])
    noise = noise_of(range(-margin, len(series) + margin))
    truth = np.zeros_like(noise)
    for m, i in zip(*np.tril_indices(3), strict=True):
        source = truth if kind == "regression" and i < m else noise
        truth[:, m] += np.convolve(source[:, i], taps[:, m, i], "same")
    np.testing.assert_allclose(series, truth[margin:-margin], atol=1e-6)


def test_filter_and_regression_give_the_same_series_from_the_same_noise(tmp_path):
    one, other = (
        simulate(joint_recipe(tmp_path, method={"kind": kind, "tolerance": 1e-4})).series
        for kind in ("filter", "regression")
    )
    # The tolerance bounds the energy in the taps that each cuts off.
    assert ((one - other).var("time") / one.var("time")).max() < 1e-4


@pytest.mark.parametrize("tolerance", [0.1, 0.003])
def test_taps_meet_their_stated_error_and_are_not_much_longer_than_needed(tolerance, tmp_path):
    content = joint_recipe(tmp_path, method={"kind": "filter", "tolerance": tolerance})
    taps, freq = coefficients_and_series(content)[0]["taps"], np.linspace(0, 1, 2001)
    gains = np.tensordot(np.exp(-1j * np.pi * np.outer(freq, np.arange(len(taps)))), taps, 1)
    truth = known_matrix(freq=freq)
    size = np.sqrt(np.einsum("fii->i", truth).real)
    misfit = np.abs(gains.conj() @ gains.swapaxes(1, 2) - truth).sum(axis=0) / np.outer(size, size)
    assert tolerance / 2 < misfit.max() < tolerance + 5e-4  # the table is linear between its rows


def test_a_longer_filtered_record_begins_the_same_and_never_repeats(tmp_path):
    short, long = (
        simulate(joint_recipe(tmp_path, method="filter", members=1, duration=each)).series[
            0, 0, :, 0
        ]
        for each in (3000, 300_000)
    )
    np.testing.assert_array_equal(short, long[: len(short)])
    likeness = signal.correlate(long[len(short) :], short, "valid") / float((short**2).sum())
    assert np.abs(likeness).max() < 0.25


@pytest.mark.parametrize("orders", [{}, {"ar": 30}, {"ma": 60}, {"ar": 6, "ma": 6}], ids=str)
def test_arma_is_stable_and_is_its_recursion_run_from_long_before(orders, tmp_path):
    content = joint_recipe(tmp_path, method={"kind": "arma", **orders}, duration=100)
    factor, series = coefficients_and_series(content)
    ar, ma = factor["ar"], factor["ma"]
    assert factor["error"] < (0.15 if orders else 0.05)
    if len(ar):
        companion = np.vstack([np.hstack(list(ar)), np.eye(3 * len(ar))[:-3]])
        assert np.abs(np.linalg.eigvals(companion)).max() < 1
    noise = noise_of(range(-4000, len(series)))
    y = np.zeros_like(noise)
    for t in range(100, len(y)):
        y[t] = np.einsum("kij,kj->i", ar, y[t - len(ar) : t][::-1])
        y[t] += np.einsum("kij,kj->i", ma, noise[t - len(ma) + 1 : t + 1][::-1])
    np.testing.assert_allclose(series, y[4000:], atol=1e-5)
