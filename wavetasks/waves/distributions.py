"""Published distributions of crest heights and wave heights."""

import math

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.water import wavenumber


def forristall_crests(
    crest: Floats, hs: float, t1: float, depth: float, *, long_crests: bool, gravity: float = 9.81
) -> Floats:
    """The share of crests above each level, by Forristall's (2000) fit to second-order seas.

    It is NaN beyond the steepness and Ursell number of that fit.
    """
    steepness = 2 * math.pi * hs / (gravity * t1**2)
    ursell = hs / (float(wavenumber(np.array([1 / t1]), depth, gravity)[0]) ** 2 * depth**3)
    if steepness > 0.15 or ursell > 1:
        return np.full(len(crest), np.nan)
    if long_crests:
        alpha = 0.3536 + 0.2892 * steepness + 0.1060 * ursell
        beta = 2 - 2.1597 * steepness + 0.0968 * ursell**2
    else:
        alpha = 0.3536 + 0.2568 * steepness + 0.0800 * ursell
        beta = 2 - 1.7912 * steepness - 0.5302 * ursell + 0.2824 * ursell**2
    return np.asarray(np.exp(-((crest / (alpha * hs)) ** beta)))


def naess_heights(height: Floats, hs: float, freq: Floats, energy: Floats) -> Floats:
    """The share of waves above each height, allowing for the width of the spectrum.

    Second order lifts crest and trough alike, so this holds at both orders.
    """
    lags = np.linspace(0, 1.5, 151) * energy.sum() / (energy @ freq)
    trough = min(float(np.cos(2 * np.pi * lag * freq) @ energy) for lag in lags) / energy.sum()
    return np.asarray(np.exp(-4 * (height / hs) ** 2 / (1 - trough)))
