"""Welch's estimator with a Hann window and half overlap, and what it makes of a single wave."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.indexing import as_slice, spans

_MIN_PERIODS = 5
_MIN_SEGMENT = 32
_BATCH_VALUES = 2**21
MAX_TRIAD_BIN = 128
FINE_STEPS = 6  # in a bin, of the grid on which theoretical triads are gathered
_REACH = 12  # bins beyond which a wave leaks under 2e-7 of its energy


def hann(length: int) -> Floats:
    return np.asarray(np.sin(np.pi * np.arange(length) / length) ** 2)


@dataclass(frozen=True)
class Welch:
    segment: int  # samples; even
    step: float

    @property
    def freq(self) -> Floats:
        return np.arange(self.segment // 2 + 1) * self.bin_width

    @property
    def bin_width(self) -> float:
        return 1 / (self.segment * self.step)

    def segments(self, samples: int) -> int:
        return samples // (self.segment // 2) - 1

    def transform(self, series: Floats) -> Complexes:
        """From (..., time) to (..., segment, bin). Squared sizes are variances, and sum over
        the bins to the variance of the series."""
        window = hann(self.segment)
        window = (window * math.sqrt(2 / (self.segment * (window**2).sum()))).astype(series.dtype)
        pieces = sliding_window_view(series, self.segment, axis=-1)[..., :: self.segment // 2, :]
        spectra: Complexes = fft.rfft(pieces * window, workers=1)
        spectra[..., [0, -1]] *= math.sqrt(0.5)
        return spectra

    def batches(self, series: Floats) -> Iterator[tuple[slice, Complexes]]:
        """`transform` of (member, probe, time) in parts of bounded size, with their members."""
        members, probes, samples = series.shape
        segments, hop = self.segments(samples), self.segment // 2
        batch = max(1, _BATCH_VALUES // (probes * self.segment))
        for who in map(as_slice, spans(range(members), max(1, batch // max(1, segments)))):
            for part in spans(range(segments), batch):
                yield who, self.transform(series[who, :, part.start * hop : (part.stop + 1) * hop])

    def matrix(self, series: Floats) -> Complexes:
        """From (channel, time) to covariances as (bin, channel, channel), signed as SciPy's."""
        total = np.zeros((len(self.freq), len(series), len(series)), complex)
        for _, spectra in self.batches(series[None]):
            by_bin = np.ascontiguousarray(spectra[0].transpose(2, 0, 1), complex)
            total += by_bin.conj() @ by_bin.swapaxes(1, 2)
        return np.asarray(total / self.segments(series.shape[1]), complex)

    def gains(self, freq: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The share of each wave's variance that each bin sees, as (bin, wave): in a spectrum,
        and in a quadrature spectrum, where what leaks past 0 or Nyquist changes sign."""
        length, position = self.segment, freq / self.bin_width
        bins = np.rint(position).astype(np.int32)[:, None] + np.arange(
            -_REACH, _REACH + 1, dtype=np.int32
        )
        share = np.concatenate(
            [
                self.amplitude_gain(bins[at : at + 4096] - position[at : at + 4096, None]) ** 2
                for at in range(0, len(freq), 4096)
            ]
        )
        bins %= length
        sign = np.sign(length // 2 - bins) * (bins > 0)
        starts = np.arange(len(freq) + 1) * bins.shape[1]
        structure = np.minimum(bins, length - bins).ravel(), starts
        shape = length // 2 + 1, len(freq)
        auto, quadrature = (
            sparse.csc_array((values.ravel(), *structure), shape).tocsr()
            for values in (share, share * sign)
        )
        return auto, quadrature

    def amplitude_gain(self, offset: Floats) -> Floats:
        """The window's transform `offset` bins from a wave. Its squares sum to 1 over the bins."""
        # Whole offsets give zero over zero, and a nudge their limit.
        angle = np.pi * np.where(
            np.abs(offset - np.rint(offset)) < 1e-8, np.rint(offset) + 1e-8, offset
        )
        middle, below, above = (
            1 / np.tan((angle + turn) / self.segment) for turn in (0, -np.pi, np.pi)
        )
        return np.asarray(np.sin(angle) * (2 * middle - below - above) / (self.segment * 6**0.5))


def welch_for(peak: float, samples: int, step: float, periods: float = 25) -> Welch | None:
    """Segments of about so many peak periods, or None if the record cannot hold three of five."""
    period = 1 / (peak * step)
    wanted = max(_MIN_SEGMENT, 2 ** round(math.log2(periods * period)))
    segment = min(wanted, 2 ** max(0, samples.bit_length() - 2))
    return Welch(segment, step) if segment >= max(_MIN_SEGMENT, _MIN_PERIODS * period) else None


def triad_welch(peak: float, samples: int, step: float) -> Welch | None:
    """Shorter segments, since the cells of a bispectrum grow as the square of their length."""
    return welch_for(peak, samples, step, periods=12.5)
