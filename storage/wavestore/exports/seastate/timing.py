"""Periods and steps that SeaState takes as they are, without padding or rounding them."""

import itertools
import math
from fractions import Fraction

import numpy as np

from wavetasks.arrays import Floats

# SeaState lengthens a record until half its number of steps is a product of these.
_PRIMES_PRODUCT = math.prod((2, 3, 5, 7, 11, 13, 17, 19, 23))
_WHOLE = 1e-6  # chosen: a count that is this close to a whole number is one
_MOST_STEPS = 2**22  # chosen: in the period of waves that lie on no lattice
_LARGEST_DENOMINATOR = 10_000  # chosen: of the ratio of two frequencies
_MORE_PERIODS = 200  # chosen: how many are tried in search of a whole number of steps


def is_whole(count: Floats | float) -> bool:
    """Return whether a number, or each of several, is whole but for rounding."""
    return bool(np.all(np.abs(count - np.rint(count)) < _WHOLE))


def _is_unpadded(steps: int) -> bool:
    half = steps // 2
    # Exactly the products of those primes divide a high enough power of their product.
    return half > 0 and steps % 2 == 0 and pow(_PRIMES_PRODUCT, half.bit_length(), half) == 0


def unpadded_steps(at_least: int) -> int:
    """Return the next number of steps that SeaState leaves as it is."""
    return next(filter(_is_unpadded, itertools.count(at_least)))


def steps_in(period: float, step: float) -> int:
    """Return SeaState's number of steps in a period. If it can, each stored time is among them."""
    count = period / step
    if is_whole(count) and _is_unpadded(round(count)):
        return round(count)
    return unpadded_steps(math.ceil(2 * count - _WHOLE))


def common_period(omega: Floats, duration: float, step: float) -> float | None:
    """Return a time, in s, that covers the record and after which all waves repeat, if any does."""
    if is_whole(omega * duration / (2 * np.pi)):
        return duration
    first_period, cycles = 2 * np.pi / float(omega[0]), 1
    for ratio in (omega / omega[0]).tolist():
        fraction = Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR)
        cycles = math.lcm(cycles, fraction.denominator)
        if cycles * first_period > _MOST_STEPS * step:
            return None
    shortest = cycles * first_period
    if not is_whole(omega * shortest / (2 * np.pi)):
        return None
    fewest = math.ceil(duration / shortest - _WHOLE)
    periods = [n * shortest for n in range(fewest, fewest + _MORE_PERIODS)]
    fitting = (
        period
        for period in periods
        if period <= 2 * periods[0]
        and is_whole(period / step)
        and _is_unpadded(round(period / step))
    )
    return next(fitting, periods[0])


def counted_as(steps: int, step: float, length: float) -> float:
    """Return `length`, lowered by rounding errors until SeaState counts `steps` steps in it."""
    while math.ceil(length / step) > steps:
        length = math.nextafter(length, 0)
    return length
