"""CSV: series at points, and the waves that make them up."""

import csv
import math
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
import xarray as xr

from wavestore.export.selection import Selection, spilled
from wavetasks.api import components_of
from wavetasks.errors import InputError
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.spectra.spreading import from_direction_of

_ROW_VALUES = 2**18


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    start = unicodedata.normalize("NFKC", cell).lstrip()[:1]
    return f"'{cell}" if start and start in "=+-@" else cell


def _write_header(file: TextIO, cells: Sequence[str]) -> None:
    # Without the mark, Excel reads other alphabets in its own code page.
    file.write("" if "".join(cells).isascii() else "\ufeff")
    # Where Excel splits at semicolons, one inside a name starts a cell too.
    guarded = (";".join(map(_as_text, cell.split(";"))) for cell in cells)
    csv.writer(file, lineterminator="\n").writerow(guarded)


def _keys(selection: Selection) -> list[str]:
    return [dim for dim in ("case", "member") if selection.data.sizes[dim] > 1]


def _prefix(selection: Selection, case: int, member: int) -> str:
    return "".join(f"{case if dim == 'case' else member}," for dim in _keys(selection))


def write_series(selection: Selection, path: Path) -> list[str]:
    data, time = selection.data, selection.data["time"].values
    if any("x" in array.dims for array in data.data_vars.values()):
        raise InputError("a CSV holds points, not a grid. Give --point x,y, or export to .nc.")
    labels = [label for array in data.data_vars.values() for label in _labels(array, len(data) > 1)]
    with path.open("w", encoding="utf-8", newline="") as file:
        _write_header(file, [*_keys(selection), "time (s)", *labels])
        for case, member in selection.realizations():
            one = data.sel(case=case, member=member).transpose("time", ...)
            arrays = [spilled(array, path.parent) for array in one.data_vars.values()]
            row = _prefix(selection, case, member) + "%.12g" + ",%.9g" * len(labels)
            for part in map(as_slice, spans(range(len(time)), _ROW_VALUES // len(labels) + 1)):
                columns = [each[part].reshape(len(time[part]), -1) for each in (time, *arrays)]
                np.savetxt(file, np.hstack(columns), row)
    return []


def unit_of(series: xr.DataArray) -> str:
    """Of one series. The channels of a joint process each have their own."""
    own = series["channel_units"].item() if "channel_units" in series.coords else ""
    return str(own or series.attrs.get("units", ""))


def _labels(array: xr.DataArray, with_field: bool) -> Iterator[str]:
    dims = [dim for dim in array.dims if dim not in ("case", "member", "time")]
    for place in np.ndindex(*(array.sizes[dim] for dim in dims)):
        at = {dim: array[dim].values[index] for dim, index in zip(dims, place, strict=True)}
        words = [str(value) for dim, value in at.items() if dim != "z"]
        words += [str(array.name)] if with_field or not words else []
        words += [f"z={at['z']:g}"] if "z" in at else []
        unit = unit_of(array.isel(dict(zip(dims, place, strict=True))))
        yield " ".join(words) + (f" ({unit})" if unit else "")


def first_order_waves(selection: Selection, case: int, member: int) -> xr.Dataset:
    """With the chosen point, if there is one, as the origin."""
    waves = components_of(selection.ensemble, case, member)
    return seen_from_point(waves, selection) if selection.choice.points else waves


def seen_from_point(waves: xr.Dataset, selection: Selection) -> xr.Dataset:
    if selection.data.sizes["point"] > 1:
        raise InputError("--point: a table of waves has one origin. Give one point, or none.")
    if selection.moves:
        raise InputError("--point: it moves, so it cannot be the origin of waves. Leave it out.")
    x, y = (selection.data[axis].values.item() for axis in "xy")
    return waves.assign(phase=waves["phase"] + waves["kx"] * x + waves["ky"] * y)


def refuse_series_choices(selection: Selection) -> None:
    selection.refuse_field_choice("these are the waves themselves")
    if selection.choice.start or selection.choice.stop < math.inf:
        raise InputError("--start and --stop: the waves hold for all times. Leave them out.")


def linear_only(selection: Selection) -> list[str]:
    sea = selection.ensemble.recipe.sea
    return ["The file holds the first-order waves alone."] if sea and sea.order == 2 else []


def write_components(selection: Selection, path: Path) -> list[str]:
    refuse_series_choices(selection)
    header = ["omega (rad/s)", "kx (rad/m)", "ky (rad/m)", "amplitude (m)", "phase (rad)"]
    with path.open("w", encoding="utf-8", newline="") as file:
        _write_header(file, [*_keys(selection), *header, "from_direction (deg)"])
        for case, member in selection.realizations():
            waves = first_order_waves(selection, case, member)
            columns = [waves[name.split()[0]].values for name in header]
            columns.append(from_direction_of(np.arctan2(waves["ky"].values, waves["kx"].values)))
            row = _prefix(selection, case, member) + ",".join(["%.17g"] * len(columns))
            np.savetxt(file, np.column_stack(columns), row)
    return linear_only(selection)
