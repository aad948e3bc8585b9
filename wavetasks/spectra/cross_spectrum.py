"""A cross-spectral matrix as a table, linear between its frequencies and zero outside them.

`csd[f, i, j]` is SciPy's `csd(x_i, x_j)`. For channels Re c exp(-i omega t) that is the density of
E[c_i conj c_j] / 2, the form that every matrix here has.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.spectra.sea import Sea, System
from wavetasks.spectra.spectrum import Spectrum
from wavetasks.spectra.spreading import constant, parametric_spreading


@dataclass(frozen=True, eq=False)
class CrossSpectrum:
    freq: Floats
    csd: Complexes
    names: list[str]
    units: list[str]
    notes: list[str]  # what was skipped or repaired on reading

    @classmethod
    def of(cls, tables: Mapping[str, Array]) -> "CrossSpectrum":
        """From a job's tables."""
        words = (tables[f"joint/{name}"].tolist() for name in ("names", "units", "notes"))
        return cls(tables["joint/freq"], tables["joint/csd"], *words)

    @cached_property
    def density(self) -> Floats:
        """Of each channel, as (freq, channel)."""
        return np.asarray(np.einsum("fii->fi", self.csd).real.clip(0))

    @cached_property
    def variance(self) -> Floats:
        return np.asarray(np.trapezoid(self.density, self.freq, axis=0))

    def weights(self, edges: Floats) -> sparse.csr_array:
        """As (cell, row of the table): they give the exact integral over each cell."""
        cuts = np.union1d(edges, self.freq)
        cuts = cuts[(cuts >= max(edges[0], self.freq[0])) & (cuts <= min(edges[-1], self.freq[-1]))]
        middle, width = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        cell, row = (np.searchsorted(each, cuts[:-1], "right") - 1 for each in (edges, self.freq))
        upper = width * (middle - self.freq[row]) / (self.freq[row + 1] - self.freq[row])
        places = np.tile(cell, 2), np.concatenate([row, row + 1])
        shape = len(edges) - 1, len(self.freq)
        return sparse.csr_array((np.concatenate([width - upper, upper]), places), shape)

    def integrals(self, edges: Floats) -> Complexes:
        """Covariances in each cell, as (cell, channel, channel)."""
        flat = self.weights(edges) @ self.csd.reshape(len(self.freq), -1).view(float)
        return np.asarray(flat.view(complex).reshape(-1, *self.csd.shape[1:]))

    def outline(self) -> Sea:
        """The mean of the channels' spectra, each of unit variance, in the form of a sea.

        Frequencies, chunks and windows are chosen from it as they are for any sea. Its peak is the
        mean frequency, since the highest density of a slow drift lies at 0.
        """
        density = (self.density / self.variance).mean(axis=1)
        mean = float(np.trapezoid(density * self.freq, self.freq)) or float(self.freq[-1]) / 2
        spreading = parametric_spreading(None, mean, constant(0.0))
        return Sea((System(Spectrum(self.freq, density, mean), 1.0, spreading),), math.inf, 1, 1)

    def support(self) -> tuple[float, float]:
        held = np.flatnonzero(self.density.any(axis=1))
        first, last = max(held[0] - 1, 0), min(held[-1] + 1, len(self.freq) - 1)
        return float(self.freq[first]), float(self.freq[last])

    def share_within(self, low: float, high: float) -> Floats:
        """Of each channel's variance."""
        return np.asarray((self.weights(np.array([low, high])) @ self.density)[0] / self.variance)
