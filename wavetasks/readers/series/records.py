"""Measured time series, from a table or a netCDF file."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.array_files import is_netcdf, loaded, open_netcdf
from wavetasks.readers.files import check_code_page
from wavetasks.readers.series.time_axis import even_steps, seconds_of
from wavetasks.readers.tables.cells import CLOCK, DATE, is_missing, is_time
from wavetasks.readers.tables.table import Table, normalize_name, read_table
from wavetasks.readers.tables.units import SIZES, size_in, unit_named

TIME_NAMES = ["time", "t", "timestamp", "datetime", "date/time", "seconds", "elapsed time"]
TIME_NAMES += ["elapsed", "epoch", "epoch time", "unix time", "time utc", "utc", "sec", "s"]
_COUNTERS = ("", "index", "sample", "n", "i", "no", "nr", "row", "record", "unnamed:0")
_NINES = [10**whole - 10.0**-part for whole in range(1, 7) for part in range(5)]
_CODES = np.array([*_NINES[1:], 32767, 32768])


@dataclass(frozen=True, eq=False)
class Records:
    """Channels on one even time axis. Lengths are in metres; other units are as in the file."""

    path: Path
    names: list[str]
    units: list[str]  # empty where the file gives none
    step: float  # s
    values: Floats  # (time, channel), NaN in gaps

    def channel(self, name: str) -> int:
        for spell in (str, normalize_name):
            if spell(name) in (names := [spell(each) for each in self.names]):
                return names.index(spell(name))
        raise InputError(f"{self.path}: no channel '{name}'. Choose from: {', '.join(self.names)}.")


def read_records(path: Path, *, rate: float | None = None, unit: str | None = None) -> Records:
    """`rate` in Hz serves a file without times, and `unit` the channels without one."""
    if rate is not None and not 0 < rate < np.inf:
        raise InputError(f"the rate is {rate:g}. Give a positive number of samples a second.")
    raw = _from_netcdf(path, rate) if is_netcdf(path) else _from_table(read_table(path), rate)
    return _in_metres(raw, rate, unit)


def records_of(table: Table) -> Records:
    return _in_metres(_from_table(table, None), None, None)


def has_times(table: Table) -> bool:
    """Whether a header or the cells say so; any column would do for a table without header."""
    named = table.find(TIME_NAMES[:-1]) is not None or table.units[0] in SIZES["s"]
    return named or any(map(is_time, table.cells[0])) or not any(table.headers)


def _in_metres(raw: Records, rate: float | None, unit: str | None) -> Records:
    path = raw.path
    if rate and abs(rate * raw.step - 1) > 1e-3:
        raise InputError(
            f"{path}: its times give {1 / raw.step:g} Hz, not {rate:g} Hz. Leave the rate out."
        )
    given = unit_named(unit or "")
    size_in("m", given, "the unit of the record")
    if given and (other := set(raw.units) & set(SIZES["m"]) - {given}):
        raise InputError(f"{path}: it is in {min(other)}, not in {given}. Leave the unit out.")
    units = [each or given for each in raw.units]
    values = np.column_stack([_masked(channel) for channel in raw.values.T])
    values *= [SIZES["m"].get(each, 1.0) for each in units]
    units = ["m" if each in SIZES["m"] else each for each in units]
    return Records(path, raw.names, units, raw.step, values)


def _masked(values: Floats) -> Floats:
    """Codes such as -999.99 become NaN, unless the signal itself reaches that far."""
    values = np.where(np.abs(values) < 1e20, values, np.nan)
    size = np.abs(values)
    nearest = np.sort(_CODES)[np.searchsorted(np.sort(_CODES) * (1 + 2e-7), size) % len(_CODES)]
    coded = np.abs(size - nearest) <= 2e-7 * nearest
    rest = values[~coded & ~np.isnan(values)]
    if len(rest):
        low, high = np.quantile(rest, [0.002, 0.998])
        coded &= np.abs(values - (low + high) / 2) > high - low
    return np.where(coded, np.nan, values)


def _spread_out(values: Floats, samples: Ints) -> Floats:
    spread = np.full((samples.max() + 1, values.shape[1]), np.nan)
    spread[samples] = values
    return spread


def _from_table(table: Table, rate: float | None) -> Records:
    if len(table) < 2:
        raise InputError(f"{table.path}: one row is not a record. Check the path.")
    seconds, used = _times(table)
    columns = [
        column
        for column in range(len(table.names))
        if column not in used and not _counts_rows(table, column) and not _is_prose(table, column)
    ]
    if not columns:
        raise InputError(f"{table.path}: times but no values. Add a column for each gauge.")
    if seconds is not None:
        step, samples = even_steps(seconds, table.place)
    elif rate:
        step, samples = 1 / rate, _samples_without_times(table, columns)
    else:
        raise InputError(
            f"{table.path}: no column of times. Add one headed 'time (s)', or give the rate in Hz."
        )
    values = np.column_stack([table.numbers(column, gaps=True) for column in columns])
    units = [table.units[column] for column in columns]
    return Records(table.path, _names(table, columns), units, step, _spread_out(values, samples))


def _times(table: Table) -> tuple[Floats | None, list[int]]:
    """Seconds, and the columns that tell the time."""
    stamped = [column for column, cell in enumerate(table.cells[0]) if is_time(cell)]
    named = table.find(TIME_NAMES)
    if named is not None and named not in stamped:
        return _seconds(table, named), [named, *stamped]
    if stamped:
        stamps, first = table.cells[:, stamped[0]], table.cells[0, stamped]
        if len(stamped) > 1 and DATE.fullmatch(first[0]) and CLOCK.fullmatch(first[1]):
            stamps = stamps + " " + table.cells[:, stamped[1]]
        return seconds_of(stamps.tolist(), table.place), stamped
    # No wave gauge only ever rises, so such a first column is the time under another name.
    if len(table.names) > 1 and not _counts_rows(table, 0):
        steps = np.diff(table.numbers(0, gaps=True))
        if table.units[0] in SIZES["s"] or (steps > 0).all() or (steps < 0).all():
            return _seconds(table, 0), [0]
    return None, []


def _seconds(table: Table, column: int) -> Floats:
    times = table.numbers(column, "s")
    # Spreadsheets and MATLAB count days, and loggers milliseconds since 1970.
    days = times[0] > 1e4 and np.median(np.abs(np.diff(times))) < 1e-3
    if not table.units[column] and (days or times[0] > 1e11):
        raise InputError(
            f"{table.place(0)}: the time {table.cells[0, column]} does not look like seconds. "
            "Put its unit in the header: (d), (ms) or (s)."
        )
    return times


def _is_prose(table: Table, column: int) -> bool:
    """Remarks and labels, with no digit at the start of any cell."""
    cells = table.cells[:, column]
    if any(re.match(r"\W*\d", cell) for cell in cells):
        return False
    return not all(map(is_missing, cells))


def _counts_rows(table: Table, column: int) -> bool:
    cells = table.cells[:, column]
    counter = (
        normalize_name(table.headers[column]).rstrip(".") in _COUNTERS and len(table.names) > 1
    )
    return bool(
        counter and np.strings.isdecimal(cells).all() and (np.diff(cells.astype(float)) > 0).all()
    )


def _samples_without_times(table: Table, columns: list[int]) -> Ints:
    """An empty line between samples is a gap, unless there is one after every sample."""
    counted = 0 not in columns
    marks = table.cells[:, 0].astype(int) if counted else table.lines
    samples = (marks - marks[0]) // np.gcd.reduce(np.diff(marks))
    if samples[-1] > 100 * len(table):
        raise InputError(f"{table.path}: nearly all samples are absent. Split the file.")
    return np.asarray(samples)


def _names(table: Table, columns: list[int]) -> list[str]:
    names = [table.names[column] or f"channel_{place + 1}" for place, column in enumerate(columns)]
    if len(set(names)) < len(names):  # as in "eta (north)" and "eta (south)"
        names = [table.headers[column] or name for column, name in zip(columns, names, strict=True)]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{table.path}: {count} columns are called '{name}'. Rename them.")
    for name in names if table.legacy else ():
        check_code_page(name, str(table.path))
    return names


def _from_netcdf(path: Path, rate: float | None) -> Records:
    """The series along the longest dimension of any group."""
    with open_netcdf(path) as groups:
        found = [
            (variable.size, group, str(variable.dims[0]), str(name))
            for group, dataset in groups.items()
            for name, variable in dataset.data_vars.items()
            if variable.ndim == 1 and variable.dtype.kind == "f"
            if not re.search("time|freq|^t$", str(name), re.IGNORECASE)
        ]
        if not found:
            raise InputError(f"{path}: holds no time series. Check the path.")
        _, group, dim, _ = max(found)
        names = [name for _, *where, name in found if where == [group, dim]]
        wide = [name for name, each in groups[group].variables.items() if each.ndim > 1]
        dataset = loaded(groups[group].drop_vars(wide), path)
    values = np.column_stack([dataset[name].values.astype(float) for name in names])
    units = [unit_named(str(dataset[name].attrs.get("units", ""))) for name in names]
    step, samples = _netcdf_steps(dataset, dim, path, rate)
    return Records(path, names, units, step, _spread_out(values, samples))


def _netcdf_steps(
    dataset: xr.Dataset, dim: str, path: Path, rate: float | None
) -> tuple[float, Ints]:
    for name, variable in dataset.variables.items():
        if variable.dims == (dim,) and (
            variable.dtype.kind == "M" or normalize_name(str(name)) in TIME_NAMES
        ):
            times = variable.values
            if times.dtype.kind == "M":
                seconds = (times - times[0]) / np.timedelta64(1, "s")
            else:
                unit = unit_named(str(variable.attrs.get("units", "")))
                seconds = times * size_in("s", unit, f"{path}, {name}")
            if len(seconds) < 2 or not np.isfinite(seconds).all():
                raise InputError(f"{path}: times are missing in '{name}'. Fill them in.")
            return even_steps(seconds.astype(float), lambda row: f"{path}, sample {row}")
    for name, variable in dataset.variables.items():
        if variable.size == 1 and re.search("sampl(e|ing)_?rate", str(name), re.IGNORECASE):
            rate = float(f"{variable.values.item():.7g}")
    if not rate or not 0 < rate < np.inf:
        raise InputError(f"{path}: has no times and no sample rate. Give the rate in Hz.")
    return 1 / rate, np.arange(dataset.sizes[dim])
