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

_NODES = np.linspace(-1, 1, 2049)  # chosen; scaled to the width of each density
_TAIL_DECAY = 30.0  # chosen: a density is tabulated until it has fallen by exp(-_TAIL_DECAY)
_MIN_PROBABILITY = 1e-6  # chosen, to keep the outermost normal quantiles finite
_STEPS_PER_E_FOLD = 100  # chosen: Mitsuyasu's 1 + s is rounded to steps of 1%


class Spreading(Protocol):
    """The distribution of heading at each frequency."""

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Return rows of headings at `QUANTILE_LEVELS`, and the row for each frequency."""

    def moments(self, freq: Floats, order: int) -> Complexes:
        """Return the mean of exp(i n heading) for n = 0 to `order`; shape (freq, n)."""


def heading_of(from_direction: Array | float) -> Floats:
    """Convert the compass direction that waves come from, in degrees, to a heading in radians."""
    return np.asarray(np.radians(270.0 - from_direction))


def from_direction_of(heading: Array | float) -> Floats:
    """Convert a heading in radians to the compass direction that waves come from, in degrees."""
    return np.asarray((270.0 - np.degrees(heading)) % 360)


def compass_moments(moments: Complexes) -> Complexes:
    """Convert the first two circular moments between headings and from_direction, either way.

    The last axis holds the means of exp(i angle) and exp(2i angle). Each angle is 270° less the
    other, so the conversion is its own inverse.
    """
    return np.asarray(moments.conj() * [-1j, -1])


def nearest_bins(measured: Floats, freq: Floats) -> tuple[Ints, Ints]:
    """Return the measured bins that are nearest to some frequency, and which one each takes.

    With the results `bins` and `rows`, `measured[bins[rows]]` are the nearest values to `freq`.
    """
    nearest = np.searchsorted((measured[1:] + measured[:-1]) / 2, freq)
    return np.unique(nearest, return_inverse=True)


def tabulate_quantiles(angles: Floats, density: Floats) -> Floats:
    """Return the angles at `QUANTILE_LEVELS` of a density, which need not be normalised."""
    cdf = np.concatenate([[0], np.cumsum(np.diff(angles) * (density[1:] + density[:-1]))])
    return np.asarray(np.interp(QUANTILE_LEVELS * cdf[-1], cdf, angles))


@dataclass(frozen=True)
class Symmetric:
    """A `Spreading` with a one-parameter shape that is symmetric about its mean heading.

    Attributes:
        shape_quantiles: Gives the quantiles about the mean, from the parameter.
        shape_moments: Gives the mean of cos(n angle) about the mean, from the parameter and n.
        parameter: Gives the parameter at each frequency.
        mean: Gives the mean heading at each frequency.
    """

    shape_quantiles: Callable[[float], Floats]
    shape_moments: Callable[[Floats, Ints], Floats]
    parameter: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Return rows of headings at `QUANTILE_LEVELS`, and the row for each frequency."""
        parameters, means, rows = self._distinct(freq)
        shapes = {parameter: self.shape_quantiles(parameter) for parameter in set(parameters)}
        table = [
            shapes[parameter] + mean for parameter, mean in zip(parameters, means, strict=True)
        ]
        return np.array(table), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        """Return the mean of exp(i n heading) for n = 0 to `order`; shape (freq, n)."""
        n = np.arange(order + 1)
        parameters, means, rows = self._distinct(freq)
        rotation = np.exp(1j * n * means[:, None])
        return np.asarray((self.shape_moments(parameters[:, None], n) * rotation)[rows])

    def _distinct(self, freq: Floats) -> tuple[Floats, Floats, Ints]:
        """Return the distinct pairs of parameter and mean, and the pair for each frequency."""
        # As one complex number, a pair sorts and compares as a whole.
        pairs, rows = np.unique(self.parameter(freq) + 1j * self.mean(freq), return_inverse=True)
        return pairs.real, pairs.imag, rows


def _cosine_quantiles(power: float) -> Floats:
    """Return the quantiles of the density cos(angle) ** power between -90° and 90°."""
    half_width = np.arccos(np.exp(-_TAIL_DECAY / power)) if power > 0 else np.pi / 2
    angles = _NODES * half_width
    return tabulate_quantiles(angles, np.cos(angles) ** power)


def _cosine_moments(power: Floats, n: Array) -> Floats:
    """Return the mean of cos(n angle) under the density cos(angle) ** power.

    It is Γ(p)² / (Γ(p + n/2) Γ(p - n/2)) with p = power/2 + 1, and zero at the poles of Γ.
    """
    p = power / 2 + 1
    magnitude = np.exp(
        2 * special.gammaln(p) - special.gammaln(p + n / 2) - special.gammaln(p - n / 2)
    )
    return np.where(magnitude > 0, magnitude * special.gammasgn(p - n / 2), 0.0)


def _normal_quantiles(sigma: float) -> Floats:
    return np.asarray(
        sigma * special.ndtri(QUANTILE_LEVELS.clip(_MIN_PROBABILITY, 1 - _MIN_PROBABILITY))
    )


def _normal_moments(sigma: Floats, n: Ints) -> Floats:
    return np.asarray(np.exp(-0.5 * (n * sigma) ** 2))


def _cos2s(s: Callable[[Floats], Floats], mean: Callable[[Floats], Floats]) -> Symmetric:
    """Return the spreading cos(angle / 2) ** (2 s): a cosine power in the half angle."""
    return Symmetric(
        lambda s: 2 * _cosine_quantiles(2 * s), lambda s, n: _cosine_moments(2 * s, 2 * n), s, mean
    )


def _mitsuyasu_s(relative_freq: Floats, s_max: float) -> Floats:
    """Return Mitsuyasu's spreading parameter s at each f / fp."""
    s = s_max * np.where(relative_freq <= 1, relative_freq**5, relative_freq**-2.5)
    # Rounding keeps the table of quantiles short, however many frequencies there are.
    steps = np.round(_STEPS_PER_E_FOLD * np.log((1 + s) / (1 + s_max)))
    return np.asarray(np.maximum((1 + s_max) * np.exp(steps / _STEPS_PER_E_FOLD) - 1, 0.0))


def constant(value: float) -> Callable[[Floats], Floats]:
    """Return a function that gives the same value at every frequency."""
    return lambda freq: np.full(len(freq), value)


def parametric_spreading(
    section: AnySpreading | None, peak: float, mean: Callable[[Floats], Floats]
) -> Spreading:
    """Return the spreading that a recipe names, or long crests if it names none.

    Args:
        section: The `spreading` of a wave system.
        peak: The system's peak frequency, in Hz.
        mean: Gives the mean heading at each frequency.
    """
    if isinstance(section, Cos2s):
        return _cos2s(constant(section.s), mean)
    if isinstance(section, Mitsuyasu):
        return _cos2s(lambda freq: _mitsuyasu_s(freq / peak, section.s_max), mean)
    if isinstance(section, CosN):
        return Symmetric(_cosine_quantiles, _cosine_moments, constant(section.n), mean)
    sigma = float(np.radians(section.sigma)) if section else 0.0
    return Symmetric(_normal_quantiles, _normal_moments, constant(sigma), mean)
