"""A weighted sum over sites as a time series, from its sinusoids or its noise, in float64."""

import math

import numba
import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.methods.model import FilteredNoise
from wavetasks.numerics.indexing import spans
from wavetasks.spectra.lattice import Lattice

_LONGEST_STRETCH = 2**20
_SHORT_PERIOD = 2**15
_TOLERANCE = 1e-8


def sinusoid_series(omega: Floats, sums: Complexes, lattice: Lattice, time: range) -> Complexes:
    """Return ½ Σ [sums[0] exp(-i omega t) + sums[1] exp(i omega t)] at the samples `time`.

    For real signals Re c exp(-i omega t), that is their weighted sum if `sums` holds Σ w c and
    Σ w conj(c).
    """
    angles = np.concatenate([omega, -omega]) * lattice.step
    stretches = spans(time, _LONGEST_STRETCH)
    return np.concatenate([_sum_by_taylor(angles, sums.ravel() / 2, lattice, s) for s in stretches])


def real_series(omega: Floats, amplitude: Complexes, lattice: Lattice, time: range) -> Floats:
    """Return Re Σ amplitude exp(-i omega t) at the samples `time`."""
    in_bins = omega * (lattice.period / (2 * np.pi))
    bins = np.rint(in_bins).astype(int)
    is_periodic = np.abs(in_bins - bins).max() < _TOLERANCE and bins.min() >= 0
    if is_periodic and 2 * bins.max() < lattice.length <= 4 * max(len(time), _SHORT_PERIOD):
        # The real part of a transform is the transform of half its spectrum and the mirror image.
        spectrum = np.bincount(bins, amplitude.real) + 1j * np.bincount(bins, amplitude.imag)
        spectrum[1:] /= 2
        return np.asarray(
            fft.hfft(spectrum, lattice.length).take(np.arange(time.start, time.stop), mode="wrap")
        )
    stretches = spans(time, _LONGEST_STRETCH)
    angles = omega * lattice.step
    return np.concatenate([_sum_by_taylor(angles, amplitude, lattice, s).real for s in stretches])


def _sum_by_taylor(
    angles: Floats, amplitude: Complexes, lattice: Lattice, time: range
) -> Complexes:
    """Return Σ amplitude exp(-i angle n) for n in `time`.

    Each angle is that of an FFT bin plus a small rest, whose exponential is a Taylor series in n.
    Every term of that series is one FFT.
    """
    half = len(time) // 2
    size = fft.next_fast_len(2 * len(time))
    # The bins of the repeat period leave no rest, if the frequencies lie on them.
    if len(time) <= lattice.length <= 2 * size:
        in_bins = angles * (lattice.length / (2 * np.pi))
        if np.abs(in_bins - np.rint(in_bins)).max(initial=0) < _TOLERANCE:
            size = lattice.length
    nearest = np.rint(angles * (size / (2 * np.pi)))
    rest, bins = angles - nearest * (2 * np.pi / size), nearest.astype(np.int64) % size

    largest_phase, terms = float(np.abs(rest).max(initial=0)) * half, 1
    while largest_phase**terms / math.factorial(terms) > 10 * _TOLERANCE:
        terms += 1
    offsets = np.arange(len(time)) - half
    coefficient = amplitude * np.exp(-1j * angles * (time.start + half))
    series, power = np.zeros(len(time), complex), np.ones(len(time))
    for term in range(1, terms + 1):
        series += power * np.fft.fft(_gather_term(coefficient, rest, bins, size, term))[offsets]
        power = power * offsets
    return series


@numba.njit(cache=True, nogil=True)
def _gather_term(
    coefficient: Complexes, rest: Floats, bins: Ints, size: int, term: int
) -> Complexes:
    """Return the coefficients summed in their bins, and turn them into those of the next term."""
    spectrum = np.zeros(size, np.complex128)
    for line in range(len(bins)):
        spectrum[bins[line]] += coefficient[line]
        coefficient[line] *= complex(0, -rest[line] / term)
    return spectrum


def filtered_series(definition: FilteredNoise, time: range) -> Complexes:
    """Return filtered noise at the samples `time`, by one convolution over all of them."""
    impulse, lead, noise = definition
    needed = range(time.start + lead - len(impulse) + 1, time.stop + lead)
    size = fft.next_fast_len(len(needed))
    spectrum = np.zeros(size, complex)
    for source, response in enumerate(impulse.T):
        spectrum += fft.fft(response, size) * fft.fft(noise(needed, source), size)
    return np.asarray(fft.ifft(spectrum)[len(impulse) - 1 : len(needed)])
