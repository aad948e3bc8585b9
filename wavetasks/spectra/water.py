"""The linear dispersion relation, omega² = g k tanh(k h). Deep water is h = inf."""

import math

import numpy as np

from wavetasks.arrays import Floats


def wavenumber(freq: Floats, depth: float, gravity: float) -> Floats:
    """Wavenumber in rad/m at frequencies in Hz, exact to rounding."""
    deep: Floats = (2 * np.pi * np.asarray(freq, float)) ** 2 / gravity
    if math.isinf(depth):
        return deep
    target = np.maximum(deep * depth, 1e-300)
    kh = target / np.sqrt(np.tanh(target))  # Eckart's estimate, within 5%
    # A fixed count keeps each value independent of which others are solved with it.
    for _ in range(5):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return np.where(deep > 0, kh / depth, 0.0)


def group_ratio(k: Floats, depth: float) -> Floats:
    """Group speed over phase speed: 1 in shallow water, 1/2 in deep."""
    if math.isinf(depth):
        return np.full_like(k, 0.5)
    twice_kh = np.clip(2 * k * depth, 1e-150, 700)
    return np.asarray(0.5 * (1 + twice_kh / np.sinh(twice_kh)))
