"""The complex coherence of a sea between two places: the mean of exp(i k · lag) over directions.

As a function of heading, exp(i k · lag) has no harmonics much beyond order |k| |lag|. So a sum
over equally spaced headings, weighted by the spreading's Fourier series up to that order, is
exact to rounding however narrow the spreading is.
"""

import math

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.indexing import spans
from wavetasks.spectra.lattice import Lattice, direction_moments
from wavetasks.spectra.sea import Sea


def harmonic_order(phase: float) -> int:
    """The order beyond which the Bessel functions of `phase` are below 1e-12."""
    return math.ceil(phase + 8.5 * math.cbrt(phase) + 4)


def heading_weights(moments: Complexes) -> tuple[Floats, Floats]:
    """Headings and their weights (..., heading), from circular moments (..., n)."""
    count = 2 * moments.shape[-1] - 1
    return np.arange(count) * (2 * np.pi / count), fft.irfft(moments.conj(), count)


def coherence(sea: Sea, lattice: Lattice, lag_x: float, lag_y: float) -> Complexes:
    """At each frequency of the lattice, for a lag in metres."""
    parts = []
    for indices in spans(lattice.indices, 512):
        part = lattice.part(indices)
        k = sea.wavenumber(part.freq)
        order = harmonic_order(k[-1] * math.hypot(lag_x, lag_y))
        headings, weights = heading_weights(direction_moments(sea, part, order))
        along = lag_x * np.cos(headings) + lag_y * np.sin(headings)
        parts.append((weights * np.exp(1j * np.outer(k, along))).sum(axis=1))
    return np.concatenate(parts)
