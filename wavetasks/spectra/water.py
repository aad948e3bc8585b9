"""The water, and its linear dispersion relation omega² = g k tanh(k h)."""

import math
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Floats

# Newton's method reaches rounding error in this many steps from Eckart's estimate. A fixed count
# keeps each result independent of the other frequencies that are solved with it.
_NEWTON_STEPS = 5


@dataclass(frozen=True)
class Water:
    """Still water of one depth."""

    depth: float  # m; infinite for deep water
    gravity: float = 9.81  # m/s²
    density: float = 1025.0  # kg/m³

    def wavenumber(self, freq: Floats) -> Floats:
        """Return the wavenumber in rad/m at frequencies in Hz."""
        return wavenumber(freq, self.depth, self.gravity)


def wavenumber(freq: Floats, depth: float, gravity: float) -> Floats:
    """Return the wavenumber in rad/m at frequencies in Hz, exact to rounding."""
    deep: Floats = (2 * np.pi * np.asarray(freq, float)) ** 2 / gravity
    if math.isinf(depth):
        return deep
    target = np.maximum(deep * depth, 1e-300)
    kh = target / np.sqrt(np.tanh(target))  # Eckart's estimate, within 5%
    for _ in range(_NEWTON_STEPS):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return np.where(deep > 0, kh / depth, 0.0)


def group_ratio(k: Floats, depth: float) -> Floats:
    """Return group speed over phase speed: 1 in shallow water, and 1/2 in deep water."""
    if math.isinf(depth):
        return np.full_like(k, 0.5)
    twice_kh = np.clip(2 * k * depth, 1e-150, 700)  # sinh overflows beyond 710
    return np.asarray(0.5 * (1 + twice_kh / np.sinh(twice_kh)))
