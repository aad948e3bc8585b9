"""Finite filters, after Yu, Jiang and Zhang (1979).

`filter` applies the triangular factor G to the noise. `regression` makes each channel from the
earlier channels and its own noise: its taps are those of H = I - diag(G) G⁻¹ below the diagonal,
and those of diag(G) on it.
"""

from collections.abc import Iterable

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.methods.filters.target import Goal
from wavetasks.numerics.cholesky import LOADINGS, ordered_factors


def regression_of(lower: Complexes) -> Complexes:
    residual = np.einsum("fii->fi", lower)
    gains = -np.tril(np.linalg.inv(lower / residual[:, None]), -1)
    return np.asarray(gains + residual[:, None] * np.eye(lower.shape[1]))


def taps_response(taps: Floats, length: int, kind: str) -> Complexes:
    """From noise to channels, for taps as (lag from -m to m, to, from)."""
    padded = np.zeros((length, *taps.shape[1:]))
    padded[np.arange(len(taps)) - len(taps) // 2] = taps
    gains: Complexes = fft.rfft(padded, axis=0)
    if kind == "regression":
        for channel in range(1, taps.shape[1]):
            earlier = gains[:, channel, None, :channel] @ gains[:, :channel, :channel]
            gains[:, channel, :channel] = earlier[:, 0]
    return gains


def fit_taps(goals: Iterable[Goal], kind: str, tolerance: float) -> tuple[Floats, float]:
    """The shortest taps that meet the tolerance, or else the best; and their error."""
    best: tuple[Floats, float] = np.zeros(0), np.inf
    for goal in goals:
        # Loading smooths the factor of a nearly singular matrix, and is part of the error.
        for loading in (LOADINGS[0], tolerance / 300, tolerance / 5):
            lower = ordered_factors(goal.loaded(loading), LOADINGS[0])
            whole = fft.irfft(regression_of(lower) if kind == "regression" else lower, axis=0)
            taps, error = _shortest(whole, goal, kind, tolerance)
            best = min(best, (_in_units(taps, goal.scale, kind), error), key=lambda fit: fit[1])
            if error <= tolerance:
                return best
    return best


def _shortest(whole: Floats, goal: Goal, kind: str, tolerance: float) -> tuple[Floats, float]:
    def cut(reach: int) -> tuple[Floats, float]:
        taps = whole[np.arange(-reach, reach + 1)]
        return taps, goal.error(taps_response(taps, goal.length, kind))

    # The grid must be fine enough to show the ripple of the cut.
    low, high = 0, goal.length // 6
    found = cut(high)
    while found[1] <= tolerance and high - low > 1 + high // 16:
        middle = (low + high) // 2
        if (trial := cut(middle))[1] <= tolerance:
            found, high = trial, middle
        else:
            low = middle
    return found


def _in_units(taps: Floats, scale: Floats, kind: str) -> Floats:
    inputs = np.where(np.tri(len(scale), k=-1, dtype=bool) & (scale > 0), scale, 1)
    return np.asarray(taps * scale[:, None] / (inputs if kind == "regression" else 1))
