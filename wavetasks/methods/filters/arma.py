"""Rational filters: y[t] = sum of ar[k] y[t - 1 - k] + sum of ma[k] noise[t - k], from k = 0.

An autoregression comes from the Yule-Walker equations. A long one also gives the causal impulse
response, to which shorter models are fitted by the least squares of Mullis and Roberts (1976).
Both give stable filters.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fft, linalg

from wavetasks.arrays import Complexes, Floats
from wavetasks.methods.filters.target import Goal

Model = tuple[Floats, Floats]  # ar and ma, as (lag, to, from)

MAX_UNKNOWNS = 4096  # order times channels
_LONG = 256
# A rational spectrum cannot be zero on a band, so it has a floor. Low orders fit a high floor best.
_FLOORS = (1e-5, 1e-3, 2e-2)


def arma_response(ar: Floats, ma: Floats, length: int) -> Complexes:
    denominator = np.concatenate([np.eye(ma.shape[1])[None], -ar])
    return np.linalg.solve(*(fft.rfft(each, length, axis=0) for each in (denominator, ma)))


def fit_arma(
    goals: Iterable[Goal], orders: tuple[int, int] | None, tolerance: float
) -> tuple[Model, float]:
    """Of the given orders; or the shortest found that meets the tolerance."""
    fits: list[tuple[Model, float]] = []
    for goal in goals:
        for ar, ma in _fixed(goal, *orders) if orders else _growing(goal, tolerance):
            unit = np.where(goal.scale > 0, goal.scale, 1)
            model = ar * unit[:, None] / unit, ma * goal.scale[:, None]
            fits.append((model, goal.error(arma_response(ar, ma, goal.length)) * goal.scale.any()))
            if fits[-1][1] <= tolerance and not orders:
                return fits[-1]
        if fits and (orders or _longest(goal) < goal.length // 8):
            break
    return min(fits, key=lambda fit: fit[1])


def _longest(goal: Goal) -> int:
    return min(goal.length // 8, MAX_UNKNOWNS // len(goal.scale))


def _growing(goal: Goal, tolerance: float) -> Iterator[Model]:
    """Mixed models come first: they need far fewer terms, until the long model limits them."""
    covariance = fft.irfft(goal.loaded(min(_FLOORS[0], tolerance / 100)), axis=0)
    long = min(_longest(goal), _LONG)
    impulse = _impulse(covariance, long)
    for order in np.unique(np.geomspace(1, max(1, long // 3), 16).round().astype(int)).tolist():
        yield _yule_walker(covariance, order)
        yield _reduced(impulse, order, order)
    for order in np.unique(np.geomspace(long / 2, _longest(goal), 6).round().astype(int)).tolist():
        yield _yule_walker(covariance, order)


def _fixed(goal: Goal, p: int, q: int) -> Iterator[Model]:
    for floor in _FLOORS if max(p, q) <= goal.length // 4 else ():
        covariance = fft.irfft(goal.loaded(floor), axis=0)
        long = min(_longest(goal), max(_LONG, 4 * (p + q)))
        yield _reduced(_impulse(covariance, long), p, q) if q else _yule_walker(covariance, p)


def _impulse(covariance: Floats, order: int) -> Floats:
    response = arma_response(*_yule_walker(covariance, order), 2 * len(covariance))
    return np.asarray(fft.irfft(response, axis=0)[: len(covariance)])


def _block_toeplitz(lags: Floats, order: int) -> Floats:
    """Block (a, b) is lags[b - a]; negative lags count from the end."""
    steps, size = np.arange(order), order * lags.shape[1]
    return np.asarray(lags[steps - steps[:, None]].swapaxes(1, 2).reshape(size, size))


def _as_lags(row: Floats) -> Floats:
    return row.reshape(len(row), -1, len(row)).swapaxes(0, 1)


def _yule_walker(covariance: Floats, order: int) -> Model:
    """`covariance[k]` is the mean of y[t + k] y[t]ᵀ."""
    ahead = np.hstack(list(covariance[1 : order + 1]))
    row = linalg.cho_solve(linalg.cho_factor(_block_toeplitz(covariance, order)), ahead.T).T
    return _as_lags(row), np.linalg.cholesky(covariance[0] - row @ ahead.T)[None]


def _reduced(impulse: Floats, p: int, q: int) -> Model:
    """The ar terms cancel as much as they can of the response after lag q; ma is what is left."""
    size = impulse.shape[1]
    if p == 0:
        return np.zeros((0, size, size)), impulse[: q + 1]
    spectrum = fft.rfft(impulse, 2 * len(impulse), axis=0)
    normal = _block_toeplitz(fft.irfft(spectrum @ spectrum.conj().swapaxes(1, 2), axis=0), p + 1)
    lags = np.arange(q + 1) - np.arange(p + 1)[:, None]
    early = np.where(lags[..., None, None] >= 0, impulse[lags], 0)
    early = early.swapaxes(1, 2).reshape((p + 1) * size, -1)
    normal = normal - early @ early.T + 1e-11 * np.eye(len(normal))
    row = np.linalg.solve(normal[size:, size:], normal[size:, :size]).T
    return _as_lags(row), _as_lags(early[:size] - row @ early[size:])
