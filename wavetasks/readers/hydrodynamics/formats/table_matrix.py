"""A matrix of complex RAOs, with frequencies down the side and headings along the top.

A corner that names both axes, such as `heading / period`, may also give them the other way round.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavetasks.readers.hydrodynamics.axes import (
    FREQUENCY_CHOICES,
    MAX_RADIANS,
    heading_in_degrees,
    labelled_frequency,
)
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.titles import note_titles
from wavetasks.readers.hydrodynamics.value_columns import note_real_values
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.responses import HEADING, RAO, split_per_wave
from wavetasks.readers.vocabulary.units import parse_unit, split_header
from wavetasks.readers.vocabulary.waves import FREQUENCIES

_AXIS_SEPARATOR = re.compile(r"[\\/|]|\s(?:vs\.?|x|by)\s")
_ANGLE_WITH_UNIT = re.compile(r"(.*?\d)\s?(°|º|deg|rad)", re.IGNORECASE)
_MAX_CORNER_LENGTH = 200


def _top_row(table: Table) -> tuple[str, list[str]]:
    """Return the corner and the other cells of the top row, which may have been read as data."""
    corner, *cells = table.headers if table.has_header else table.cells[0].tolist()
    return corner, cells


def _fits(request: Request) -> bool:
    """Return whether a table has numbers along the top, beside a corner that is not one."""
    corner, cells = _top_row(request.table)
    numbers = [_split_angle(cell)[0] for cell in cells]
    return bool(cells) and all(map(is_number, numbers)) and not is_number(corner)


def _is_certain(request: Request) -> bool:
    """Return whether a matrix is not a directional spectrum or a scatter diagram."""
    corner, _ = _top_row(request.table)
    is_complex = any(re.search(r"\d[ij]", cell) for cell in request.table.cells[-1].tolist())
    is_over_headings = "heading" in corner.lower() and _names(_axis_labels(corner)[0], FREQUENCIES)
    return is_complex or is_over_headings or RAO.is_called(split_header(corner)[0])


def _split_angle(cell: str) -> tuple[str, str]:
    """Return the number and the unit in a cell such as "90°". The unit may be ""."""
    match = _ANGLE_WITH_UNIT.fullmatch(cell[:_MAX_CORNER_LENGTH])
    return (match[1], parse_unit(match[2])) if match else (cell, "")


def _axis_labels(corner: str) -> tuple[str, str, bool]:
    """Return the labels of the frequencies and headings, and whether headings run down the side."""
    for separator in _AXIS_SEPARATOR.finditer(corner[:_MAX_CORNER_LENGTH]):
        side, top = corner[: separator.start()].strip(), corner[separator.end() :].strip()
        if _names(top, [HEADING]):
            return side, top, False
        if _names(side, [HEADING]) and _names(top, FREQUENCIES):
            return top, side, True
    return ("", corner, False) if _names(corner, [HEADING]) else (corner, "", False)


def _names(label: str, quantities: Sequence[Quantity]) -> bool:
    """Return whether a label, less its unit, names one of some quantities."""
    name, _ = split_header(label)
    return any(quantity.is_called(name) for quantity in quantities)


def _read(request: Request) -> Rows:
    """Return the cells as rows. Without labels, frequencies are in rad/s."""
    table = request.table
    request.reading.format = "matrix of RAOs"
    note_titles(request)
    corner, cells = _top_row(table)
    if not table.has_header:
        table = replace(table, cells=table.cells[1:], line_numbers=table.line_numbers[1:])
    if not len(table):
        raise request.error("a row of headings but no values. Check the file.")
    numbers, top_units = zip(*map(_split_angle, cells), strict=True)
    top = np.array([table.number(number, f"{table.path}, top row") for number in numbers])
    values = np.transpose([table.complexes(column) for column in range(1, table.n_columns)])
    freq_label, heading_label, is_turned = _axis_labels(corner)
    side = table.numbers(0)
    freq, heading, values = (top, side, values.T) if is_turned else (side, top, values)

    heading_unit = split_header(heading_label)[1] or max(top_units)
    if not (corner or request.section.frequency_as) and np.abs(heading).max() > MAX_RADIANS:
        raise request.error(
            "not a known table of RAOs, since its corner is empty. Write frequency_hz, omega_rad_s "
            f"or period_s there, or set {FREQUENCY_CHOICES}."
        )
    name, unit = split_header(freq_label)
    if freq_label == corner:
        unit = table.units[0]  # It may stand in a row of units.
    if RAO.is_called(name) or split_per_wave(unit)[2]:
        value_unit, name, unit, freq_label = unit, "", "", ""
    else:
        value_unit = ""
    freq = labelled_frequency(request, freq, name, unit, freq_label)
    heading = heading_in_degrees(request, heading, heading_unit, heading_label or "top row", "rad")
    request.reading.used["cells"] = f"complex RAO ({value_unit or 'no unit'})"
    note_real_values(request, values)
    freq, heading = (grid.ravel() for grid in np.meshgrid(freq, heading, indexing="ij"))
    return Rows({RAO: values.ravel()}, (freq,), (heading,), value_unit, stores_unit=False)


FORMAT = Format(_fits, _read, _is_certain)
