"""Welch's spectral estimator with a Hann window and half overlap, and its response to one wave."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.indexing import as_slice, spans

# All these values are chosen.
MAX_TRIAD_BIN = 128  # the highest bin of a bispectrum
FINE_STEPS = 6  # steps to a bin, on the grid of theoretical triads
_SPECTRUM_PERIODS = 25  # peak periods in a segment
_TRIAD_PERIODS = 12.5  # the same, for a bispectrum
_MIN_PERIODS = 5  # the fewest peak periods in any segment
_MIN_SEGMENT = 32  # samples
_BATCH_VALUES = 2**21  # samples transformed at once, to bound memory
_BATCH_WAVES = 4096  # waves whose leakage is computed at once
_LEAKAGE_BINS = 12  # beyond this many bins a wave leaks under 2e-7 of its energy
_POLE_OFFSET = 1e-8  # bins by which a whole offset is moved, to avoid zero over zero


def hann(length: int) -> Floats:
    """Return the periodic Hann window of `length` samples."""
    return np.asarray(np.sin(np.pi * np.arange(length) / length) ** 2)


@dataclass(frozen=True)
class Welch:
    """Welch's estimator for one segment length and sampling rate."""

    segment: int  # samples in a segment; even
    step: float  # s between samples

    @property
    def freq(self) -> Floats:
        """The frequency of each bin in Hz, from 0 to the Nyquist frequency."""
        return np.arange(self.segment // 2 + 1) * self.bin_width

    @property
    def bin_width(self) -> float:
        """The spacing of the bins, in Hz."""
        return 1 / (self.segment * self.step)

    def segments(self, samples: int) -> int:
        """Return the number of half-overlapping segments in a series of `samples`."""
        return samples // (self.segment // 2) - 1

    def transform(self, series: Floats) -> Complexes:
        """Return the Fourier amplitudes of each segment, from (..., time) to (..., segment, bin).

        A squared modulus is the variance in its bin. On average these sum to that of the series.
        """
        window = hann(self.segment)
        window = (window * math.sqrt(2 / (self.segment * (window**2).sum()))).astype(series.dtype)
        segments = sliding_window_view(series, self.segment, axis=-1)[..., :: self.segment // 2, :]
        spectra: Complexes = fft.rfft(segments * window, workers=1)
        spectra[..., [0, -1]] *= math.sqrt(0.5)  # 0 Hz and Nyquist have no negative counterpart
        return spectra

    def batches(self, series: Floats) -> Iterator[tuple[slice, Complexes]]:
        """Yield the `transform` of (member, probe, time) in batches, with their members.

        A batch has a bounded size: several short members, or some segments of a long one.
        """
        n_members, n_probes, n_samples = series.shape
        n_segments = self.segments(n_samples)
        hop = self.segment // 2
        batch_segments = max(1, _BATCH_VALUES // (n_probes * self.segment))
        batch_members = max(1, batch_segments // max(1, n_segments))
        for members in map(as_slice, spans(range(n_members), batch_members)):
            for segments in spans(range(n_segments), batch_segments):
                times = slice(segments.start * hop, (segments.stop + 1) * hop)
                yield members, self.transform(series[members, :, times])

    def matrix(self, series: Floats) -> Complexes:
        """Return the covariance in each bin, from (channel, time) to (bin, channel, channel).

        The phase of entry (i, j) has the sign of `scipy.signal.csd(series[i], series[j])`.
        """
        total = np.zeros((len(self.freq), len(series), len(series)), complex)
        for _, spectra in self.batches(series[None]):
            by_bin = np.ascontiguousarray(spectra[0].transpose(2, 0, 1), complex)
            total += by_bin.conj() @ by_bin.swapaxes(1, 2)
        return np.asarray(total / self.segments(series.shape[1]), complex)

    def gains(self, freq: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return the fraction of each wave's variance that falls in each bin; shape (bin, wave).

        The first matrix is for an auto-spectrum or co-spectrum. The second is for a quadrature
        spectrum, in which leakage past 0 Hz or the Nyquist frequency changes sign.
        """
        length = self.segment
        position = freq / self.bin_width
        neighbours = np.arange(-_LEAKAGE_BINS, _LEAKAGE_BINS + 1, dtype=np.int32)
        bins = np.rint(position).astype(np.int32)[:, None] + neighbours
        batches = map(as_slice, spans(range(len(freq)), _BATCH_WAVES))
        fraction = np.concatenate(
            [self.amplitude_gain(bins[waves] - position[waves, None]) ** 2 for waves in batches]
        )

        # Fold negative frequencies, and those above Nyquist, into the one-sided spectrum.
        bins %= length
        sign = np.where(bins > 0, np.sign(length // 2 - bins), 0)
        rows = np.minimum(bins, length - bins).ravel()
        column_starts = np.arange(len(freq) + 1) * len(neighbours)
        shape = length // 2 + 1, len(freq)
        auto = sparse.csc_array((fraction.ravel(), rows, column_starts), shape)
        quadrature = sparse.csc_array(((fraction * sign).ravel(), rows, column_starts), shape)
        return auto.tocsr(), quadrature.tocsr()

    def amplitude_gain(self, offset: Floats) -> Floats:
        """Return the window's transform `offset` bins from a wave, with a sum of squares of 1."""
        is_whole = np.abs(offset - np.rint(offset)) < _POLE_OFFSET
        angle = np.pi * np.where(is_whole, np.rint(offset) + _POLE_OFFSET, offset)
        # The transform of a Hann window is that of a rectangular one, taken at three adjacent bins.
        middle, below, above = (
            1 / np.tan((angle + shift) / self.segment) for shift in (0, -np.pi, np.pi)
        )
        return np.asarray(np.sin(angle) * (2 * middle - below - above) / (self.segment * 6**0.5))


def welch_for(
    peak: float, samples: int, step: float, periods: float = _SPECTRUM_PERIODS
) -> Welch | None:
    """Return an estimator whose segment is a power of two near `periods` peak periods.

    The segment is shortened until the record holds three. The result is None if it then spans too
    few periods or samples.

    Args:
        peak: The peak frequency, in Hz.
        samples: The length of the record.
        step: The time between samples, in s.
        periods: The preferred number of peak periods in a segment.
    """
    period_samples = 1 / (peak * step)
    preferred = max(_MIN_SEGMENT, 2 ** round(math.log2(periods * period_samples)))
    longest = 2 ** max(0, samples.bit_length() - 2)
    segment = min(preferred, longest)
    if segment < max(_MIN_SEGMENT, _MIN_PERIODS * period_samples):
        return None
    return Welch(segment, step)


def triad_welch(peak: float, samples: int, step: float) -> Welch | None:
    """Return the estimator for a bispectrum, with the arguments of `welch_for`.

    Its segments are shorter, since the number of cells grows as the square of their length.
    """
    return welch_for(peak, samples, step, periods=_TRIAD_PERIODS)
