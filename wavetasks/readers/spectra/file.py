"""Measured spectra in the one form that every reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

# The share of the energy that may borrow its directions from neighbouring frequencies.
_MAX_UNDIRECTED = 0.02
_MAX_HS = 30.0  # m; the highest sea on record is near 20


@dataclass(frozen=True, eq=False)
class SpectraFile:
    """Every record of a file at one site, in time order. Missing values are NaN."""

    path: Path
    times: Array  # datetime64[s]; NaT if the file has none
    freq: Floats
    density: Floats  # (record, freq)
    moments: Complexes | None  # (record, freq, 2)
    bins: DirectionBins | None = None
    depths: Floats | None = None
    site: str = ""
    notes: tuple[str, ...] = ()
    flaws: Mapping[int, str] = field(default_factory=dict)  # that only the reader can see

    def index_of(self, record: int | datetime | str) -> int:
        count = len(self.times)
        if isinstance(record, datetime):
            if np.isnat(self.times).any():
                raise InputError(f"{self.path}: has no times. Give the record by its index.")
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

    def time(self, index: int) -> str:
        return "" if np.isnat(self.times[index]) else str(self.times[index])

    def fault(self, index: int) -> str | None:
        """Why a record cannot be used, if so."""
        if index in self.flaws:
            return self.flaws[index]
        density = self.density[index]
        for cause, bad in (("missing", ~np.isfinite(density)), ("negative", density < 0)):
            if bad.any():
                return f"has a {cause} value at {self.freq[bad][0]:g} Hz"
        energy = density * np.gradient(self.freq)
        if (hs := 4 * np.sqrt(energy.sum())) > _MAX_HS:
            return f"has an Hs of {hs:.3g} m, so its unit is wrong or it holds missing-value codes"
        if self.moments is not None:
            unknown = np.isnan(self.moments[index]).any(axis=1)
            if energy[unknown].sum() > _MAX_UNDIRECTED * energy.sum():
                share = energy[unknown].sum() / energy.sum()
                return f"lacks directions for {share:.0%} of its energy (or give from_direction)"
        return None

    def spectrum(self, index: int) -> MeasuredSpectrum:
        time = self.time(index)
        if fault := self.fault(index):
            by_distance = sorted(range(len(self.times)), key=lambda other: abs(other - index))
            usable = next((other for other in by_distance if not self.fault(other)), None)
            remedy = "No record is usable." if usable is None else f"Try record {usable}."
            when = f" ({time})" if time else ""
            raise InputError(f"{self.path}: record {index}{when} {fault}. {remedy}")
        moments = None if self.moments is None else self.moments[index]
        if moments is not None and np.isnan(moments).any(axis=1).all():
            moments = None
        bins = None
        # A truncated Fourier series goes negative, but its moments still hold.
        if self.bins and moments is not None and (self.bins.shares[index] >= 0).all():
            bins = DirectionBins(self.bins.edges, self.bins.shares[index].copy())
        depth = np.nan if self.depths is None else float(self.depths[index])
        known = depth if 0 < depth < np.inf else None
        density = self.density[index]
        return MeasuredSpectrum(
            self.freq, density, moments, time, bins, known, self.site, self.notes
        )
