"""Say what any input file holds and how it would be read, with no recipe."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wavetasks.ensemble.reading import Reading
from wavetasks.errors import InputError
from wavetasks.readers.files import check_readable
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.hydrodynamics.detection import describe_transfer_file
from wavetasks.readers.readings import collect_readings, reading_of
from wavetasks.readers.sections.cases import read_case_table
from wavetasks.readers.sections.points import read_points
from wavetasks.readers.series.records import read_records
from wavetasks.readers.spectra.detection import read_spectra
from wavetasks.recipe.checking import checked
from wavetasks.recipe.sea import SeaState, SpectrumFile
from wavetasks.text import counted

Figures = dict[str, Any]  # numbers for programs, beside the words of the reading

# Case tables are read against a sea. This one has every parameter that a single system can have.
_ANY_SEA = SeaState.model_validate(
    {
        "systems": [
            {
                "spectrum": {"kind": "jonswap", "hs": 1, "tp": 10},
                "spreading": {"kind": "cos2s", "s": 10},
            }
        ]
    }
)


def inspect_file(path: Path, settings: Sequence[str] = ()) -> dict[str, Any]:
    """Return a file's `kind`, the fields of its `Reading`, and a few figures.

    Args:
        path: The file.
        settings: Keys of a file spectrum that settle how it is read, each as `key=value`.

    Raises:
        InputError: No reader can use the file. The message gives the cause for each.
    """
    keys = {key.strip(): value for key, _, value in (each.partition("=") for each in settings)}
    section = checked(SpectrumFile, {**keys, "kind": "file", "path": path}, "--set", {})
    check_readable(section.path)
    refuse_foreign_format(section.path)
    kinds_by_cause: dict[str, dict[str, None]] = defaultdict(dict)
    for kind, describe in _READERS:
        with collect_readings():
            reading = reading_of(path)
            try:
                figures = describe(section)
            except InputError as error:
                if kind in _CERTAIN and reading.format and not _is_record(reading):
                    raise
                kinds_by_cause[str(error).removeprefix(str(path)).lstrip(":, ")][kind] = None
                continue
        if figures is not None:
            return {"kind": kind, **asdict(reading), **figures}
    causes = (f"  as {' or '.join(kinds)}: {cause}" for cause, kinds in kinds_by_cause.items())
    raise InputError("\n".join([f"{path}: cannot be read.", *causes]))


def _is_record(reading: Reading) -> bool:
    """Return whether the reader of spectra took a file for a time series."""
    return "time series" in reading.format


def _responses(section: SpectrumFile) -> Figures | None:
    return {} if describe_transfer_file(section.path) else None


def _spectra(section: SpectrumFile) -> Figures | None:
    """Describe the record that the section names, or by default the first usable one."""
    file, reading = read_spectra(section, directions=True), reading_of(section.path)
    if _is_record(reading):
        return None
    usable = [index for index in range(len(file.times)) if not file.fault(index)]
    index = (
        usable[0]
        if usable and "record" not in section.model_fields_set
        else file.index_of(section.record)
    )
    spectrum = file.spectrum(index)
    reading.facts["record taken"] = file.describe(index)
    if unusable := len(file.times) - len(usable):
        first = next(other for other in range(len(file.times)) if file.fault(other))
        reading.facts["unusable"] = (
            f"{counted(unusable, 'record')}; record {first} {file.fault(first)}"
        )
    return {
        "records": len(file.times),
        "sites": file.sites,
        "record": index,
        "time": spectrum.time or None,
        "hs": file.hs(index),
        "from_direction": file.from_direction(index),
        "depth": spectrum.depth,
    }


def _points(section: SpectrumFile) -> Figures | None:
    return {"points": len(read_points(section.path))}


def _cases(section: SpectrumFile, needed: str | None = None) -> Figures | None:
    columns = read_case_table(section.path, _ANY_SEA)
    if needed and needed not in columns:
        return None
    return {"cases": len(next(iter(columns.values())))}


def _records(section: SpectrumFile) -> Figures | None:
    records = read_records(section.path, rate=section.rate, unit=section.unit)
    heights = {
        name: 4 * float(np.nanstd(values))
        for name, unit, values in zip(records.names, records.units, records.values.T, strict=True)
        if unit in ("m", "") and np.isfinite(values).any()
    }
    if heights:
        listed = (f"{name} {height:.3g}" for name, height in heights.items())
        reading_of(section.path).facts["4 x std"] = ", ".join(listed)
    return {"samples": len(records.values), "rate": 1 / records.step, "hs": heights}


# The first that can read a file describes it. A record may have a depth or a direction, so without
# heights a table of cases comes last.
_READERS: tuple[tuple[str, Callable[[SpectrumFile], Figures | None]], ...] = (
    ("responses", _responses),
    ("spectra", _spectra),
    ("cases", partial(_cases, needed="hs")),
    ("records", _records),
    ("points", _points),
    ("cases", _cases),
)
_CERTAIN = ("responses", "spectra")  # Their readers name a format only once they are sure of it.
