"""The records of a spectrum file at one site, in the form that every format is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.directions import bins_of_narrow_sea
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

# The share of the energy that may take its directions from neighbouring frequencies.
_MAX_SHARE_WITHOUT_DIRECTIONS = 0.02
_MAX_HS = 30.0  # m; the highest sea on record is near 20 m


def is_frequency_axis(freq: Floats) -> bool:
    """Return whether there are two or more frequencies, all finite, ascending and not negative."""
    return bool(len(freq) >= 2 and freq[0] >= 0 and (np.diff(freq) > 0).all() and freq[-1] < np.inf)


@dataclass(frozen=True, eq=False)
class SpectraFile:
    """Every record of a file at one site, in time order. Missing values are NaN."""

    path: Path
    times: Array  # datetime64[s]; shape (record,); NaT if the file has no times
    freq: Floats  # Hz, ascending
    density: Floats  # m²/Hz; shape (record, freq)
    moments: Complexes | None  # first and second circular moments; shape (record, freq, 2)
    bins: DirectionBins | None = None  # if the file resolves directions
    depths: Floats | None = None  # m; shape (record,)
    site: str = ""  # in words, if the file has several
    sites: int = 1  # how many the file has
    # Faults that only the reader can see, by record.
    flaws: Mapping[int, str] = field(default_factory=dict)

    def index_of(self, record: int | datetime | str) -> int:
        """Return the index, from 0, of a record that is given by index, by time or as "latest".

        A negative index counts from the end. InputError is raised if there is no such record.
        """
        if isinstance(record, datetime):
            return self._index_at(record)
        count = len(self.times)
        index = record if isinstance(record, int) else -1
        if not -count <= index < count:
            raise InputError(f"{self.path}: no record {index}. Choose from 0 to {count - 1}.")
        return index % count

    def _index_at(self, time: datetime) -> int:
        """Return the index of the record at exactly this time."""
        if np.isnat(self.times).any():
            raise InputError(f"{self.path}: has no times. Give the record by its index.")
        offsets = np.abs(self.times - np.datetime64(time, "s"))
        nearest = int(offsets.argmin())
        if offsets[nearest] > np.timedelta64(0, "s"):
            raise InputError(
                f"{self.path}: no record at {time.isoformat()}. "
                f"The nearest is at {self.times[nearest]}."
            )
        return nearest

    def time(self, index: int) -> str:
        """Return the time of a record in ISO 8601, or an empty text if it has none."""
        return "" if np.isnat(self.times[index]) else str(self.times[index])

    def _bin_variance(self, index: int) -> Floats:
        return np.asarray(self.density[index] * np.gradient(self.freq))

    def hs(self, index: int) -> float:
        """Return the significant wave height of a record without faults, in metres."""
        return float(4 * np.sqrt(np.maximum(self._bin_variance(index).sum(), 0)))

    def describe(self, index: int) -> str:
        """Return the number, time, height, peak period and direction of a usable record."""
        when = f" ({self.time(index)} UTC)" if self.time(index) else ""
        words = [f"Hs {self.hs(index):.3g} m"]
        if peak := self.freq[self.density[index].argmax()]:
            words.append(f"highest density at {1 / peak:.3g} s")
        if (direction := self.from_direction(index)) is not None:
            words.append(f"from {round(direction) % 360}°")
        if self.depths is not None and 0 < self.depths[index] < np.inf:
            words.append(f"depth {self.depths[index]:g} m")
        return f"{index}{when}: {', '.join(words)}"

    def from_direction(self, index: int) -> float | None:
        """Return a record's mean direction in degrees, weighted by energy, if it has one."""
        if self.moments is None:
            return None
        first = np.nan_to_num(self.moments[index, :, 0]) @ self._bin_variance(index)
        return float(np.degrees(np.angle(first)) % 360) if first else None

    def fault(self, index: int) -> str | None:
        """Return why a record cannot be used, as words to follow "record 3", or None if it can."""
        if index in self.flaws:
            return self.flaws[index]
        density = self.density[index]
        for cause, invalid in (("missing", ~np.isfinite(density)), ("negative", density < 0)):
            if invalid.any():
                return f"has a {cause} value at {self.freq[invalid][0]:g} Hz"
        bin_variance, hs = self._bin_variance(index), self.hs(index)
        variance = bin_variance.sum()
        if hs > _MAX_HS:
            return f"has an Hs of {hs:.3g} m, so its unit is wrong or it holds missing-value codes"
        if self.moments is not None:
            without_directions = bin_variance[np.isnan(self.moments[index]).any(axis=1)].sum()
            if without_directions > _MAX_SHARE_WITHOUT_DIRECTIONS * variance:
                share = without_directions / variance
                return f"lacks directions for {share:.0%} of its energy (or give from_direction)"
        return None

    def spectrum(self, index: int) -> MeasuredSpectrum:
        """Return one record. If it is unusable, raise InputError naming the nearest usable one."""
        if fault := self.fault(index):
            raise self._fault_error(index, fault)
        moments = None
        if self.moments is not None and not np.isnan(self.moments[index]).any(axis=1).all():
            moments = self.moments[index]
        bins = None
        # Bins made from a truncated Fourier series can be negative. Their moments are still valid.
        if self.bins and moments is not None and (self.bins.shares[index] >= 0).all():
            bins = DirectionBins(self.bins.edges, self.bins.shares[index].copy())
        elif moments is not None:
            bins = bins_of_narrow_sea(moments[:, 0], self._bin_variance(index))
        depth = None
        if self.depths is not None and 0 < self.depths[index] < np.inf:
            depth = float(self.depths[index])
        return MeasuredSpectrum(
            freq=self.freq,
            density=self.density[index],
            moments=moments,
            time=self.time(index),
            bins=bins,
            depth=depth,
            site=self.site,
        )

    def _fault_error(self, index: int, fault: str) -> InputError:
        """Return the error to raise for an unusable record."""
        by_distance = sorted(range(len(self.times)), key=lambda other: abs(other - index))
        usable = next((other for other in by_distance if not self.fault(other)), None)
        remedy = "No record is usable." if usable is None else f"Try record {usable}."
        when = f" ({self.time(index)})" if self.time(index) else ""
        return InputError(f"{self.path}: record {index}{when} {fault}. {remedy}")
