"""Samples that no wave can explain."""

import numpy as np
from scipy.ndimage import median_filter

from wavetasks.arrays import Floats, Ints

_MAD_TO_SIGMA = 1.4826
_MAX_LEVEL = 10  # standard deviations; the Draupner crest was about 6
_MIN_JUMP = 3.5  # standard deviations
_RARE_JUMP = 2.5  # times the jump that one sample in a hundred has


def find_spikes(values: Floats) -> Ints:
    """Those far beyond the sea, and those that leave their neighbours as no other sample does."""
    places = np.flatnonzero(~np.isnan(values))
    if len(places) < 20:
        return places[:0]
    known = values[places]
    level = np.abs(known - np.median(known))
    sigma = _MAD_TO_SIGMA * np.median(level) or known.std()
    jump = np.abs(known - median_filter(known, 5, mode="mirror"))
    # Samples on either side of a gap are not neighbours.
    jump[2:-2][places[4:] - places[:-4] > 4] = 0
    jump[[0, 1, -2, -1]] = 0
    limit = max(_MIN_JUMP * sigma, _RARE_JUMP * np.quantile(jump, 0.99))
    return np.asarray(places[(level > _MAX_LEVEL * sigma) | (jump > limit)])
