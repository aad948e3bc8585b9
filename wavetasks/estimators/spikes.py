"""Detection of spikes: samples of a measured record that no wave can explain."""

import numpy as np
from scipy.ndimage import median_filter

from wavetasks.arrays import Floats, Ints

_MAD_TO_STD = 1.4826  # derived: for a Gaussian, the std over the median absolute deviation
# The other values are chosen.
_MIN_SAMPLES = 20
_MAX_LEVEL = 10  # standard deviations; the Draupner crest was about 6
_MIN_JUMP = 3.5  # standard deviations
_RARE_JUMP = 2.5  # times the jump at the following quantile
_JUMP_QUANTILE = 0.99
_NEIGHBOURS = 2  # samples on each side in the running median


def find_spikes(values: Floats) -> Ints:
    """Return the indices of the spikes in a series, in which NaN marks a gap.

    A spike lies far from the median of the record, or much further from its neighbours than other
    samples do. The standard deviation is estimated robustly, so that spikes do not raise it.
    """
    indices = np.flatnonzero(~np.isnan(values))
    if len(indices) < _MIN_SAMPLES:
        return indices[:0]
    samples = values[indices]
    level = np.abs(samples - np.median(samples))
    std = _MAD_TO_STD * np.median(level)
    if std == 0:  # most samples are equal
        std = samples.std()
    jump = _jumps(samples, indices)
    max_jump = max(_MIN_JUMP * std, _RARE_JUMP * np.quantile(jump, _JUMP_QUANTILE))
    return np.asarray(indices[(level > _MAX_LEVEL * std) | (jump > max_jump)])


def _jumps(samples: Floats, indices: Ints) -> Floats:
    """Return each sample's distance from the running median, or zero next to a gap or an end."""
    span = 2 * _NEIGHBOURS
    jump: Floats = np.abs(samples - median_filter(samples, span + 1, mode="mirror"))
    spans_gap = indices[span:] - indices[:-span] > span
    jump[_NEIGHBOURS:-_NEIGHBOURS][spans_gap] = 0
    jump[:_NEIGHBOURS] = 0
    jump[-_NEIGHBOURS:] = 0
    return jump
