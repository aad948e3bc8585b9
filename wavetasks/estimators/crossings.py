"""Individual waves between zero up-crossings, and groups of high waves."""

from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats, Ints


class SingleWaves(NamedTuple):
    """The waves of a record, in time order. Each array has the shape (wave,)."""

    crest: Floats  # above zero, in the unit of the series
    height: Floats  # from trough to crest
    period: Floats  # s


def single_waves(series: Floats, step: float) -> SingleWaves:
    """Return the waves of a series without gaps, sampled every `step` seconds.

    Crossings are interpolated linearly between samples, and crests and troughs by a parabola.
    """
    series = np.asarray(series, float)
    before = np.flatnonzero((series[:-1] < 0) & (series[1:] >= 0))  # last sample before a crossing
    if len(before) < 2:
        return SingleWaves(*np.zeros((3, 0)))
    crossing_times = (before + series[before] / (series[before] - series[before + 1])) * step
    refined = _refine_extremes(series)
    # What follows the last crossing is not a whole wave.
    crest = np.maximum.reduceat(refined, before + 1)[:-1]
    trough = np.minimum.reduceat(refined, before + 1)[:-1]
    return SingleWaves(crest, crest - trough, np.diff(crossing_times))


def _refine_extremes(series: Floats) -> Floats:
    """Replace each local extreme by the vertex of the parabola through it and its neighbours."""
    rise = series[1:-1] - series[:-2]
    fall = series[1:-1] - series[2:]
    extremes = np.flatnonzero(rise * fall > 0)
    refined = series.copy()
    refined[extremes + 1] += (rise - fall)[extremes] ** 2 / (8 * (rise + fall)[extremes])
    return refined


def group_lengths(height: Floats, threshold: float) -> Ints:
    """Return the number of waves in each unbroken run of heights above `threshold`."""
    edges = np.diff(np.concatenate([[0], height > threshold, [0]]).astype(int))
    return np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)
