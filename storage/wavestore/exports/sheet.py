"""The headings and rows of a table of time series, which CSV files and workbooks share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from wavestore.exports.selection import Selection, buffered_values
from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.numerics.indexing import as_slice, spans

_BATCH_VALUES = 2**18  # chosen: values formatted at once

Cell = str | int | float


class Rows(NamedTuple):
    """Consecutive rows of one case, and of one member unless members have their own columns."""

    leading: list[Cell]  # the cells before the time, which are the same in each row
    time: Array  # s, shape (row,)
    values: Array  # shape (row, series)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A selection laid out as a table. Cases, and members unless `wide`, stand one under another.

    Attributes:
        selection: What the table holds. It is at points, or else InputError is raised.
        labelled: Whether cases come with their labels, and every heading names its variable.
    """

    selection: Selection
    labelled: bool

    def __post_init__(self) -> None:
        if any("x" in array.dims for array in self.selection.data.data_vars.values()):
            raise InputError(
                "a table holds points, not a grid. Give --point x,y, or export to .nc."
            )

    @cached_property
    def leading(self) -> dict[str, list[Cell]]:
        """The columns that tell cases apart, by heading, each with a cell for each chosen case."""
        data = self.selection.data
        described = self.labelled and len(self.selection.ensemble.cases) > 1
        columns: dict[str, list[Cell]] = {}
        if described or data.sizes["case"] > 1:
            columns["case"] = data["case"].values.tolist()
        if described:
            for name, label in sorted(data.coords.items()):
                if label.dims == ("case",) and name != "case":
                    heading = _with_unit(f"case {name}", label.attrs.get("units", ""))
                    columns[heading] = _label_cells(label.values)
        return columns

    @property
    def _stacks_members(self) -> bool:
        return not self.selection.choice.wide and self.selection.data.sizes["member"] > 1

    @property
    def n_rows(self) -> int:
        """The number of rows under the headings."""
        sizes = self.selection.data.sizes
        return sizes["case"] * sizes["time"] * (sizes["member"] if self._stacks_members else 1)

    @cached_property
    def headings(self) -> list[str]:
        """The heading of every column, such as "pile u z=-5 member=2 (m s-1)"."""
        data = self.selection.data
        headings = [*self.leading, "member"] if self._stacks_members else [*self.leading]
        headings.append("time (s)")
        members = [""]
        if self.selection.choice.wide:
            members = [f" member={member}" for member in data["member"].values]
        for array in data.data_vars.values():
            # The channels of a joint process are its variables.
            with_field = len(data) > 1 or (self.labelled and "channel" not in array.dims)
            for name, unit in _series_names(array, with_field):
                headings += [_with_unit(name + member, unit) for member in members]
        return headings

    def batches(self, folder: Path) -> Iterator[Rows]:
        """Yield all rows in order. Large records are buffered in `folder`."""
        data = self.selection.data
        for index in range(data.sizes["case"]):
            case = data.isel(case=index).transpose("time", ..., "member")
            leading = [cells[index] for cells in self.leading.values()]
            if not self._stacks_members:
                yield from self._rows_of(case, leading, folder)
                continue
            for member in data["member"].values.tolist():
                yield from self._rows_of(case.sel(member=member), [*leading, member], folder)

    def _rows_of(self, part: xr.Dataset, leading: list[Cell], folder: Path) -> Iterator[Rows]:
        time = part["time"].values
        arrays = [buffered_values(array, folder) for array in part.data_vars.values()]
        for rows in spans(range(len(time)), _BATCH_VALUES // len(self.headings) + 1):
            columns = [values[as_slice(rows)].reshape(len(rows), -1) for values in arrays]
            yield Rows(leading, time[as_slice(rows)], np.hstack(columns))


def unit_of(series: xr.DataArray) -> str:
    """Return the unit of one series: its channel's in a joint process, or else its variable's."""
    channel_unit = series["channel_units"].item() if "channel_units" in series.coords else ""
    return str(channel_unit or series.attrs.get("units", ""))


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _series_names(array: xr.DataArray, with_field: bool) -> Iterator[tuple[str, str]]:
    """Yield the name and the unit of each series of a variable, such as "pile u z=-5"."""
    dims = [dim for dim in array.dims if dim not in ("case", "member", "time")]
    for position in np.ndindex(*(array.sizes[dim] for dim in dims)):
        indices = dict(zip(dims, position, strict=True))
        coords = {dim: array[dim].values[index] for dim, index in indices.items()}
        words = [str(value) for dim, value in coords.items() if dim != "z"]
        if with_field or not words:
            words.append(str(array.name))
        if "z" in coords:
            words.append(f"z={coords['z']:g}")
        yield " ".join(words), unit_of(array.isel(indices))


def _label_cells(values: Array) -> list[Cell]:
    """Return labels as numbers or text. Times are in ISO form, and what is unknown is empty."""
    if values.dtype.kind == "M":
        return [str(time).replace("NaT", "") for time in values.astype("datetime64[s]")]
    if values.dtype.kind == "f":
        return [_number_cell(number) for number in values.tolist()]
    return [value if isinstance(value, int) else str(value) for value in values.tolist()]


def _number_cell(number: float) -> Cell:
    """Return a number without the noise in its last digits. No spreadsheet holds NaN or inf."""
    if math.isfinite(number):
        return float(f"{number:.12g}")
    return "" if math.isnan(number) else str(number)
