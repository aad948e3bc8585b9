"""A cross-spectral matrix as a table, linear between its frequencies and zero outside them.

`csd[f, i, j]` is SciPy's `csd(x_i, x_j)`. For channels Re c exp(-i omega t) that is the density of
E[c_i conj c_j] / 2, the form that every covariance matrix in this package has.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.spectra.spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class CrossSpectrum:
    """The target of a joint process."""

    freq: Floats  # Hz, ascending
    csd: Complexes  # (freq, channel, channel), one-sided, per Hz
    names: list[str]
    units: list[str]
    notes: list[str]  # what was skipped or repaired on reading

    @cached_property
    def density(self) -> Floats:
        """The spectrum of each channel; shape (freq, channel)."""
        return np.asarray(np.einsum("fii->fi", self.csd).real.clip(0))

    @cached_property
    def variance(self) -> Floats:
        """The variance of each channel over the whole table."""
        return np.asarray(np.trapezoid(self.density, self.freq, axis=0))

    @cached_property
    def mean_shape(self) -> Spectrum:
        """The mean of the channels' spectra, each scaled to unit variance.

        Frequencies and windows are chosen from it. Its `peak` is the mean frequency, since the
        highest density of a slow drift lies at 0.
        """
        density = (self.density / self.variance).mean(axis=1)
        mean_freq = float(np.trapezoid(density * self.freq, self.freq))
        return Spectrum(self.freq, density, mean_freq or float(self.freq[-1]) / 2)

    def weights(self, edges: Floats) -> sparse.csr_array:
        """Return weights (cell, row of the table) that give the exact integral over each cell."""
        cuts = np.union1d(edges, self.freq)
        cuts = cuts[(cuts >= max(edges[0], self.freq[0])) & (cuts <= min(edges[-1], self.freq[-1]))]
        middle, width = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        cell = np.searchsorted(edges, cuts[:-1], "right") - 1
        row = np.searchsorted(self.freq, cuts[:-1], "right") - 1
        # Each piece between two cuts is shared between the rows below and above it.
        upper = width * (middle - self.freq[row]) / (self.freq[row + 1] - self.freq[row])
        places = np.tile(cell, 2), np.concatenate([row, row + 1])
        shape = len(edges) - 1, len(self.freq)
        return sparse.csr_array((np.concatenate([width - upper, upper]), places), shape)

    def integrals(self, edges: Floats) -> Complexes:
        """Return the covariances within each cell; shape (cell, channel, channel)."""
        flat = self.weights(edges) @ self.csd.reshape(len(self.freq), -1).view(float)
        return np.asarray(flat.view(complex).reshape(-1, *self.csd.shape[1:]))

    def support(self) -> tuple[float, float]:
        """Return the frequencies, in Hz, outside which every density is zero."""
        rows = np.flatnonzero(self.density.any(axis=1))
        first, last = max(rows[0] - 1, 0), min(rows[-1] + 1, len(self.freq) - 1)
        return float(self.freq[first]), float(self.freq[last])

    def share_within(self, low: float, high: float) -> Floats:
        """Return the share of each channel's variance that lies between two frequencies."""
        return np.asarray((self.weights(np.array([low, high])) @ self.density)[0] / self.variance)
