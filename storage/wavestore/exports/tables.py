"""Export as CSV: time series at points, or the wave components that make them up."""

import csv
import io
import itertools
import math
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from wavestore.exports.selection import Selection, values_of
from wavestore.exports.sheet import Cell, Sheet, unit_of
from wavetasks.arrays import Floats
from wavetasks.dataset.in_memory import components_of
from wavetasks.errors import InputError
from wavetasks.spectra.spreading import from_direction_of

_ELEVATIONS = ("elevation", "elevation_linear", "series")  # in order of preference


def _escape_formula(cell: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    start = unicodedata.normalize("NFKC", cell).lstrip()[:1]
    return f"'{cell}" if start and start in "=+-@" else cell


def _csv_line(cells: Sequence[Cell]) -> str:
    """Return a line without its ending, in which a spreadsheet reads all text as text."""
    # Where Excel splits at semicolons, one inside a name starts a cell too.
    guarded = (
        ";".join(map(_escape_formula, cell.split(";"))) if isinstance(cell, str) else cell
        for cell in cells
    )
    line = io.StringIO()
    csv.writer(line).writerow(guarded)
    return line.getvalue().removesuffix("\r\n")


def _write_header(file: TextIO, headings: Sequence[str], labels: Iterable[Cell] = ()) -> None:
    """Write the first row. `labels` are the cells below it that may be text."""
    if not all(str(cell).isascii() for cell in (*headings, *labels)):
        # Without a byte order mark, Excel reads other alphabets in its own code page.
        file.write("\ufeff")
    file.write(f"{_csv_line(headings)}\n")


def _index_columns(selection: Selection) -> list[str]:
    """Return which of "case" and "member" need a column, because several are chosen."""
    return [dim for dim in ("case", "member") if selection.data.sizes[dim] > 1]


def _row_prefix(selection: Selection, case: int, member: int) -> str:
    """Return the cells of the index columns for one realization, each followed by a comma."""
    indices = {"case": case, "member": member}
    return "".join(f"{indices[dim]}," for dim in _index_columns(selection))


def write_series(selection: Selection, path: Path) -> list[str]:
    """Write the table of a selection, and return an empty list of notes.

    Raises:
        InputError: The selection is a whole grid.
    """
    sheet = Sheet(selection, labelled=selection.choice.labels or selection.choice.wide)
    with path.open("w", encoding="utf-8", newline="") as file:
        _write_header(file, sheet.headings, itertools.chain(*sheet.leading.values()))
        for leading, time, values in sheet.batches(path.parent):
            prefix = f"{_csv_line(leading)}," if leading else ""
            # Nine digits reproduce a float32 exactly.
            row_format = "%.12g" + ",%.9g" * values.shape[1] + "\n"
            rows = np.column_stack([time, values]).tolist()
            file.writelines(prefix + row_format % tuple(row) for row in rows)
    return []


def stored_elevation(selection: Selection) -> Floats:
    """Return the selection's one elevation series, in m; shape (time,).

    Raises:
        InputError: Another field was chosen, or the series is not in m.
    """
    names = [name for name in _ELEVATIONS if name in selection.data]
    if not names or len(selection.choice.fields) > 1:
        raise InputError("--field: this format holds one elevation. Leave it out.")
    array = selection.data[names[0]]
    if (unit := unit_of(array) or "m") != "m":
        raise InputError(f"{names[0]} is in {unit}, and this format holds an elevation in m.")
    return np.asarray(values_of(array), float).ravel()


def origin_of(selection: Selection) -> tuple[float, float]:
    """Return the x and y to which phases refer: those of the chosen point, if there is one.

    Raises:
        InputError: There are several points, or the point moves.
    """
    if not (selection.choice.points or selection.is_series):
        return 0.0, 0.0
    if selection.data.sizes["point"] > 1:
        raise InputError("--point: a table of waves has one origin. Give one point, or none.")
    if selection.moves:
        raise InputError("--point: it moves, so it cannot be the origin of waves. Leave it out.")
    return selection.data["x"].values.item(), selection.data["y"].values.item()


def refuse_series_choices(selection: Selection) -> None:
    """Raise InputError if fields or times were chosen, which a table of components cannot have."""
    selection.refuse_field_choice("these are the waves themselves")
    if selection.choice.start or selection.choice.stop < math.inf:
        raise InputError("--start and --stop: the waves hold for all times. Leave them out.")


def is_second_order(selection: Selection) -> bool:
    """Return whether the stored sea is a list of first-order waves with their bound waves."""
    sea = selection.ensemble.recipe.sea
    return sea is not None and sea.order == 2


def first_order_notes(selection: Selection) -> list[str]:
    """Return the note that an export leaves out the bound waves, if the sea has any."""
    if is_second_order(selection):
        return ["The file holds the first-order waves alone."]
    return []


def write_components(selection: Selection, path: Path) -> list[str]:
    """Write a row for each first-order wave of each realization, and return notes for the user.

    The elevation is the sum of amplitude cos(kx x + ky y - omega t + phase) over the rows.
    """
    refuse_series_choices(selection)
    header = ["omega (rad/s)", "kx (rad/m)", "ky (rad/m)", "amplitude (m)", "phase (rad)"]
    with path.open("w", encoding="utf-8", newline="") as file:
        _write_header(file, [*_index_columns(selection), *header, "from_direction (deg)"])
        for case, member in selection.realizations():
            waves = components_of(selection.ensemble, case, member)
            x, y = origin_of(selection)
            waves["phase"] = waves["phase"] + waves["kx"] * x + waves["ky"] * y
            columns = [waves[name.split()[0]].values for name in header]
            columns.append(from_direction_of(np.arctan2(waves["ky"].values, waves["kx"].values)))
            row_format = _row_prefix(selection, case, member) + ",".join(["%.17g"] * len(columns))
            np.savetxt(file, np.column_stack(columns), row_format)
    return first_order_notes(selection)
