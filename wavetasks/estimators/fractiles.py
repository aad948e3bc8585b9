"""Fractiles of a sample, and a mean time between events, each with 95% confidence limits."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from wavetasks.arrays import Floats

TAIL = 0.025  # the chance that the truth lies beyond one limit


class Estimate(NamedTuple):
    """A value and its limits. Each is None where the sample is too small to give it."""

    value: float | None
    lower: float | None
    upper: float | None


def fractile(sample: Floats, probability: float) -> Estimate:
    """Return the value that a share of all such records stays below.

    The limits are two of the ordered values, chosen by the binomial distribution of the number
    below the fractile. They hold for any distribution.
    """
    ordered, count = np.sort(sample).tolist(), len(sample)
    at_most = special.bdtr(np.arange(count + 1), count, probability)
    lower, upper = int(at_most.searchsorted(TAIL, "right")) - 1, int(at_most.searchsorted(1 - TAIL))
    value = None
    if count * min(probability, 1 - probability) >= 1 - 1e-9:
        value = float(np.quantile(sample, probability, method="median_unbiased"))
    return Estimate(
        value, ordered[lower] if lower >= 0 else None, ordered[upper] if upper < count else None
    )


def fewest_for_limits(probability: float) -> int:
    """Return the size of the smallest sample in which a fractile has both limits."""
    return math.ceil(math.log(TAIL) / math.log(max(probability, 1 - probability)))


def mean_time(events: int, exposure: float) -> Estimate:
    """Return the mean time between events that come at a steady rate, with Garwood's limits."""
    lower = exposure / float(special.gammaincinv(events + 1, 1 - TAIL))
    if not events:
        return Estimate(None, lower, None)
    return Estimate(exposure / events, lower, exposure / float(special.gammaincinv(events, TAIL)))
