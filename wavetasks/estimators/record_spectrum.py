"""The spectrum of a record with gaps. Segments lie between the gaps, and never across one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.estimators.curves import Curves, spectrum_curves
from wavetasks.estimators.welch import Welch, welch_for
from wavetasks.spectra.spectrum import mean_period, peak_frequency

# A Hann window leaves tide and drift in the first two bins.
SLOW_BINS = 2
MAX_SLOW_SHARE = 0.02


def runs(mask: Array) -> list[slice]:
    """Each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def stretches(values: Floats, least: int = 1) -> list[slice]:
    """Those of at least so many samples in which no channel of (time, ...) has a gap."""
    whole = np.asarray(~np.isnan(values).reshape(len(values), -1).any(axis=1))
    return [each for each in runs(whole) if each.stop - each.start >= least]


def usual_stretch(values: Floats) -> int:
    """Half of the samples lie in stretches at least this long."""
    lengths = np.sort([0] + [each.stop - each.start for each in stretches(values)])
    return int(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)])


@dataclass(frozen=True, eq=False)
class RecordSpectrum:
    series: Floats  # about its mean, NaN in gaps
    welch: Welch

    @cached_property
    def curves(self) -> Curves:
        parts = stretches(self.series, self.welch.segment)
        return sum((spectrum_curves(self.series[None, at], self.welch) for at in parts), Curves())

    @cached_property
    def density(self) -> Floats:
        """Scaled to the variance of all samples, since windows weigh them unevenly."""
        shape = self.curves.measured["spectrum"]
        return np.asarray(shape * np.nanvar(self.series) / (shape.sum() * self.welch.bin_width))

    @property
    def waves(self) -> tuple[Floats, Floats]:
        """Frequency and density, without tide and drift."""
        return self.welch.freq[SLOW_BINS:], self.density[SLOW_BINS:]

    @property
    def slow_share(self) -> float:
        return float(self.density[:SLOW_BINS].sum() / self.density.sum())

    @property
    def peak(self) -> float:
        return peak_frequency(*self.waves)

    def period(self, name: str) -> float:
        return mean_period(*self.waves, name)


def record_spectrum(values: Floats, step: float) -> RecordSpectrum | None:
    """None if the record is flat, or its stretches hold too few waves."""
    length = usual_stretch(values)
    if length < 64 or np.nanmin(values) == np.nanmax(values):
        return None
    series = values - np.nanmean(values)
    rough = RecordSpectrum(series, Welch(2 ** (length.bit_length() - 2), step))
    if not (power := rough.curves.measured["spectrum"][SLOW_BINS:]).any():
        return None
    # The third of an octave with most energy sets the segment. The first bins count for less,
    # because a tide leaks into them.
    freq = rough.welch.freq[SLOW_BINS:]
    thirds = np.floor(3 * np.log2(freq / freq[0]) + 1e-9).astype(int)
    weighted = np.bincount(thirds, power * np.minimum(np.arange(1, len(freq) + 1) / 8, 1) ** 4)
    welch = welch_for(float(freq[thirds == weighted.argmax()].mean()), length, step)
    return RecordSpectrum(series, welch) if welch else None
