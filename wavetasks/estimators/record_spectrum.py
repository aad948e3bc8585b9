"""The spectrum of a record with gaps. Segments lie between the gaps, and never across one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.estimators.curves import Curves, spectrum_curves
from wavetasks.estimators.welch import Welch, welch_for
from wavetasks.spectra.spectrum import mean_period, peak_frequency

SLOW_BINS = 2  # derived: a Hann window leaves tide and drift in the first two bins
MAX_SLOW_SHARE = 0.02  # chosen: a larger fraction of the variance in those bins draws a warning
_MIN_SAMPLES = 64  # chosen: the shortest usual stretch that gives a spectrum
# Chosen: a tide leaks beyond the slow bins, so the search for the peak weights this many more bins
# by a ramp of this power.
_RAMP_BINS = 8
_RAMP_POWER = 4


def runs(mask: Array) -> list[slice]:
    """Return the slice of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def stretches(values: Floats, min_samples: int = 1) -> list[slice]:
    """Return the slices of at least `min_samples` in which no channel has a gap.

    `values` has the shape (time, ...), with NaN in gaps.
    """
    complete = np.asarray(~np.isnan(values).reshape(len(values), -1).any(axis=1))
    return [run for run in runs(complete) if run.stop - run.start >= min_samples]


def usual_stretch(values: Floats) -> int:
    """Return the length such that half of the samples lie in stretches at least that long."""
    lengths = np.sort([0] + [stretch.stop - stretch.start for stretch in stretches(values)])
    return int(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)])


@dataclass(frozen=True, eq=False)
class RecordSpectrum:
    """Welch's estimate for one channel of a measured record."""

    series: Floats  # with its mean removed; NaN in gaps
    welch: Welch

    @cached_property
    def curves(self) -> Curves:
        """The sums over all segments, as a report draws them."""
        parts = stretches(self.series, self.welch.segment)
        return sum(
            (spectrum_curves(self.series[None, part], self.welch) for part in parts), Curves()
        )

    @cached_property
    def density(self) -> Floats:
        """The spectral density in each bin, in units²/Hz.

        It is scaled to the variance of all samples, since the windows weigh them unevenly.
        """
        shape = self.curves.measured["spectrum"]
        return np.asarray(shape * np.nanvar(self.series) / (shape.sum() * self.welch.bin_width))

    @property
    def waves(self) -> tuple[Floats, Floats]:
        """The frequencies in Hz and their densities, without the bins of tide and drift."""
        return self.welch.freq[SLOW_BINS:], self.density[SLOW_BINS:]

    @property
    def slow_share(self) -> float:
        """The fraction of the variance that is tide or drift."""
        return float(self.density[:SLOW_BINS].sum() / self.density.sum())

    @property
    def peak(self) -> float:
        """The peak frequency of the waves, in Hz."""
        return peak_frequency(*self.waves)

    def period(self, name: str) -> float:
        """Return the mean period "tz", "te" or "t1", in s."""
        return mean_period(*self.waves, name)


def record_spectrum(values: Floats, step: float) -> RecordSpectrum | None:
    """Return the spectrum of one channel, with segments that suit its peak period.

    The result is None if the record is flat, or if its stretches hold too few waves.

    Args:
        values: Shape (time,), with NaN in gaps.
        step: The time between samples, in s.
    """
    length = usual_stretch(values)
    if length < _MIN_SAMPLES or np.nanmin(values) == np.nanmax(values):
        return None
    series = values - np.nanmean(values)
    # A first estimate finds the peak. Its segment is the longest power of two that fits twice.
    pilot = RecordSpectrum(series, Welch(2 ** (length.bit_length() - 2), step))
    power = pilot.curves.measured["spectrum"][SLOW_BINS:]
    if not power.any():
        return None
    peak = _strongest_third_octave(pilot.welch.freq[SLOW_BINS:], power)
    welch = welch_for(peak, length, step)
    return RecordSpectrum(series, welch) if welch else None


def _strongest_third_octave(freq: Floats, power: Floats) -> float:
    """Return the mean frequency of the third of an octave that holds the most energy."""
    # The small addition keeps exact octaves from rounding down.
    bands = np.floor(3 * np.log2(freq / freq[0]) + 1e-9).astype(int)
    weights = np.minimum(np.arange(1, len(freq) + 1) / _RAMP_BINS, 1) ** _RAMP_POWER
    band_power = np.bincount(bands, power * weights)
    return float(freq[bands == band_power.argmax()].mean())
