"""Sinusoids at one point, summed at instants that may lie between and before the stored samples."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.kernels.time_nufft import STRETCH_SAMPLES, sum_lines
from wavetasks.spectra.lattice import Lattice

_ON_BIN = 1e-8  # of the spacing of the lattice
_LONGEST_PERIOD = 16  # chosen: an FFT of a whole period is used up to this many times the instants


class Instants(NamedTuple):
    """The times j step / refinement, for j in `indices`, where step is that of the store."""

    indices: range
    refinement: int = 1


def sum_sinusoids(
    omega: Floats, amplitudes: Complexes, lattice: Lattice, instants: Instants
) -> Floats:
    """Return Re Σ amplitudes (signal, sinusoid) exp(-i omega t) in float32; (signal, instant)."""
    indices, length = instants.indices, lattice.length * instants.refinement
    in_bins = omega * (lattice.period / (2 * np.pi))
    bins = np.rint(in_bins).astype(int)
    is_periodic = (
        np.abs(in_bins - bins).max() < _ON_BIN and 0 <= bins.min() <= bins.max() < length / 2
    )
    if is_periodic and length <= _LONGEST_PERIOD * max(len(indices), STRETCH_SAMPLES):
        spectra = np.zeros((len(amplitudes), length // 2 + 1), np.complex64)
        for spectrum, amplitude in zip(spectra, amplitudes, strict=True):
            np.add.at(spectrum, bins, (amplitude.conj() / 2).astype(np.complex64))
        spectra[:, 0] *= 2  # the mean has no mirror image
        return _repeated(fft.irfft(spectra, length, norm="forward", workers=1), indices)

    # Stretches are cut from time 0, so that an instant has the same bits whatever is asked for.
    series, step = np.empty((len(amplitudes), len(indices)), np.float32), lattice.step
    sum_lines(omega, amplitudes, step / instants.refinement, STRETCH_SAMPLES, indices, series.T)
    return series


def _repeated(period: Floats, indices: range) -> Floats:
    """Return the samples `indices` of series (signal, sample) that repeat without end."""
    length = period.shape[1]
    starts = range(indices.start - indices.start % length, indices.stop, length)
    parts = [period[:, max(0, indices.start - start) : indices.stop - start] for start in starts]
    return np.concatenate(parts, axis=1)
