"""A directional spectrum as a table with frequencies along one side and directions along the other.

The corner cell names the axis of the rows and then that of the columns, as in
`freq (Hz) / dir (deg)`. A backslash may stand for the slash.
"""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import with_notes
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.spectra.spectrum_tables import (
    MAX_WAVE_FREQUENCY,
    TO_DIRECTION_NAMES,
    check_distinct_rows,
    density_conversion,
    read_density,
    to_degrees,
)
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import FREQUENCY_NAMES, Table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.units import normalize_unit, split_header, unit_factor

_CORNER_SEPARATOR = re.compile(r"\s*\\\s*|\s+/\s+|/(?=dir|freq|theta)", re.IGNORECASE)
_ANGLE_WORD = re.compile("dir|theta|θ|deg", re.IGNORECASE)
# A squared length, and what follows it up to a closing bracket or a delimiter.
_DENSITY_UNIT = re.compile(r"(?<![A-Za-z])[cm]?m(\^?2|²)[^\])\\,;\t]*")


class _Axis(NamedTuple):
    """One side of the matrix. Its name and unit are empty if the corner does not give them."""

    name: str
    unit: str
    values: Floats


def _recognizes(table: Table) -> bool:
    """Return whether two or more numbers, and nothing else, follow the corner in the header."""
    return table.n_columns > 2 and all(is_number(cell.rstrip("°")) for cell in table.headers[1:])


def _convert(table: Table) -> xr.Dataset:
    """Return the one directional spectrum of a matrix."""
    freq_axis, dir_axis, density = _read_matrix(table)
    stated_unit = _frequency_unit(freq_axis)
    freq_unit = stated_unit or "hz"
    freq: Floats
    if freq_unit == "s":
        if (freq_axis.values <= 0).any():
            raise InputError(f"{table.path}: a period is not positive. Remove it.")
        freq = 1 / freq_axis.values
    else:
        freq = freq_axis.values * unit_factor("hz", freq_unit, table.headers[0])
    factor, notes = density_conversion(table, _density_unit(table), freq_unit, directional=True)
    if not stated_unit:
        notes.append("its frequencies were taken to be in Hz.")
    axes = {"freq": freq, "dir": _from_directions(table, dir_axis)}
    return with_notes(xr.Dataset({"efth": (("freq", "dir"), density * factor)}, axes), *notes)


def _read_matrix(table: Table) -> tuple[_Axis, _Axis, Floats]:
    """Return the axes of frequency and of direction, and the density with shape (freq, dir)."""
    labels = _CORNER_SEPARATOR.split(table.headers[0])
    column_label = labels[1] if len(labels) > 1 else ""
    column_values = [table.number(cell.rstrip("°"), str(table.path)) for cell in table.headers[1:]]
    density = np.column_stack([read_density(table, column) for column in range(1, table.n_columns)])
    rows = _Axis(*split_header(labels[0]), table.numbers(0))
    columns = _Axis(*split_header(column_label), np.array(column_values))
    check_distinct_rows(table, rows.values, "row")
    if rows.name:
        rows_are_directions = bool(_ANGLE_WORD.search(rows.name))
    else:
        rows_are_directions = bool(rows.values.max() > MAX_WAVE_FREQUENCY > columns.values.max())
    if rows_are_directions:
        return columns, rows, density.T
    return rows, columns, density


def _frequency_unit(axis: _Axis) -> str | None:
    """Return "hz", "rad/s" or "s" if the corner states that unit or its name implies it."""
    if axis.unit in FREQUENCY_NAMES:
        return axis.unit
    for unit, names in FREQUENCY_NAMES.items():
        if normalize_name(axis.name) in map(normalize_name, names):
            return unit
    return None


def _density_unit(table: Table) -> str:
    """Return the first unit of density in the corner or a title, or an empty text."""
    for text in [table.headers[0], *table.preamble]:
        if match := _DENSITY_UNIT.search(text):
            return normalize_unit(match[0].strip('"'))
    return ""


def _from_directions(table: Table, axis: _Axis) -> Floats:
    """Return the distinct directions that waves come from, in degrees."""
    degrees = to_degrees(table, axis.values, axis.unit if axis.unit in ("deg", "rad") else "")
    if len(np.unique(axis.values)) < len(axis.values):
        raise InputError(f"{table.path}: a column of the matrix occurs twice. Remove one.")
    if normalize_name(axis.name) in map(normalize_name, TO_DIRECTION_NAMES):
        return degrees + 180
    return degrees


FORMAT = table_format(_recognizes, _convert)
