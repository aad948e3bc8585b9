"""A recipe's points, from a table."""

from collections import Counter
from pathlib import Path
from typing import Any

from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import read_table

_NAMES = ("name", "point", "id", "label", "gauge", "station")
_AXES = {"x": ("x", "east", "easting"), "y": ("y", "north", "northing"), "z": ("z",)}


def read_points(path: Path) -> list[dict[str, Any]]:
    """With the keys `name`, `x`, `y` and, if the table has it, `z`."""
    table = read_table(path)
    columns = {axis: table.column(_AXES[axis]) for axis in "xy"}
    named = table.find(_NAMES)
    if (height := table.find(_AXES["z"])) is not None:
        columns["z"] = height
    else:
        # A column of depths that was passed over would put every point at the surface.
        for column, cell in enumerate(table.cells[0]):
            if (
                column not in (named, *columns.values())
                and table.headers[column]
                and is_number(cell)
            ):
                raise InputError(
                    f"{path}: {table.label(column)} has no meaning here. Remove it, or add a "
                    "column z (up from still water)."
                )
    names = [f"p{row}" for row in range(len(table))] if named is None else table.text(named)
    counts = Counter(names)
    for row in reversed(range(len(names))):
        if not names[row] or counts[names[row]] > 1:
            cause = f"the name {names[row]!r} occurs twice" if names[row] else "no name"
            raise InputError(f"{table.place(row)}: {cause}. Give each point its own.")
    values = {axis: table.numbers(column, "m").tolist() for axis, column in columns.items()}
    return [
        {"name": name, **{axis: values[axis][row] for axis in values}}
        for row, name in enumerate(names)
    ]
