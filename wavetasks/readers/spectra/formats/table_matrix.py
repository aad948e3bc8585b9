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
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.spectra.meaning import (
    density_conversion,
    frequency_unit,
    shown_unit,
    stated_angle_unit,
    to_degrees,
    to_hertz,
)
from wavetasks.readers.spectra.spectrum_tables import (
    MAX_WAVE_FREQUENCY,
    check_distinct_rows,
    read_density,
    table_sense,
)
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.units import is_density_unit, normalize_unit, split_header
from wavetasks.readers.vocabulary.waves import DENSITY, DIRECTION, as_from_direction
from wavetasks.recipe.sea import SpectrumFile

_CORNER_SEPARATOR = re.compile(
    r"\s*\\\s*|\s+/\s+|/(?=dir|freq|theta|period|omega|to_|from_)", re.IGNORECASE
)
_ANGLE_WORD = re.compile("dir|theta|θ|deg|toward", re.IGNORECASE)
# These mark a scatter diagram, or a row for each time.
_OTHER_CORNER = re.compile(r"(?<![a-z])(?:hs|hm0|t[pze]|height|time|date)(?![a-z])", re.IGNORECASE)
_LONGEST_PERIOD = 30  # s
# A squared length, and what follows it up to a closing bracket or a delimiter.
_DENSITY_UNIT = re.compile(r"(?<![A-Za-z])(?:[cm]?m|ft)(\^?2|²)[^\])\\,;\t]*")


class _Axis(NamedTuple):
    """One side of the matrix. Its label is empty if the corner does not give one."""

    label: str
    values: Floats


def _recognizes(table: Table) -> bool:
    """Return whether two or more numbers, and nothing else, follow the corner in the header."""
    corner, *top = table.headers
    if _OTHER_CORNER.search(corner) or len(top) < 2:
        return False
    if not all(is_number(cell.rstrip("°")) for cell in top):
        return False
    if corner or not all(map(is_number, [*top, *table.cells[:, 0]])):
        return True
    # With no corner, small numbers on both sides are the heights and periods of a scatter diagram.
    sides = np.append(table.numbers(0), [table.number(cell, str(table.path)) for cell in top])
    return not ((sides > 0) & (sides <= _LONGEST_PERIOD)).all()


def _convert(table: Table, section: SpectrumFile) -> xr.Dataset:
    """Return the one directional spectrum of a matrix."""
    freq_axis, dir_axis, density = _read_matrix(table)
    reading, (name, unit) = reading_of(table.path), split_header(freq_axis.label)
    # A unit of density in the corner belongs to the cells.
    freq_unit = frequency_unit(name, "" if is_density_unit(unit) else unit)
    if freq_unit not in (None, "hz", "rad/s", "s") or _is_other_axis(dir_axis.label):
        raise InputError(
            f"{table.path}: its corner {table.headers[0]!r} does not name frequencies and "
            "directions. For a spectrum, write 'frequency (Hz) \\ from_direction (deg)' there."
        )
    if not freq_unit:
        reading.assume("its frequencies were taken to be in Hz. Name their unit in the corner.")
    freq = to_hertz(freq_axis.values, freq_unit or "hz", str(table.path))
    density_unit = _density_unit(table)
    factor = density_conversion(section, density_unit, freq_unit or "hz", directional=True)
    if len(np.unique(dir_axis.values)) < len(dir_axis.values):
        raise InputError(f"{table.path}: a column of the matrix occurs twice. Remove one.")
    degrees = to_degrees(dir_axis.values, stated_angle_unit(dir_axis.label), str(table.path))
    reading.used |= {
        freq_axis.label or "one side": f"frequency, in {shown_unit(freq_unit or 'hz')}",
        dir_axis.label or "the other side": DIRECTION.name,
        "cells": f"{DENSITY.name}, in {section.unit or shown_unit(density_unit) or 'no unit'}",
    }
    sense = table_sense(table, dir_axis.label, section)
    axes = {"freq": freq, "dir": as_from_direction(degrees, sense)}
    return xr.Dataset({"efth": (("freq", "dir"), density * factor)}, axes)


def _is_other_axis(label: str) -> bool:
    """Return whether a label names something other than directions, as Tp or a heading does."""
    return bool(label) and (not _ANGLE_WORD.search(label) or "heading" in label.lower())


def _read_matrix(table: Table) -> tuple[_Axis, _Axis, Floats]:
    """Return the axes of frequency and of direction, and the density with shape (freq, dir)."""
    row_label, column_label, *_ = *_CORNER_SEPARATOR.split(table.headers[0]), ""
    column_values = [table.number(cell.rstrip("°"), str(table.path)) for cell in table.headers[1:]]
    density = np.column_stack([read_density(table, column) for column in range(1, table.n_columns)])
    rows, columns = _Axis(row_label, table.numbers(0)), _Axis(column_label, np.array(column_values))
    check_distinct_rows(table, rows.values, "row")
    if name := split_header(row_label)[0]:
        rows_are_directions = bool(_ANGLE_WORD.search(name))
    else:
        rows_are_directions = bool(rows.values.max() > MAX_WAVE_FREQUENCY > columns.values.max())
    if rows_are_directions:
        return columns, rows, density.T
    return rows, columns, density


def _density_unit(table: Table) -> str:
    """Return the first unit of density in the corner or a title, or an empty text."""
    for text in [table.headers[0], *table.preamble]:
        if match := _DENSITY_UNIT.search(text):
            return normalize_unit(match[0].strip('"'))
    return ""


FORMAT = table_format("matrix of frequency and direction", _recognizes, _convert)
