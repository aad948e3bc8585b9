"""Say what any input file holds and how it would be read, with no recipe."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from wavetasks.errors import InputError
from wavetasks.readers.files import check_readable
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.hydrodynamics.detection import describe_transfer_file
from wavetasks.readers.readings import collect_readings, reading_of
from wavetasks.readers.sections.cases import read_case_table
from wavetasks.readers.sections.points import read_points
from wavetasks.readers.series.records import read_records
from wavetasks.readers.spectra.detection import read_spectra
from wavetasks.readers.spectra.formats import time_series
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
    errors = {}
    for kind, describe in _KINDS.items():
        with collect_readings():
            try:
                figures = describe(section)
            except InputError as error:
                if (
                    reading_of(section.path).format not in ("", time_series.FORMAT.name)
                    and kind in _CERTAIN
                ):
                    raise
                errors[kind] = error
                continue
            if figures is not None:
                return {"kind": kind, **asdict(reading_of(section.path)), **figures}
    causes = (
        f"  as {kind}: {str(error).removeprefix(f'{path}: ')}" for kind, error in errors.items()
    )
    raise InputError("\n".join([f"{path}: no reader can use this file.", *causes]))


def _responses(section: SpectrumFile) -> Figures | None:
    return {} if describe_transfer_file(section.path) else None


def _spectra(section: SpectrumFile) -> Figures | None:
    """Describe the record that the section names, or by default the first usable one."""
    file, reading = read_spectra(section, directions=True), reading_of(section.path)
    if "channels" in reading.facts:
        return None  # It is a record, whose spectrum was estimated.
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


def _cases(section: SpectrumFile) -> Figures | None:
    columns = read_case_table(section.path, _ANY_SEA)
    return {"cases": len(columns["hs"] if "hs" in columns else next(iter(columns.values())))}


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


# The first that can read a file describes it.
_KINDS: dict[str, Callable[[SpectrumFile], Figures | None]] = {
    "responses": _responses,
    "spectra": _spectra,
    "cases": _cases,
    "records": _records,
    "points": _points,
}
_CERTAIN = ("responses", "spectra")  # Their readers name a format only once they are sure of it.
