"""Distributions of direction.

Angles here are headings: radians anticlockwise from +x, the way the waves travel. Each
distribution is given twice, by separate formulas: as quantiles, from which waves are drawn, and
as circular moments, against which they are validated.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.recipe.sea import AnySpreading, Cos2s, CosN, Mitsuyasu

# Probabilities at which quantiles are tabulated, closest in the tails where they bend most.
QUANTILE_LEVELS = (1 - np.cos(np.linspace(0, np.pi, 513))) / 2

_NODES = np.linspace(-1, 1, 2049)
_TAIL = 30.0  # a density is tabulated until it has fallen by exp(-_TAIL)


class Spreading(Protocol):
    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Rows of headings at `LEVELS`, and the row that serves each frequency."""

    def moments(self, freq: Floats, order: int) -> Complexes:
        """The mean of exp(i n heading), as (freq, n) for n = 0 to `order`."""


def heading_of(from_direction: Array | float) -> Floats:
    """From the compass direction that waves come from, in degrees."""
    return np.asarray(np.radians(270.0 - from_direction))


def from_direction_of(heading: Array | float) -> Floats:
    return np.asarray((270.0 - np.degrees(heading)) % 360)


def nearest_bins(measured: Floats, freq: Floats) -> tuple[Ints, Ints]:
    """The measured bins that are nearest to any frequency, and which of them serves each."""
    nearest = np.searchsorted((measured[1:] + measured[:-1]) / 2, freq)
    return np.unique(nearest, return_inverse=True)


def tabulate_quantiles(angles: Floats, density: Floats) -> Floats:
    """Quantiles at `LEVELS` of a density that need not be normalised."""
    mass = np.concatenate([[0], np.cumsum(np.diff(angles) * (density[1:] + density[:-1]))])
    return np.asarray(np.interp(QUANTILE_LEVELS * mass[-1], mass, angles))


@dataclass(frozen=True)
class Symmetric:
    """A one-parameter shape about a mean heading. Both may depend on frequency."""

    shape_quantiles: Callable[[float], Floats]
    shape_moments: Callable[[Floats, Ints], Floats]
    parameter: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        distinct, rows = np.unique(self.parameter(freq) + 1j * self.mean(freq), return_inverse=True)
        shapes = {value: self.shape_quantiles(value) for value in set(distinct.real)}
        return np.array([shapes[pair.real] + pair.imag for pair in distinct]), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        n = np.arange(order + 1)
        distinct, rows = np.unique(self.parameter(freq) + 1j * self.mean(freq), return_inverse=True)
        turn = np.exp(1j * n * distinct.imag[:, None])
        return np.asarray((self.shape_moments(distinct.real[:, None], n) * turn)[rows])


def _cosine_quantiles(power: float) -> Floats:
    """Of cos(angle) ** power between -90° and 90°."""
    angles = _NODES * (np.arccos(np.exp(-_TAIL / power)) if power > 0 else np.pi / 2)
    return tabulate_quantiles(angles, np.cos(angles) ** power)


def _cosine_moments(power: Floats, n: Array) -> Floats:
    """Gamma(p)² / (Gamma(p + n/2) Gamma(p - n/2)) with p = power/2 + 1; zero at the poles."""
    p = power / 2 + 1
    size = np.exp(2 * special.gammaln(p) - special.gammaln(p + n / 2) - special.gammaln(p - n / 2))
    return np.where(size > 0, size * special.gammasgn(p - n / 2), 0.0)


def _normal_quantiles(sigma: float) -> Floats:
    return np.asarray(sigma * special.ndtri(QUANTILE_LEVELS.clip(1e-6, 1 - 1e-6)))


def _normal_moments(sigma: Floats, n: Ints) -> Floats:
    return np.asarray(np.exp(-0.5 * (n * sigma) ** 2))


def _cos2s(s: Callable[[Floats], Floats], mean: Callable[[Floats], Floats]) -> Symmetric:
    return Symmetric(
        lambda s: 2 * _cosine_quantiles(2 * s), lambda s, n: _cosine_moments(2 * s, 2 * n), s, mean
    )


def _mitsuyasu_s(relative_freq: Floats, s_max: float) -> Floats:
    s = s_max * np.where(relative_freq <= 1, relative_freq**5, relative_freq**-2.5)
    # Steps of 1% in 1 + s keep the table of quantiles short however fine the lattice is.
    steps = np.round(100 * np.log((1 + s) / (1 + s_max)))
    return np.asarray(np.maximum((1 + s_max) * np.exp(steps / 100) - 1, 0.0))


def constant(value: float) -> Callable[[Floats], Floats]:
    return lambda freq: np.full(len(freq), value)


def parametric_spreading(
    keys: AnySpreading | None, peak: float, mean: Callable[[Floats], Floats]
) -> Spreading:
    """The spreading that a recipe names; long crests if it names none."""
    if isinstance(keys, Cos2s):
        return _cos2s(constant(keys.s), mean)
    if isinstance(keys, Mitsuyasu):
        return _cos2s(lambda freq: _mitsuyasu_s(freq / peak, keys.s_max), mean)
    if isinstance(keys, CosN):
        return Symmetric(_cosine_quantiles, _cosine_moments, constant(keys.n), mean)
    sigma = float(np.radians(keys.sigma)) if keys else 0.0
    return Symmetric(_normal_quantiles, _normal_moments, constant(sigma), mean)
