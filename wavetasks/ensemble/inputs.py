"""The numbers that a recipe's files hold, and the named arrays in which they are stored.

The name, type, shape and bytes of the stored arrays enter the hash of an ensemble, so `to_arrays`
must keep giving what earlier releases gave. Only the wording of notes is free to change.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import xxhash

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.ensemble.reading import Reading
from wavetasks.recipe.identity import canonical_text
from wavetasks.responses.oscillator import RestoringTable
from wavetasks.responses.tables import QtfTable, ResponseTable, TransferTable
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.given import WaveList
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

CaseTable = Mapping[str, Array]  # what differs between cases: one column for each coordinate

UNKNOWN_MOMENT = 9  # stands for NaN in stored moments, whose magnitude is at most 1

# These arrays only feed warnings to the user, so they are stored but not hashed.
_NOTES = re.compile(r"joint/notes|records/(notes|skipped)|responses/\w+/guessed")


@dataclass(frozen=True, eq=False)
class RecordSeries:
    """The spectra of cases that are the records of one file."""

    density: Floats  # (case, freq), in m²/Hz
    depth: Floats  # (case,), in m; 0 where the file has none
    skipped: list[str]  # each record that was left out, with the reason
    notes: list[str]  # for the user
    moments: Complexes | None = None  # (case, freq, 2), with `UNKNOWN_MOMENT` in gaps
    bins: DirectionBins | None = None  # with shares of shape (case, freq, bin)

    def spectrum(self, case: int, first: MeasuredSpectrum, time: str) -> MeasuredSpectrum:
        """Return the spectrum of one case. `first` supplies what all records share."""
        moments = bins = None
        if self.moments is not None and (known := self.moments[case] != UNKNOWN_MOMENT).any():
            moments = np.where(known, self.moments[case], np.nan)
            # Negative shares come from a truncated Fourier series, of which only the moments hold.
            if self.bins and self.bins.shares[case].min() >= 0:
                bins = DirectionBins(self.bins.edges, self.bins.shares[case])
        depth = float(self.depth[case]) or None
        density = self.density[case]
        return replace(first, density=density, moments=moments, bins=bins, depth=depth, time=time)


@dataclass(frozen=True, eq=False)
class GaugeRecords:
    """Measured elevations that every member must follow."""

    values: Floats  # (time, gauge), in m; NaN in gaps
    step: float  # s


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that was read from a recipe's files."""

    spectra: Mapping[int, MeasuredSpectrum] = field(default_factory=dict)  # by wave system
    joint: CrossSpectrum | None = None
    cases: CaseTable = field(default_factory=dict)
    records: RecordSeries | None = None
    responses: Mapping[str, ResponseTable] = field(default_factory=dict)  # by name
    gauges: GaugeRecords | None = None
    readings: tuple[Reading, ...] = ()  # only for the user to read, so they are not hashed
    wave_lists: Mapping[int, WaveList] = field(default_factory=dict)  # by wave system
    restoring: Mapping[str, RestoringTable] = field(default_factory=dict)  # by oscillator

    def to_arrays(self) -> dict[str, Array]:
        """Return the numbers, but not `spectra`, as arrays with names such as `joint/csd`."""
        groups: dict[str, Mapping[str, Array | None]] = {"cases": self.cases}
        if self.joint:
            groups["joint"] = _joint_arrays(self.joint)
        if self.records:
            groups["records"] = _record_arrays(self.records)
        for name, table in self.responses.items():
            groups[f"responses/{name}"] = _table_arrays(table)
        for system, waves in self.wave_lists.items():
            groups[f"waves/{system}"] = waves.arrays()
        for name, curve in self.restoring.items():
            rows = np.array([curve.displacement, curve.restoring])
            groups[f"restoring/{name}"] = {"rows": rows, "units": np.array([curve.units])}
        if self.gauges:
            step = np.array([self.gauges.step])
            groups["condition"] = {"values": self.gauges.values, "step": step}
        return {
            f"{group}/{name}": array
            for group, arrays in groups.items()
            for name, array in arrays.items()
            if array is not None
        }

    @classmethod
    def from_arrays(
        cls, spectra: Mapping[int, MeasuredSpectrum], arrays: Mapping[str, Array]
    ) -> Self:
        """Undo `to_arrays`. Raises KeyError if an array is missing."""
        groups: dict[str, dict[str, Array]] = {}
        for key, array in arrays.items():
            group, _, name = key.rpartition("/")
            groups.setdefault(group, {})[name] = array
        joint, records, gauges = groups.get("joint"), groups.get("records"), groups.get("condition")
        return cls(
            spectra,
            joint=_joint_from(joint) if joint else None,
            cases=groups.get("cases", {}),
            records=_records_from(records) if records else None,
            responses={
                group.removeprefix("responses/"): _table_from(table)
                for group, table in groups.items()
                if group.startswith("responses/")
            },
            gauges=GaugeRecords(gauges["values"], float(gauges["step"][0])) if gauges else None,
            wave_lists={
                int(group.removeprefix("waves/")): WaveList(**columns)
                for group, columns in groups.items()
                if group.startswith("waves/")
            },
            restoring={
                group.removeprefix("restoring/"): RestoringTable(
                    curve["rows"][0], curve["rows"][1], str(curve["units"][0])
                )
                for group, curve in groups.items()
                if group.startswith("restoring/")
            },
        )

    def digest(self) -> str:
        """Return a SHA-256 over the numbers, names and units of the inputs, without their notes."""
        parts = {
            f"spectra/{system}": xxhash.xxh3_128_hexdigest(spectrum.identity())
            for system, spectrum in self.spectra.items()
        }
        for name, array in self.to_arrays().items():
            if not _NOTES.fullmatch(name):
                parts[name] = _array_digest(array)
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _array_digest(array: Array) -> str:
    """Return a text that identifies an array's content. Text counts in its canonical form."""
    if array.dtype.kind == "U":
        return json.dumps([canonical_text(text) for text in array.tolist()])
    content = np.ascontiguousarray(array).ravel().view(np.uint8)
    return f"{array.dtype.str} {array.shape} {xxhash.xxh3_128_hexdigest(content.data)}"


def _joint_arrays(joint: CrossSpectrum) -> dict[str, Array]:
    return {
        "freq": joint.freq,
        "csd": joint.csd,
        "names": np.array(joint.names, str),
        "units": np.array(joint.units, str),
        "notes": np.array(joint.notes, str),
    }


def _joint_from(arrays: Mapping[str, Array]) -> CrossSpectrum:
    names, units, notes = (arrays[key].tolist() for key in ("names", "units", "notes"))
    return CrossSpectrum(arrays["freq"], arrays["csd"], names, units, notes)


def _record_arrays(records: RecordSeries) -> dict[str, Array | None]:
    return {
        "density": records.density,
        "depth": records.depth,
        "skipped": np.array(records.skipped, str),
        "notes": np.array(records.notes, str),
        "moments": records.moments,
        "edges": records.bins.edges if records.bins else None,
        "shares": records.bins.shares if records.bins else None,
    }


def _records_from(arrays: Mapping[str, Array]) -> RecordSeries:
    return RecordSeries(
        arrays["density"],
        arrays["depth"],
        arrays["skipped"].tolist(),
        arrays["notes"].tolist(),
        arrays.get("moments"),
        DirectionBins(arrays["edges"], arrays["shares"]) if "shares" in arrays else None,
    )


def _table_arrays(table: ResponseTable) -> dict[str, Array | None]:
    values: dict[str, Array | None]
    if isinstance(table, QtfTable):
        values = {"sum": table.sum, "difference": table.difference}
    else:
        values = {"values": table.values}
    return {
        "freq": table.freq,
        "heading": table.heading,
        **values,
        "guessed": None if table.heading is None else np.array([table.symmetry_guessed]),
        "units": np.array([table.units]) if table.units else None,
    }


def _table_from(arrays: Mapping[str, Array]) -> ResponseTable:
    freq, heading = arrays["freq"], arrays.get("heading")
    guessed = "guessed" in arrays and bool(arrays["guessed"][0])
    units = str(arrays["units"][0]) if "units" in arrays else ""
    if "values" in arrays:
        return TransferTable(freq, arrays["values"], heading, guessed, units)
    return QtfTable(freq, arrays.get("sum"), arrays.get("difference"), heading, guessed, units)
