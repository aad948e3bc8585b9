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

# Chosen: the loadings tried after the smallest are the tolerance divided by these.
_LOADING_DIVISORS = (300, 5)
# Chosen: the FFT is at least this many times longer than the largest lag, so that its frequencies
# resolve the ripple that truncation causes.
_SAMPLES_PER_LAG = 6
# Chosen: bisection stops when it knows the largest lag to one part in this many.
_SEARCH_RESOLUTION = 16


def regression_of(lower: Complexes) -> Complexes:
    """Return the regression gains for a lower-triangular factor G; shape (freq, channel, input).

    Below the diagonal the inputs are the earlier channels. On it, the input is the channel's noise.
    """
    residual = np.einsum("fii->fi", lower)
    gains = -np.tril(np.linalg.inv(lower / residual[:, None]), -1)
    return np.asarray(gains + residual[:, None] * np.eye(lower.shape[1]))


def taps_response(taps: Floats, length: int, kind: str) -> Complexes:
    """Return the response from noise to channels on a real FFT; shape (freq, channel, source).

    Args:
        taps: Shape (lag, channel, input), with lags from -m to m.
        length: The length of the FFT.
        kind: "filter" or "regression".
    """
    padded = np.zeros((length, *taps.shape[1:]))
    padded[np.arange(len(taps)) - len(taps) // 2] = taps
    gains: Complexes = fft.rfft(padded, axis=0)
    if kind == "regression":
        for channel in range(1, taps.shape[1]):
            earlier = gains[:, channel, None, :channel] @ gains[:, :channel, :channel]
            gains[:, channel, :channel] = earlier[:, 0]
    return gains


def fit_taps(goals: Iterable[Goal], kind: str, tolerance: float) -> tuple[Floats, float]:
    """Return the shortest taps that meet the tolerance, or else the best, with their error.

    Args:
        goals: The target cross-spectrum, on ever finer frequency grids.
        kind: "filter" or "regression".
        tolerance: The largest spectral error.
    """
    best_taps: Floats = np.zeros(0)
    best_error = np.inf
    # Loading smooths the factor of a nearly singular matrix, and is part of the error.
    loadings = [LOADINGS[0], *(tolerance / divisor for divisor in _LOADING_DIVISORS)]
    for goal in goals:
        for loading in loadings:
            lower = ordered_factors(goal.loaded(loading), LOADINGS[0])
            gains = regression_of(lower) if kind == "regression" else lower
            taps, error = _shortest_taps(fft.irfft(gains, axis=0), goal, kind, tolerance)
            if error < best_error:
                best_taps, best_error = _in_channel_units(taps, goal.scale, kind), error
            if error <= tolerance:
                return best_taps, best_error
    return best_taps, best_error


def _shortest_taps(
    impulse: Floats, goal: Goal, kind: str, tolerance: float
) -> tuple[Floats, float]:
    """Truncate an impulse response as far as the tolerance allows, and return it with its error."""

    def truncate(max_lag: int) -> tuple[Floats, float]:
        taps = impulse[np.arange(-max_lag, max_lag + 1)]
        return taps, goal.error(taps_response(taps, goal.length, kind))

    low, high = 0, goal.length // _SAMPLES_PER_LAG
    taps, error = truncate(high)
    while error <= tolerance and high - low > 1 + high // _SEARCH_RESOLUTION:
        middle = (low + high) // 2
        trial_taps, trial_error = truncate(middle)
        if trial_error <= tolerance:
            taps, error = trial_taps, trial_error
            high = middle
        else:
            low = middle
    return taps, error


def _in_channel_units(taps: Floats, std: Floats, kind: str) -> Floats:
    """Rescale taps for channels of unit variance to channels of the given `std`."""
    scaled = taps * std[:, None]
    if kind == "regression":
        input_is_channel = np.tri(len(std), k=-1, dtype=bool)
        scaled = scaled / np.where(input_is_channel & (std > 0), std, 1)
    return np.asarray(scaled)
