"""Single waves between zero up-crossings, and the distributions that they are compared with."""

from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats, Ints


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
