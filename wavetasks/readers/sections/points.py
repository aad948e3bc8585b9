"""Read the points of a recipe from a table."""

from collections import Counter
from pathlib import Path
from typing import Any

from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table, read_table

_NAME_HEADERS = ("name", "point", "id", "label", "gauge", "station")
_X_HEADERS = ("x", "east", "easting")
_Y_HEADERS = ("y", "north", "northing")


def read_points(path: Path) -> list[dict[str, Any]]:
    """Return each point of a table as `name`, `x`, `y` and, if the table has it, `z`.

    Coordinates are in metres. Without a column of names, the points are called p0, p1 and so on.

    Raises:
        InputError: x or y is absent, a name is empty or repeated, or the table has no z but has
            some other column of numbers.
    """
    table = read_table(path)
    columns = {"x": table.column(_X_HEADERS), "y": table.column(_Y_HEADERS)}
    name_column = table.find(_NAME_HEADERS)
    if table.has("z"):
        columns["z"] = table.column("z")
    else:
        _check_no_other_numbers(table, [name_column, *columns.values()])
    if name_column is None:
        names = [f"p{row}" for row in range(len(table))]
    else:
        names = _read_names(table, name_column)
    coordinates = {axis: table.numbers(column, "m").tolist() for axis, column in columns.items()}
    return [
        {"name": name, **{axis: values[row] for axis, values in coordinates.items()}}
        for row, name in enumerate(names)
    ]


def _check_no_other_numbers(table: Table, used_columns: list[int | None]) -> None:
    """Raise InputError for a headed column of numbers that would be ignored.

    It may hold depths under another name, and ignoring it would put every point at the surface.
    """
    for column, cell in enumerate(table.cells[0]):
        if column not in used_columns and table.headers[column] and is_number(cell):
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
