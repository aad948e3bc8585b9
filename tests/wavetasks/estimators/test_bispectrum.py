"""The estimator of the bispectrum."""

import numpy as np
import pytest

from wavetasks.estimators.bispectrum import Bispectrum, bicoherence
from wavetasks.estimators.curves import bispectrum_curves
from wavetasks.estimators.welch import Welch, hann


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
