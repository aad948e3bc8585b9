"""Welch's estimate of a spectrum."""

import numpy as np
import pytest
from scipy import signal

from wavetasks.estimators.welch import Welch


def test_welch_matches_scipy():
    series = np.random.default_rng(0).normal(size=5000)
    welch = Welch(256, 0.5)
    ours = (np.abs(welch.transform(series)) ** 2).mean(axis=0) / welch.bin_width
    np.testing.assert_allclose(ours, signal.welch(series, 2, nperseg=256, detrend=False)[1])


@pytest.mark.parametrize("freq", [0.004, 0.1234, 0.997])
def test_window_gains_match_the_estimate_of_one_wave(freq):
    welch, phases = Welch(128, 0.5), np.arange(8)[:, None] * np.pi / 4
    wave = np.sqrt(2) * np.cos(2 * np.pi * freq * 0.5 * np.arange(128) + phases)
    truth = (np.abs(welch.transform(wave)) ** 2).mean(axis=(0, 1))
    np.testing.assert_allclose(welch.gains(np.array([freq]))[0].toarray()[:, 0], truth, atol=1e-6)
