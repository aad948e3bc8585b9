"""Means of Hermite polynomials of a standardised series, and how far chance moves them.

To first order those of degree 3 and 4 are the skewness and the excess kurtosis. Unlike those they
have no bias in short records, and a known variance.
"""

import math

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.kernels.time_nufft import sum_lines
from wavetasks.validation.limits import TailBound


def hermite_means(records: Floats, std: float) -> Floats:
    """Return the means of z², z³ - 3z and z⁴ - 6z² + 3; from (member, value) to (3, member)."""
    z, power, means = records / np.float64(std), np.ones(records.shape), []
    for _ in range(4):
        power *= z
        means.append(power.mean(axis=1))
    first, second, third, fourth = means
    return np.array([second, third - 3 * first, fourth - 6 * second + 3])


def hermite_tail(degree: int, mean_power: float, area: float) -> TailBound:
    """Return the tail bound of the mean of a Hermite polynomial over correlated samples.

    `mean_power` is the mean over all pairs of samples of their correlation to the power `degree`.
    `area` is the most that this has around one sample: a wave of u standard deviations adds
    u^degree times that.
    """
    variance = math.factorial(degree) * max(0.0, mean_power)
    return TailBound(np.array([variance]), np.array([2 ** (degree / 2) * area]))


def record_tails(
    freq: Floats, shares: Floats, step: float, samples: int, lags: int
) -> list[TailBound]:
    """Return the tail bounds of degree 3 and 4 for a record with these `shares` of variance.

    Nothing is taken to be correlated beyond `lags` samples.
    """
    correlation, known = np.zeros(samples), range(min(lags, samples))
    amplitudes = shares[None].astype(complex)
    sum_lines(
        2 * np.pi * freq, amplitudes, step, len(known), known, correlation[: len(known), None]
    )
    lag_weights = 2 * (1 - np.arange(samples) / samples) / samples
    lag_weights[0] /= 2
    tails = []
    for degree in (3, 4):
        power = correlation**degree
        area = (2 * np.abs(power[: samples // 2 + 1]).sum() - 1) / samples
        tails.append(hermite_tail(degree, float(lag_weights @ power), min(1.0, area)))
    return tails
