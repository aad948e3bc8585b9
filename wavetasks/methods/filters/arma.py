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

Model = tuple[Floats, Floats]  # ar and ma, each of shape (lag, output channel, input channel)

# All these values are chosen.
MAX_UNKNOWNS = 4096  # the largest product of order and number of channels
_LONG_ORDER = 256  # of the autoregression that gives the impulse response
_SAMPLES_PER_LAG = 8  # the FFT of a goal is at least this many times longer than a searched order
_N_LOW_ORDERS = 16  # tried both as autoregressions and as mixed models
_N_HIGH_ORDERS = 6  # tried as autoregressions only
_RIDGE = 1e-11  # keeps the normal equations regular
# A rational spectrum cannot be zero on a band, so it has a floor. Low orders fit a high floor best.
_FLOORS = (1e-5, 1e-3, 2e-2)


def arma_response(ar: Floats, ma: Floats, length: int) -> Complexes:
    """Return the frequency response on a real FFT of `length`; shape (freq, channel, source)."""
    denominator = np.concatenate([np.eye(ma.shape[1])[None], -ar])
    return np.linalg.solve(fft.rfft(denominator, length, axis=0), fft.rfft(ma, length, axis=0))


def fit_arma(
    goals: Iterable[Goal], orders: tuple[int, int] | None, tolerance: float
) -> tuple[Model, float]:
    """Return a model in the channels' own units, and its spectral error.

    Args:
        goals: The target cross-spectrum, on ever finer frequency grids.
        orders: The ar and ma orders, or None to raise them until `tolerance` is met. If no order
            meets it, the best model is returned.
        tolerance: The spectral error at which that search stops.
    """
    fits: list[tuple[Model, float]] = []
    for goal in goals:
        if orders:
            candidates = _models_of_order(goal, *orders)
        else:
            candidates = _models_of_rising_order(goal, tolerance)
        for ar, ma in candidates:
            model = _in_channel_units(ar, ma, goal.scale)
            error = goal.error(arma_response(ar, ma, goal.length))
            if not goal.scale.any():  # the output is zero, as it should be
                error = 0.0
            if error <= tolerance and not orders:
                return model, error
            fits.append((model, error))
        # A finer grid helps only while the grid is what limits the order.
        if fits and (orders or _max_order(goal) < goal.length // _SAMPLES_PER_LAG):
            break
    return min(fits, key=lambda fit: fit[1])


def _in_channel_units(ar: Floats, ma: Floats, std: Floats) -> Model:
    """Rescale a model for channels of unit variance to channels of the given `std`."""
    nonzero_std = np.where(std > 0, std, 1)
    return ar * nonzero_std[:, None] / nonzero_std, ma * std[:, None]


def _max_order(goal: Goal) -> int:
    """Return the highest order that the frequency grid and `MAX_UNKNOWNS` allow."""
    return min(goal.length // _SAMPLES_PER_LAG, MAX_UNKNOWNS // len(goal.scale))


def _models_of_rising_order(goal: Goal, tolerance: float) -> Iterator[Model]:
    """Yield candidate models, the shortest first.

    Mixed models need far fewer terms, but are no better than the long autoregression that they
    are fitted to. The high orders are therefore pure autoregressions.
    """
    floor = min(_FLOORS[0], tolerance / 100)  # a negligible part of the error
    covariance = fft.irfft(goal.loaded(floor), axis=0)
    long_order = min(_max_order(goal), _LONG_ORDER)
    impulse = _impulse_response(covariance, long_order)
    for order in _geometric_orders(1, max(1, long_order // 3), _N_LOW_ORDERS):
        yield _yule_walker(covariance, order)
        yield _mullis_roberts(impulse, order, order)
    for order in _geometric_orders(long_order / 2, _max_order(goal), _N_HIGH_ORDERS):
        yield _yule_walker(covariance, order)


def _geometric_orders(low: float, high: float, count: int) -> list[int]:
    """Return up to `count` distinct orders in geometric progression."""
    orders: list[int] = np.unique(np.geomspace(low, high, count).round().astype(int)).tolist()
    return orders


def _models_of_order(goal: Goal, ar_order: int, ma_order: int) -> Iterator[Model]:
    """Yield a model for each spectral floor, or none if the grid is too coarse for the orders."""
    if max(ar_order, ma_order) > goal.length // 4:
        return
    long_order = min(_max_order(goal), max(_LONG_ORDER, 4 * (ar_order + ma_order)))
    for floor in _FLOORS:
        covariance = fft.irfft(goal.loaded(floor), axis=0)
        if ma_order:
            yield _mullis_roberts(_impulse_response(covariance, long_order), ar_order, ma_order)
        else:
            yield _yule_walker(covariance, ar_order)


def _impulse_response(covariance: Floats, order: int) -> Floats:
    """Return the causal impulse response of an autoregression; shape (lag, channel, source)."""
    response = arma_response(*_yule_walker(covariance, order), 2 * len(covariance))
    return np.asarray(fft.irfft(response, axis=0)[: len(covariance)])


def _block_toeplitz(lags: Floats, order: int) -> Floats:
    """Return the matrix whose block (a, b) is lags[b - a]. Negative lags count from the end."""
    steps, size = np.arange(order), order * lags.shape[1]
    return np.asarray(lags[steps - steps[:, None]].swapaxes(1, 2).reshape(size, size))


def _split_lags(row: Floats) -> Floats:
    """Reshape a row of square blocks from (channel, lag * channel) to (lag, channel, channel)."""
    return row.reshape(len(row), -1, len(row)).swapaxes(0, 1)


def _yule_walker(covariance: Floats, order: int) -> Model:
    """Return the autoregression that matches `covariance[k]`, the mean of y[t + k] y[t]ᵀ."""
    lagged = np.hstack(list(covariance[1 : order + 1]))
    ar_row = linalg.cho_solve(linalg.cho_factor(_block_toeplitz(covariance, order)), lagged.T).T
    innovation_covariance = covariance[0] - ar_row @ lagged.T
    return _split_lags(ar_row), np.linalg.cholesky(innovation_covariance)[None]


def _mullis_roberts(impulse: Floats, ar_order: int, ma_order: int) -> Model:
    """Return the model of the given orders that fits an impulse response by least squares.

    The ar terms cancel as much as they can of the response beyond lag `ma_order`. The ma terms are
    what remains of it up to that lag.
    """
    n_channels = impulse.shape[1]
    if ar_order == 0:
        return np.zeros((0, n_channels, n_channels)), impulse[: ma_order + 1]
    spectrum = fft.rfft(impulse, 2 * len(impulse), axis=0)
    covariance = fft.irfft(spectrum @ spectrum.conj().swapaxes(1, 2), axis=0)
    normal = _block_toeplitz(covariance, ar_order + 1)
    # The early lags are left out of the normal equations, since the ma terms match them exactly.
    lags = np.arange(ma_order + 1) - np.arange(ar_order + 1)[:, None]
    early = np.where(lags[..., None, None] >= 0, impulse[lags], 0)
    early = early.swapaxes(1, 2).reshape((ar_order + 1) * n_channels, -1)
    normal = normal - early @ early.T + _RIDGE * np.eye(len(normal))
    ar_row = np.linalg.solve(normal[n_channels:, n_channels:], normal[n_channels:, :n_channels]).T
    return _split_lags(ar_row), _split_lags(early[:n_channels] - ar_row @ early[n_channels:])
