"""The water, and its linear dispersion relation omega² = g k tanh(k h)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.current import Current
from wavetasks.spectra.current import velocity_at

# Newton's method reaches rounding error in this many steps from Eckart's estimate. A fixed count
# keeps each result independent of the other frequencies that are solved with it.
_NEWTON_STEPS = 5


@dataclass(frozen=True)
class Water:
    """Water of one depth, which may flow."""

    depth: float  # m; infinite for deep water
    gravity: float = 9.81  # m/s²
    density: float = 1025.0  # kg/m³
    currents: tuple[Current, ...] = ()
    doppler: bool | Literal["surface"] = True  # as the recipe's key

    @property
    def shifts_waves(self) -> bool:
        """Whether a current makes the length of a wave depend on its direction."""
        return bool(self.doppler) and any(current.speed for current in self.currents)

    def wavenumber(self, freq: Floats) -> Floats:
        """Return the wavenumber in rad/m at frequencies in Hz, as it is with no current."""
        return wavenumber(freq, self.depth, self.gravity)

    def intrinsic(self, omega: Floats, kx: Floats, ky: Floats) -> Floats:
        """Return the angular frequency of free waves as the flowing water feels it."""
        if not self.shifts_waves:
            return omega
        return still_frequency(np.sqrt(kx**2 + ky**2), self.depth, self.gravity)

    def current_at(self, z: Floats | float) -> Complexes:
        """Return the current in m/s at heights in m, as east + i north."""
        return velocity_at(self.currents, np.asarray(z, float), self.depth)


def still_frequency(k: Floats, depth: float, gravity: float) -> Floats:
    """Return the angular frequency that waves of positive wavenumbers have with no current."""
    return np.asarray(np.sqrt(gravity * k * np.tanh(k * depth)))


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
