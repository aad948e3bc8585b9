"""Single waves between zero up-crossings, and the distributions that they are compared with."""

import math
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.dispersion import wavenumber


class SingleWaves(NamedTuple):
    crest: Floats
    height: Floats
    period: Floats  # s


def single_waves(series: Floats, step: float) -> SingleWaves:
    """Of one record without gaps. Crossings and extremes are interpolated between samples."""
    series = np.asarray(series, float)
    ups = np.flatnonzero((series[:-1] < 0) & (series[1:] >= 0))
    if len(ups) < 2:
        return SingleWaves(*np.zeros((3, 0)))
    times = (ups + series[ups] / (series[ups] - series[ups + 1])) * step
    rise, fall = series[1:-1] - series[:-2], series[1:-1] - series[2:]
    turning = np.flatnonzero(rise * fall > 0)
    refined = series.copy()
    refined[turning + 1] += (rise - fall)[turning] ** 2 / (8 * (rise + fall)[turning])
    crest, trough = (each.reduceat(refined, ups + 1)[:-1] for each in (np.maximum, np.minimum))
    return SingleWaves(crest, crest - trough, np.diff(times))


def group_lengths(height: Floats, threshold: float) -> Ints:
    """The number of waves in each unbroken run above `threshold`."""
    edges = np.diff(np.concatenate([[0], height > threshold, [0]]).astype(int))
    return np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)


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
