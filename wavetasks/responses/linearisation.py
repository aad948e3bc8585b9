"""Equivalent linearisation: the linear oscillator that is closest to a nonlinear one.

For a Gaussian motion with the mean m, the least squared error comes with

    damping = b1 + √(8/π) std(v) b2 + 3 var(v) b3,    stiffness = <(x - m) R> / var(x)

and <R> equal to the mean force. The variances depend on both, so they are iterated.
"""

import math
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.responses.oscillator import Body

_NODES = np.linspace(-6, 6, 241)  # in standard deviations; even, because tables have corners
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_MAX_ITERATIONS, _RELAXATION, _CONVERGED = 300, 0.25, 1e-6
_LEAST_STIFFNESS = 0.05  # chosen: of the mean magnitude of the slope of R
_TINY = 1e-30


class LineSpectrum(NamedTuple):
    """The mean of a stationary signal, and its variance at each of some frequencies."""

    omega: Floats  # rad/s, none negative
    variance: Floats
    mean: float = 0.0

    @staticmethod
    def of(omega: Floats, amplitudes: Complexes, mean: float = 0.0) -> "LineSpectrum":
        """Return the spectrum of sinusoids with independent phases, which may share frequencies."""
        distinct, line = np.unique(omega, return_inverse=True)
        variance = np.bincount(line, np.abs(amplitudes) ** 2 / 2).astype(float)
        return LineSpectrum(distinct, variance, float(mean))

    @property
    def std(self) -> float:
        return math.sqrt(self.variance.sum())

    def frequency(self, order: int = 2) -> float:
        """Return (m_order / m_0)^(1 / order) in rad/s. Order 2 gives that of the mean crossings."""
        moment = self.variance @ self.omega**order
        return float((moment / self.variance.sum()) ** (1 / order)) if moment else 0.0

    def times(self, gain: float) -> "LineSpectrum":
        """Return the spectrum of a multiple of the signal."""
        return LineSpectrum(self.omega, self.variance * gain**2, self.mean * gain)

    def derivative(self) -> "LineSpectrum":
        """Return the spectrum of the signal's rate of change."""
        return LineSpectrum(self.omega, self.variance * self.omega**2)


class Linearised(NamedTuple):
    """An equivalent linear oscillator of unit mass, and its motion."""

    damping: float
    stiffness: float
    motion: LineSpectrum
    # Otherwise the sea overcomes the restoring, and the other values give only orders of magnitude.
    is_solution: bool

    @property
    def decay_rate(self) -> float:
        """The rate at which the slowest free motion dies out, in 1/s."""
        return decay_rate_of(self.damping, self.stiffness)


def decay_rate_of(damping: float, stiffness: float) -> float:
    """Return the rate in 1/s at which the slowest free motion of a unit mass dies out."""
    half = damping / 2
    if half**2 <= stiffness:
        return half
    return stiffness / (half + math.sqrt(half**2 - stiffness))


def linearise(body: Body, force: LineSpectrum) -> Linearised:
    """Return the equivalent linear oscillator under a force for one unit of mass."""
    typical = force.frequency() or 1.0
    squares, widest = force.omega**2, (body.limits[1] - body.limits[0]) / 4
    # Starting from below finds the smallest of several solutions, which a body at rest reaches.
    std = min(max(force.std / typical**2 / 10, _TINY), widest / 10)
    speed, mean = std * typical, 0.0
    for _ in range(_MAX_ITERATIONS):
        damping = body.b1 + math.sqrt(8 / math.pi) * speed * body.b2 + 3 * speed**2 * body.b3
        width = max(std, 1e-6 * abs(mean))  # so that differences of R keep their digits
        restoring = body.restoring(mean + width * _NODES)
        exact = float(_WEIGHTS @ (_NODES * restoring)) / width
        magnitude = float(_WEIGHTS[1:] @ np.abs(np.diff(restoring) / np.diff(_NODES))) / width
        stiffness = max(exact, _LEAST_STIFFNESS * magnitude, 1e-9 * typical**2)

        variance = force.variance / ((stiffness - squares) ** 2 + damping**2 * squares)
        new_std = min(max(math.sqrt(variance.sum()), _TINY), widest)
        new_speed = max(math.sqrt(variance @ squares), _TINY)
        shift = (force.mean - float(_WEIGHTS @ restoring)) / stiffness
        change = max(abs(new_std / std - 1), abs(new_speed / speed - 1), abs(shift) / width)
        if change < _CONVERGED:
            break
        std *= (new_std / std) ** _RELAXATION
        speed *= (new_speed / speed) ** _RELAXATION
        # On a flat part of R, Newton's step would overshoot without end.
        reach = 4 * (std + abs(mean)) if force.std else math.inf
        mean = float(np.clip(mean + 2 * _RELAXATION * np.clip(shift, -reach, reach), *body.limits))

    is_solution = change < _CONVERGED and stiffness == exact and new_std < widest
    if new_std == widest:
        variance = variance * (widest**2 / variance.sum())
    return Linearised(damping, stiffness, LineSpectrum(force.omega, variance, mean), is_solution)
