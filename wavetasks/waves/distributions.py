"""Published distributions of crest heights and wave heights."""

import math

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.water import wavenumber

# Chosen limits of the sea states to which Forristall's fit is applied.
_MAX_STEEPNESS = 0.15
_MAX_URSELL = 1
# Chosen lags, in mean periods, among which the minimum of the autocorrelation is sought.
_RELATIVE_LAGS = np.linspace(0, 1.5, 151)


def forristall_crests(
    crest: Floats, hs: float, t1: float, depth: float, *, long_crests: bool, gravity: float = 9.81
) -> Floats:
    """Return the probability that a crest exceeds each level, after Forristall (2000).

    This is a Weibull fit to second-order seas, exp(-(crest / (alpha Hs))^beta), whose parameters
    depend on the steepness and the Ursell number. It is NaN beyond the range of the fit.

    Args:
        crest: Levels above still water, in m.
        hs: Significant wave height, in m.
        t1: Mean period m0 / m1, in s.
        depth: Water depth, in m; may be infinite.
        long_crests: Whether to use the fit for long-crested seas, or that for spread seas.
        gravity: In m/s².
    """
    steepness = 2 * math.pi * hs / (gravity * t1**2)
    k1 = float(wavenumber(np.array([1 / t1]), depth, gravity)[0])
    ursell = hs / (k1**2 * depth**3)
    if steepness > _MAX_STEEPNESS or ursell > _MAX_URSELL:
        return np.full(len(crest), np.nan)
    if long_crests:
        alpha = 0.3536 + 0.2892 * steepness + 0.1060 * ursell
        beta = 2 - 2.1597 * steepness + 0.0968 * ursell**2
    else:
        alpha = 0.3536 + 0.2568 * steepness + 0.0800 * ursell
        beta = 2 - 1.7912 * steepness - 0.5302 * ursell + 0.2824 * ursell**2
    return np.asarray(np.exp(-((crest / (alpha * hs)) ** beta)))


def naess_heights(height: Floats, hs: float, freq: Floats, energy: Floats) -> Floats:
    """Return the probability that a wave exceeds each height, after Næss.

    It is exp(-4 (height / Hs)² / (1 - rho)), where rho is the minimum of the autocorrelation and
    allows for the spectral width. Second order lifts crest and trough alike, so the formula holds
    at both orders.

    Args:
        height: Crest-to-trough heights, in the unit of `hs`.
        hs: Significant wave height.
        freq: Frequencies, in Hz.
        energy: The variance at each frequency, to any scale.
    """
    lags = _RELATIVE_LAGS * energy.sum() / (energy @ freq)
    min_covariance = min(float(np.cos(2 * np.pi * lag * freq) @ energy) for lag in lags)
    min_correlation = min_covariance / energy.sum()
    return np.asarray(np.exp(-4 * (height / hs) ** 2 / (1 - min_correlation)))
