"""Measured spectra in the one form that every reader returns."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError

# The share of the energy that may borrow its directions from neighbouring frequencies.
_MAX_UNDIRECTED = 0.02


@dataclass(frozen=True, eq=False)
class MeasuredSpectrum:
    """One record.

    `moments[f, n - 1]` is the mean of exp(i n from_direction) at each frequency, NaN if unknown.
    """

    freq: Floats  # Hz, ascending
    density: Floats  # m²/Hz
    moments: Complexes | None
    time: str  # ISO 8601 in UTC, or empty

    def identity(self) -> bytes:
        """The numbers that shape a sea, for the hash of a job."""
        moments = np.zeros(0, complex) if self.moments is None else self.moments
        # Rounded, because the last bit of a sine differs between machines.
        turned = np.nan_to_num(moments, nan=9).astype(np.complex128).view(float).round(9) + 0.0
        return b"".join(
            np.asarray(each, "<f8").tobytes() for each in (self.freq, self.density, turned)
        )


@dataclass(frozen=True, eq=False)
class SpectraFile:
    """Every record of a file, in time order. Missing values are NaN."""

    path: Path
    times: Array  # datetime64[s]
    freq: Floats
    density: Floats  # (record, freq)
    moments: Complexes | None  # (record, freq, 2)

    def index_of(self, record: int | datetime | str) -> int:
        count = len(self.times)
        if isinstance(record, datetime):
            gaps = np.abs(self.times - np.datetime64(record, "s"))
            if gaps.min() > np.timedelta64(0, "s"):
                raise InputError(
                    f"{self.path}: no record at {record.isoformat()}. "
                    f"The nearest is at {self.times[gaps.argmin()]}."
                )
            return int(gaps.argmin())
        index = record if isinstance(record, int) else -1
        if not -count <= index < count:
            raise InputError(f"{self.path}: no record {index}. Choose from 0 to {count - 1}.")
        return index % count

    def fault(self, index: int) -> str | None:
        """Why a record cannot be used, if so."""
        density = self.density[index]
        for cause, bad in (("missing", ~np.isfinite(density)), ("negative", density < 0)):
            if bad.any():
                return f"has a {cause} value at {self.freq[bad][0]:g} Hz"
        if self.moments is not None:
            energy = density * np.gradient(self.freq)
            unknown = np.isnan(self.moments[index]).any(axis=1)
            if energy[unknown].sum() > _MAX_UNDIRECTED * energy.sum():
                share = energy[unknown].sum() / energy.sum()
                return f"lacks directions for {share:.0%} of its energy (or give from_direction)"
        return None

    def spectrum(self, index: int) -> MeasuredSpectrum:
        if fault := self.fault(index):
            by_distance = sorted(range(len(self.times)), key=lambda other: abs(other - index))
            usable = next((other for other in by_distance if not self.fault(other)), None)
            remedy = "No record is usable." if usable is None else f"Try record {usable}."
            raise InputError(f"{self.path}: record {index} ({self.times[index]}) {fault}. {remedy}")
        moments = None if self.moments is None else self.moments[index]
        if moments is not None and np.isnan(moments).any(axis=1).all():
            moments = None
        return MeasuredSpectrum(self.freq, self.density[index], moments, str(self.times[index]))
