"""Sort the columns of a text table into times, row counters, remarks and channels."""

import re
from collections import Counter

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page
from wavetasks.readers.series.channels import RawChannels
from wavetasks.readers.series.time_axis import (
    MAX_SAMPLES_PER_ROW,
    TIME_NAMES,
    fit_even_axis,
    parse_timestamps,
)
from wavetasks.readers.tables.cells import DATE, TIME_OF_DAY, is_missing, is_time
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.units import UNIT_FACTORS

_COUNTER_NAMES = ("", "index", "sample", "n", "i", "no", "nr", "row", "record", "unnamed:0")

# Spreadsheets and MATLAB count days from long ago, so their times are large and their steps tiny.
_MIN_DAY_NUMBER = 1e4
_MAX_STEP_IN_DAYS = 1e-3
# Loggers count milliseconds since 1970. As seconds, this many would be over 3,000 years.
_MIN_EPOCH_MILLISECONDS = 1e11


def may_have_times(table: Table) -> bool:
    """Return whether a table has a column of times, or has no header to rule one out."""
    # In a file of unknown content, a column S is more likely a spectral density than seconds.
    names = [name for name in TIME_NAMES if name != "s"]
    if table.has(names) or table.units[0] in UNIT_FACTORS["s"]:
        return True
    return any(map(is_time, table.cells[0])) or not table.has_header


def read_table_channels(table: Table, rate: float | None) -> RawChannels:
    """Return the channels of a table. `rate`, in Hz, is used only if the table has no times."""
    if len(table) < 2:
        raise InputError(f"{table.path}: one row is not a record. Check the path.")
    seconds, time_columns = _find_times(table)
    columns = [
        column
        for column in range(table.n_columns)
        if not (column in time_columns or _is_counter(table, column) or _is_remark(table, column))
    ]
    if not columns:
        raise InputError(f"{table.path}: times but no values. Add a column for each gauge.")
    if seconds is not None:
        step, sample_numbers = fit_even_axis(seconds, table.describe_row)
    elif rate:
        step = 1 / rate
        sample_numbers = _number_untimed_samples(table, columns)
    else:
        raise InputError(
            f"{table.path}: no column of times. Add one headed 'time (s)', or give the rate in Hz."
        )
    values = np.column_stack([table.numbers(column, gaps=True) for column in columns])
    units = [table.units[column] for column in columns]
    return RawChannels(_channel_names(table, columns), units, values, step, sample_numbers)


def _find_times(table: Table) -> tuple[Floats | None, list[int]]:
    """Return the time of each row in seconds, or None, and all the columns that hold times."""
    stamp_columns = [column for column, cell in enumerate(table.cells[0]) if is_time(cell)]
    named_column = table.find(TIME_NAMES)
    if named_column is not None and named_column not in stamp_columns:
        return _read_seconds(table, named_column), [named_column, *stamp_columns]
    if stamp_columns:
        return _read_timestamps(table, stamp_columns), stamp_columns
    if table.n_columns > 1 and not _is_counter(table, 0):
        # No wave gauge only rises or only falls, so such a column is time under another name.
        steps = np.diff(table.numbers(0, gaps=True))
        if table.units[0] in UNIT_FACTORS["s"] or (steps > 0).all() or (steps < 0).all():
            return _read_seconds(table, 0), [0]
    return None, []


def _read_timestamps(table: Table, columns: list[int]) -> Floats:
    """Return seconds from the first column of timestamps, or from a date and a time column."""
    stamps = table.cells[:, columns[0]]
    first_row = table.cells[0, columns]
    if len(columns) > 1 and DATE.fullmatch(first_row[0]) and TIME_OF_DAY.fullmatch(first_row[1]):
        stamps = stamps + " " + table.cells[:, columns[1]]
    return parse_timestamps(stamps.tolist(), table.describe_row)


def _read_seconds(table: Table, column: int) -> Floats:
    """Return a column of numbers in seconds. Without a unit, they must look like seconds."""
    times = table.numbers(column, "s")
    like_days = times[0] > _MIN_DAY_NUMBER and np.median(np.abs(np.diff(times))) < _MAX_STEP_IN_DAYS
    like_milliseconds = times[0] > _MIN_EPOCH_MILLISECONDS
    if not table.units[column] and (like_days or like_milliseconds):
        raise InputError(
            f"{table.describe_row(0)}: the time {table.cells[0, column]} does not look like "
            "seconds. Put its unit in the header: (d), (ms) or (s)."
        )
    return times


def _is_remark(table: Table, column: int) -> bool:
    """Return whether a column holds remarks or labels: text that never starts with a digit."""
    cells = table.cells[:, column]
    if any(re.match(r"\W*\d", cell) for cell in cells):
        return False
    return not all(map(is_missing, cells))


def _is_counter(table: Table, column: int) -> bool:
    """Return whether a column numbers the rows: rising whole numbers under a name such as n."""
    name = normalize_name(table.headers[column]).rstrip(".")
    if name not in _COUNTER_NAMES or table.n_columns == 1:
        return False
    cells = table.cells[:, column]
    return bool(np.strings.isdecimal(cells).all() and (np.diff(cells.astype(float)) > 0).all())


def _number_untimed_samples(table: Table, channel_columns: list[int]) -> Ints:
    """Return the sample number of each row, from a counter in the first column or from the lines.

    An empty line between samples is a gap, unless there is one after every sample.
    """
    counts = table.line_numbers if 0 in channel_columns else table.cells[:, 0].astype(int)
    sample_numbers = (counts - counts[0]) // np.gcd.reduce(np.diff(counts))
    if sample_numbers[-1] > MAX_SAMPLES_PER_ROW * len(table):
        raise InputError(f"{table.path}: nearly all samples are absent. Split the file.")
    return np.asarray(sample_numbers)


def _channel_names(table: Table, columns: list[int]) -> list[str]:
    """Return a distinct name for each channel: channel_1 and so on where there is no header."""
    names = [
        table.names[column] or f"channel_{number}" for number, column in enumerate(columns, start=1)
    ]
    if len(set(names)) < len(names):
        # In "eta (north)" and "eta (south)", the brackets are part of the name.
        names = [table.headers[column] or name for column, name in zip(columns, names, strict=True)]
    commonest, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{table.path}: {count} columns are called '{commonest}'. Rename them.")
    if table.legacy:
        for name in names:
            check_code_page(name, str(table.path))
    return names
