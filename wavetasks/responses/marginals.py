"""The probability density and the up-crossing rate of a stationary response, by theory."""

import math
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.responses.kac_siegert import KacSiegert
from wavetasks.responses.linearisation import LineSpectrum

_REACH = 8  # chosen: standard deviations of a Gaussian, or as rare a level of another response
_LEVELS = 401  # chosen


class Marginal(NamedTuple):
    """What one theory says of a response, at ascending levels."""

    name: str
    levels: Floats
    density: Floats
    rates: Floats  # up-crossings in one second
    std: float
    limit_time: float | None = None  # the mean time until it reaches a limit, in s

    def rate_at(self, x: Floats) -> Floats:
        logs = np.log(np.maximum(self.rates, 1e-300))
        return np.asarray(np.exp(np.interp(x, self.levels, logs, left=-np.inf, right=-np.inf)))


def _with_independent_velocity(
    name: str, levels: Floats, density: Floats, spectrum: LineSpectrum, std: float
) -> Marginal:
    rates = density * spectrum.derivative().std / math.sqrt(2 * math.pi)
    return Marginal(name, levels, density, rates, std)


def rice(name: str, spectrum: LineSpectrum) -> Marginal:
    """Return the marginal of a Gaussian response that varies."""
    standard, std = np.linspace(-_REACH, _REACH, _LEVELS), spectrum.std
    density = np.exp(-(standard**2) / 2) / (std * math.sqrt(2 * math.pi))
    return _with_independent_velocity(name, spectrum.mean + std * standard, density, spectrum, std)


def quadratic(distribution: KacSiegert, spectrum: LineSpectrum) -> Marginal:
    """Return the marginal of a second-order response, whose velocity is taken to be independent.

    The density comes from the saddle point of the cumulant generating function K, which keeps its
    relative accuracy far into the tails.
    """
    eigenvalues, squares = distribution.eigenvalues, distribution.squared_weights
    std, gaussian = distribution.cumulant(2) ** 0.5, distribution.gaussian_variance
    # K has a pole where 2 t eigenvalue is 1. Each side approaches its own, and never reaches it.
    free = np.sinh(np.linspace(-1, 1, _LEVELS) * math.asinh(_REACH**2)) / std
    t = free / (1 + 2 * np.maximum(free * eigenvalues.max(), free * eigenvalues.min()).clip(0))
    column, left = t[:, None], 1 - 2 * np.outer(t, eigenvalues)
    k = (squares * column**2 / left - np.log(left)).sum(axis=1) / 2 + gaussian * t**2 / 2
    slope = (eigenvalues / left + squares * column * (1 + left) / (2 * left**2)).sum(axis=1)
    curvature = (2 * eigenvalues**2 / left**2 + squares / left**3).sum(axis=1) + gaussian
    levels = slope + gaussian * t
    density = np.exp(k - t * levels) / np.sqrt(curvature)
    density /= np.trapezoid(density, levels)
    return _with_independent_velocity("Kac-Siegert", levels, density, spectrum, std)
