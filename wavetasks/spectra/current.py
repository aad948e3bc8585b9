"""Steady currents: their velocity at each height, and the velocity that a wave feels.

A horizontal vector is a complex number, east + i north. A wave of wavenumber k feels the mean of
the current under the weight 2k cosh 2k(z + h) / sinh 2kh, which reaches as deep as the wave does.
"""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.current import Current

# The profiles of DNV-RP-C205.
DEFAULT_EXPONENT = 1 / 7
DEFAULT_REFERENCE_DEPTH = 50.0  # m

# Chosen nodes in log 2kh. Between them a straight line is within 1e-7 of the power law's mean.
_LOG_TWICE_KH = np.linspace(-8, 16, 2**14)
_SMALL_TWICE_KH = 40.0  # beyond it, exp(-2kh) is below rounding


def surface_velocity(current: Current) -> complex:
    """Return the velocity at still water level, in m/s."""
    return cmath.rect(current.speed, math.radians(90 - current.to_direction))


def velocity_at(currents: Sequence[Current], z: Floats, depth: float) -> Complexes:
    """Return the summed velocity at heights in m. Above still water it stays as it is there."""
    z = np.clip(z, -depth, 0)
    total = np.zeros(z.shape, complex)
    for current in currents:
        share: Floats = np.ones(z.shape)
        if current.profile == "power-law":
            share = (1 + z / depth) ** (current.exponent or DEFAULT_EXPONENT)
        elif current.profile == "wind":
            share = np.maximum(1 + z / (current.reference_depth or DEFAULT_REFERENCE_DEPTH), 0)
        total += surface_velocity(current) * share
    return total


def felt_velocity(currents: Sequence[Current], k: Floats, depth: float) -> Complexes:
    """Return the summed velocity that waves of each wavenumber feel."""
    total = np.zeros(k.shape, complex)
    for current in currents:
        share: Floats = np.ones(k.shape)
        if current.profile == "power-law":
            means = _power_law_means(current.exponent or DEFAULT_EXPONENT)
            share = np.interp(np.log(2 * k * depth), _LOG_TWICE_KH, means)
        elif current.profile == "wind":
            share = _wind_mean(k, current.reference_depth or DEFAULT_REFERENCE_DEPTH, depth)
        total += surface_velocity(current) * share
    return total


def _wind_mean(k: Floats, reference_depth: float, depth: float) -> Floats:
    """Return 1 - [cosh 2kh - cosh 2k(h - d)] / (2k reference_depth sinh 2kh), with d its reach."""
    reach = min(reference_depth, depth)
    fall = -np.expm1(-2 * k * reach) / (2 * k * reference_depth)
    return np.asarray(1 - fall * np.expm1(-2 * k * (2 * depth - reach)) / np.expm1(-4 * k * depth))


@lru_cache(maxsize=8)
def _power_law_means(exponent: float) -> Floats:
    """Return the weighted mean of (1 + z / h) ** exponent at `_LOG_TWICE_KH`.

    With y = 2kh it is the integral of s^exponent y cosh(y s) / sinh y from 0 to 1. Each half of the
    cosh gives a confluent hypergeometric function.
    """
    y = np.exp(_LOG_TWICE_KH)
    near = np.minimum(y, _SMALL_TWICE_KH)
    rising = special.hyp1f1(1, exponent + 2, -y)
    falling = np.exp(-y) * special.hyp1f1(exponent + 1, exponent + 2, -near)
    return np.asarray(y * (rising + falling) / (-np.expm1(-2 * y) * (exponent + 1)))
