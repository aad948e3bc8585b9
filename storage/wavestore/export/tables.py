"""Export as CSV: time series at points, or the wave components that make them up."""

import csv
import math
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
import xarray as xr

from wavestore.export.selection import Selection, buffered_values
from wavetasks.dataset.in_memory import components_of
from wavetasks.errors import InputError
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.spectra.spreading import from_direction_of

_BATCH_VALUES = 2**18  # chosen: values formatted at once


def _escape_formula(cell: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    start = unicodedata.normalize("NFKC", cell).lstrip()[:1]
    return f"'{cell}" if start and start in "=+-@" else cell


def _write_header(file: TextIO, cells: Sequence[str]) -> None:
    """Write the header row so that a spreadsheet reads every cell as text."""
    if not "".join(cells).isascii():
        # Without a byte order mark, Excel reads other alphabets in its own code page.
        file.write("\ufeff")
    # Where Excel splits at semicolons, one inside a name starts a cell too.
    guarded = (";".join(map(_escape_formula, cell.split(";"))) for cell in cells)
    csv.writer(file, lineterminator="\n").writerow(guarded)


def _index_columns(selection: Selection) -> list[str]:
    """Return which of "case" and "member" need a column, because several are chosen."""
    return [dim for dim in ("case", "member") if selection.data.sizes[dim] > 1]


def _row_prefix(selection: Selection, case: int, member: int) -> str:
    """Return the cells of the index columns for one realization, each followed by a comma."""
    indices = {"case": case, "member": member}
    return "".join(f"{indices[dim]}," for dim in _index_columns(selection))


def write_series(selection: Selection, path: Path) -> list[str]:
    """Write a row for each time of each realization, and return an empty list of notes.

    Raises:
        InputError: The selection is a whole grid.
    """
    data = selection.data
    if any("x" in array.dims for array in data.data_vars.values()):
        raise InputError("a CSV holds points, not a grid. Give --point x,y, or export to .nc.")
    labels: list[str] = []
    for array in data.data_vars.values():
        labels.extend(_column_labels(array, with_field=len(data) > 1))
    time = data["time"].values
    batch_rows = _BATCH_VALUES // len(labels) + 1
    with path.open("w", encoding="utf-8", newline="") as file:
        _write_header(file, [*_index_columns(selection), "time (s)", *labels])
        for case, member in selection.realizations():
            realization = data.sel(case=case, member=member).transpose("time", ...)
            variables = realization.data_vars.values()
            arrays = [time, *(buffered_values(array, path.parent) for array in variables)]
            # Nine digits reproduce a float32 exactly.
            row_format = _row_prefix(selection, case, member) + "%.12g" + ",%.9g" * len(labels)
            for rows in spans(range(len(time)), batch_rows):
                columns = [values[as_slice(rows)].reshape(len(rows), -1) for values in arrays]
                np.savetxt(file, np.hstack(columns), row_format)
    return []


def unit_of(series: xr.DataArray) -> str:
    """Return the unit of one series: its channel's in a joint process, or else its variable's."""
    channel_unit = series["channel_units"].item() if "channel_units" in series.coords else ""
    return str(channel_unit or series.attrs.get("units", ""))


def _column_labels(array: xr.DataArray, with_field: bool) -> Iterator[str]:
    """Yield a heading for each series of a variable, such as "pile u z=-5 (m s-1)"."""
    dims = [dim for dim in array.dims if dim not in ("case", "member", "time")]
    for position in np.ndindex(*(array.sizes[dim] for dim in dims)):
        indices = dict(zip(dims, position, strict=True))
        coords = {dim: array[dim].values[index] for dim, index in indices.items()}
        words = [str(value) for dim, value in coords.items() if dim != "z"]
        if with_field or not words:
            words.append(str(array.name))
        if "z" in coords:
            words.append(f"z={coords['z']:g}")
        if unit := unit_of(array.isel(indices)):
            words.append(f"({unit})")
        yield " ".join(words)


def first_order_waves(selection: Selection, case: int, member: int) -> xr.Dataset:
    """Return a member's wave components, with phases at the chosen point if there is one."""
    waves = components_of(selection.ensemble, case, member)
    return shift_origin_to_point(waves, selection) if selection.choice.points else waves


def shift_origin_to_point(waves: xr.Dataset, selection: Selection) -> xr.Dataset:
    """Return the components with their phases referred to the selection's one point.

    Raises:
        InputError: There are several points, or the point moves.
    """
    if selection.data.sizes["point"] > 1:
        raise InputError("--point: a table of waves has one origin. Give one point, or none.")
    if selection.moves:
        raise InputError("--point: it moves, so it cannot be the origin of waves. Leave it out.")
    x, y = (selection.data[axis].values.item() for axis in "xy")
    return waves.assign(phase=waves["phase"] + waves["kx"] * x + waves["ky"] * y)


def refuse_series_choices(selection: Selection) -> None:
    """Raise InputError if fields or times were chosen, which a table of components cannot have."""
    selection.refuse_field_choice("these are the waves themselves")
    if selection.choice.start or selection.choice.stop < math.inf:
        raise InputError("--start and --stop: the waves hold for all times. Leave them out.")


def is_second_order(selection: Selection) -> bool:
    """Return whether the stored sea has bound waves."""
    return selection.ensemble.recipe.order == 2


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
            waves = first_order_waves(selection, case, member)
            columns = [waves[name.split()[0]].values for name in header]
            columns.append(from_direction_of(np.arctan2(waves["ky"].values, waves["kx"].values)))
            row_format = _row_prefix(selection, case, member) + ",".join(["%.17g"] * len(columns))
            np.savetxt(file, np.column_stack(columns), row_format)
    return first_order_notes(selection)
