"""The complex coherence of a sea between places: the mean of exp(i k · lag) over directions.

As a function of heading, exp(i k · lag) has no harmonics much beyond order |k| |lag|. So a sum
over equally spaced headings, weighted by the spreading's Fourier series up to that order, is
exact to rounding however narrow the spreading is.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import spans
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.sea import Sea, direction_moments

# Frequencies that are handled at once, which bounds the memory.
_PAIR_BATCH, MATRIX_BATCH = 512, 64


def harmonic_order(phase: float) -> int:
    """Return the order beyond which the Bessel functions of `phase` are below 1e-12."""
    return math.ceil(phase + 8.5 * math.cbrt(phase) + 4)


def heading_weights(moments: Complexes) -> tuple[Floats, Floats]:
    """Return equally spaced headings, and weights (..., heading) with these moments (..., n)."""
    count = 2 * moments.shape[-1] - 1
    return np.arange(count) * (2 * np.pi / count), fft.irfft(moments.conj(), count)


def coherence(sea: Sea, lattice: Lattice, lag_x: float, lag_y: float) -> Complexes:
    """Return the coherence at each frequency of the lattice, for a lag in metres."""
    parts = []
    for part in map(lattice.part, spans(lattice.indices, _PAIR_BATCH)):
        k = sea.water.wavenumber(part.freq)
        order = harmonic_order(k[-1] * math.hypot(lag_x, lag_y))
        headings, weights = heading_weights(direction_moments(sea, part, order))
        lag_along_wave = lag_x * np.cos(headings) + lag_y * np.sin(headings)
        parts.append((weights * np.exp(1j * np.outer(k, lag_along_wave))).sum(axis=1))
    return np.concatenate(parts)


def coherences(sea: Sea, lattice: Lattice, lags: Sequence[tuple[float, float]]) -> Complexes:
    """Return `coherence` for several lags (x, y), to single precision; shape (lag, freq).

    The lags share one quadrature, and opposite lags one sum.
    """
    distinct = {max((x, y), (-x, -y)) for x, y in lags}
    parts: dict[tuple[float, float], list[Complexes]] = {lag: [] for lag in distinct}
    for part in map(lattice.part, spans(lattice.indices, _PAIR_BATCH)):
        k = sea.water.wavenumber(part.freq)
        order = harmonic_order(k[-1] * max(math.hypot(*lag) for lag in distinct))
        headings, weights = heading_weights(direction_moments(sea, part, order))
        k, weights = k.astype(np.float32), weights.astype(np.float32)
        for x, y in distinct:
            phase = np.outer(k, (x * np.cos(headings) + y * np.sin(headings)).astype(np.float32))
            parts[x, y].append(
                np.vecdot(weights, np.cos(phase)) + 1j * np.vecdot(weights, np.sin(phase))
            )
    sums = {lag: np.concatenate(values) for lag, values in parts.items()}
    return np.array([sums[x, y] if (x, y) in sums else sums[-x, -y].conj() for x, y in lags])


def point_covariances(sea: Sea, sites: Sites, cells: Lattice) -> Complexes:
    """Return the energy of each cell times the coherence of all points; (cell, point, point)."""
    x, y = sites.column_x - sites.column_x[0], sites.column_y - sites.column_y[0]
    parts = []
    for part in map(cells.part, spans(cells.indices, MATRIX_BATCH)):
        k = sea.water.wavenumber(part.freq)[:, None, None]
        order = harmonic_order(float(k.max()) * sites.extent)
        headings, weights = heading_weights(direction_moments(sea, part, order))
        weights = weights * sea.energy(part.edges)[:, None]
        patterns = np.exp(1j * k * (np.outer(x, np.cos(headings)) + np.outer(y, np.sin(headings))))
        parts.append((patterns * weights[:, None]) @ patterns.conj().swapaxes(1, 2))
    return np.concatenate(parts)
