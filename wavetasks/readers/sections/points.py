"""Read the points of a recipe from a table."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.speeds import speed_factor
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.tables.titles import note_unit_in_titles
from wavetasks.readers.vocabulary.points import (
    EASTING,
    HEADING,
    NORTHING,
    POINT_NAME,
    SPEED,
    X,
    Y,
    Z,
)
from wavetasks.readers.vocabulary.quantity import Quantity, match_names
from wavetasks.readers.vocabulary.records import REMARK

_KEYS = {X: "x", Y: "y", Z: "z", SPEED: "speed", HEADING: "heading"}


def read_points(path: Path) -> list[dict[str, Any]]:
    """Return each point of a table as `name`, `x`, `y` and perhaps `z`, `speed` and `heading`.

    They are in m, m/s and degrees. Without a column of names, the points are called p0, p1 and so
    on. A point at rest may have empty cells for its speed and heading.

    Raises:
        InputError: x or y is absent, a name is empty or repeated, two columns give one quantity,
            or the table has no z but has some other column of numbers.
    """
    table = read_table(path)
    reading = reading_of(path)
    reading.format = "table of points"
    reading.facts["points"] = f"{len(table):,}"
    columns = _match_columns(table)
    name_column = table.find(POINT_NAME.synonyms)
    if name_column is None:
        names = [f"p{row}" for row in range(len(table))]
    else:
        names = _read_names(table, name_column)
        table.record_use(name_column, "name")
    used = [name_column, *columns.values()]
    others = [c for c in range(table.n_columns) if c not in used and not table.is_row_number(c)]
    if Z not in columns:
        _check_no_other_numbers(table, others)
    table.leave_out(others)

    points: list[dict[str, Any]] = [{"name": name} for name in names]
    for quantity, column in columns.items():
        for point, value in zip(
            points, _read_values(table, column, quantity).tolist(), strict=True
        ):
            if not math.isnan(value):
                point[_KEYS[quantity]] = value
    return points


def _match_columns(table: Table) -> dict[Quantity, int]:
    """Return the column of each coordinate, and of speed and heading if the table has them."""
    found = match_names(table.names, (*_KEYS, EASTING, NORTHING), str(table.path))
    for axis, on_map in ((X, EASTING), (Y, NORTHING)):
        if axis not in found:
            found[axis] = table.column((*axis.synonyms, *on_map.synonyms))
    return {quantity: found[quantity] for quantity in _KEYS if quantity in found}


def _read_values(table: Table, column: int, quantity: Quantity) -> Floats:
    """Return a column in the unit of its quantity, and record its use."""
    unit = table.units[column]
    table.record_use(column, f"{quantity.name}, in {unit or quantity.unit}")
    if quantity is not SPEED:
        if not unit and quantity.unit == "m":
            note_unit_in_titles(table.preamble, table.path)
        return table.numbers(column, quantity.unit, gaps=quantity is HEADING)
    return table.numbers(column, gaps=True) * speed_factor(table, column)


def _check_no_other_numbers(table: Table, columns: list[int]) -> None:
    """Raise InputError for a headed column of numbers that would be ignored.

    It may hold depths under another name, and ignoring it would put every point at the surface.
    """
    for column in columns:
        name = table.names[column]
        is_label = REMARK.is_called(name) or POINT_NAME.is_called(name)
        if name and not is_label and is_number(table.cells[0, column]):
            raise InputError(
                f"{table.path}: {table.describe_column(column)} has no meaning here. Remove it, "
                "or add a column z (up from still water)."
            )


def _read_names(table: Table, column: int) -> list[str]:
    """Return the names of the points, which must be distinct and not empty."""
    names = table.text(column)
    counts = Counter(names)
    # From the end, so that the message points at a repetition and not at the first use.
    for row in reversed(range(len(names))):
        name = names[row]
        if not name or counts[name] > 1:
            cause = f"the name {name!r} occurs twice" if name else "no name"
            raise InputError(f"{table.describe_row(row)}: {cause}. Give each point its own.")
    return names
