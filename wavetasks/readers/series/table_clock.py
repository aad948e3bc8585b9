"""Find the times of the rows of a table, in whichever columns and form it has them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.time_axis import check_like_seconds, parse_timestamps
from wavetasks.readers.tables.cells import DATE, TIME_OF_DAY, is_number, is_time
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity, match_names, normalize_name
from wavetasks.readers.vocabulary.records import (
    DAY,
    HOUR,
    MILLISECOND,
    MINUTE,
    MONTH,
    OTHER_CLOCKS,
    ROW_NUMBER,
    SECOND,
    SERIES_LABEL,
    TIME,
    YEAR,
)
from wavetasks.readers.vocabulary.units import UNIT_FACTORS
from wavetasks.readers.vocabulary.waves import ANGULAR_FREQUENCY, FREQUENCY

_DATE_PARTS = (YEAR, MONTH, DAY)
_TIME_PARTS = (HOUR, MINUTE, SECOND, MILLISECOND)
_CENTURY = 2000  # of a year of two digits; only differences count


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row, and the columns that give it."""

    seconds: Floats
    columns: list[int]


def find_clock(table: Table, has_rate: bool) -> Clock | None:
    """Return the times of a table, or None if it has none.

    Where the user `has_rate` to give, whole numbers under an unknown name are not taken for times.
    """
    stamp_columns = [column for column, cell in enumerate(table.cells[0]) if is_time(cell)]
    named = table.find(TIME.synonyms)
    if named is not None and table.names[named] == "S" and not _runs_one_way(table, named):
        named = None  # a spectral density, or a gauge
    parts = _calendar_columns(table)
    if parts and (named is None or named in parts.values()):
        return _read_calendar(table, parts, stamp_columns)
    if named is not None and named not in stamp_columns:
        return _read_numbers(table, named, "")
    if stamp_columns:
        return _read_timestamps(table, stamp_columns)
    for column in range(table.n_columns):
        for clock in OTHER_CLOCKS:
            if clock.is_called(table.names[column]) and _runs_one_way(table, column):
                return _read_numbers(table, column, clock.unit)
    return _guess_clock(table, has_rate)


def is_spare_clock(table: Table, column: int) -> bool:
    """Return whether a column holds times, or a part of a date, and so is not a channel."""
    if is_time(table.cells[0, column]) or column in _calendar_columns(table).values():
        return True
    is_named = any(each.is_called(table.names[column]) for each in (TIME, *OTHER_CLOCKS))
    if not is_named or table.units[column] in UNIT_FACTORS["m"]:
        return False
    if not is_number(table.cells[0, column]):
        return False
    steps = np.diff(table.numbers(column, gaps=True))
    return bool((steps >= 0).all() and steps.any())


def _runs_one_way(table: Table, column: int) -> bool:
    """Return whether a column of numbers only rises or only falls, as no wave gauge does."""
    if not is_number(table.cells[0, column]):
        return False
    steps = np.diff(table.numbers(column, gaps=True))
    return bool((steps > 0).all() or (steps < 0).all())


def _guess_clock(table: Table, has_rate: bool) -> Clock | None:
    """Return the times in a first column whose name is unknown, if it behaves as times do."""
    column = int(table.is_row_number(0) and table.n_columns > 2)
    name = table.names[column]
    if table.n_columns == 1 or SERIES_LABEL.is_called(name):
        return None
    if table.units[column] in UNIT_FACTORS["s"]:
        return _read_numbers(table, column, "")
    if table.is_row_number(column) or not _runs_one_way(table, column):
        return None
    if FREQUENCY.is_called(name) or ANGULAR_FREQUENCY.is_called(name):
        raise InputError(
            f"{table.path}: a table over frequency, not a record in time. Give it to a recipe as a "
            "spectrum, or head its first column 'time (s)'."
        )
    values = table.numbers(column)
    is_whole = not table.units[column] and (values == values.round()).all()
    is_index = not name and np.strings.isdecimal(table.cells[:, column]).all()
    if is_whole and (has_rate or is_index or ROW_NUMBER.is_called(name)):
        return None
    # Times and values without any header are the usual form of a record.
    if table.has_header:
        remedy = ", or give the rate in Hz if it counts samples" if is_whole else ""
        reading_of(table.path).assume(
            f"{table.describe_column(column)} is taken to be the time in seconds. Head it "
            f"'time (s)'{remedy}."
        )
    return _read_numbers(table, column, "")


def _read_numbers(table: Table, column: int, implied_unit: str) -> Clock:
    """Return the times in a column of numbers. Without a unit, they must look like seconds."""
    seconds = table.numbers(column, "s")
    if not table.units[column]:
        if implied_unit:
            seconds = seconds * UNIT_FACTORS["s"][implied_unit]
        else:
            check_like_seconds(seconds, table.describe_row(0))
    table.record_use(column, f"time, in {table.units[column] or implied_unit or 's'}")
    return Clock(seconds, [column])


def _read_timestamps(table: Table, columns: list[int]) -> Clock:
    """Return the times in the first column of timestamps, or in a date and a time column."""
    first_row = table.cells[0]
    dates = [column for column in columns if DATE.fullmatch(first_row[column])]
    times = [column for column in columns if TIME_OF_DAY.fullmatch(first_row[column])]
    used = [dates[0], times[0]] if dates and times and columns[0] in dates + times else columns[:1]
    stamps = [" ".join(row) for row in table.cells[:, used].tolist()]
    for column in used:
        table.record_use(column, "time")
    return Clock(parse_timestamps(stamps, table.describe_row), used)


def _calendar_columns(table: Table) -> dict[Quantity, int]:
    """Return the columns of a time that is split into hour, minute and so on; or none."""
    names = list(table.names)
    if not any(map(HOUR.is_called, names)):
        return {}
    hour = next(column for column, name in enumerate(names) if HOUR.is_called(name))
    for column, name in enumerate(names):
        if normalize_name(name) == "mm":  # as in YY MM DD hh mm
            names[column] = "month" if column < hour else "minute"
    if not any(map(MINUTE.is_called, names)):
        return {}
    parts = match_names(names, (*_DATE_PARTS, *_TIME_PARTS), str(table.path))
    # Beside a column of times, "hour" and "min" alone may be channels.
    return parts if len(parts) > 2 or not table.has(TIME.synonyms) else {}


def _read_calendar(table: Table, parts: dict[Quantity, int], stamp_columns: list[int]) -> Clock:
    """Return the times in columns of hours, minutes and so on, which may pass midnight."""
    values = {part: table.numbers(column) for part, column in parts.items()}
    seconds = np.zeros(len(table))
    for part in _TIME_PARTS:
        seconds += values.get(part, 0.0) * UNIT_FACTORS["s"][part.unit]
    day = UNIT_FACTORS["s"]["d"]
    dates = [column for column in stamp_columns if DATE.fullmatch(table.cells[0, column])][:1]
    if all(part in values for part in _DATE_PARTS):
        seconds += _days_since_first(table, values) * day
    elif dates:
        seconds += _read_timestamps(table, dates).seconds
    elif DAY in values and (np.diff(values[DAY]) >= 0).all():
        seconds += values[DAY] * day
    else:
        seconds = np.unwrap(seconds, period=day)
    for part, column in parts.items():
        table.record_use(column, f"time: the {part.name}")
    return Clock(seconds, [*parts.values(), *dates])


def _days_since_first(table: Table, values: dict[Quantity, Floats]) -> Floats:
    """Return the days from the first row's date to that of each row."""
    years = np.where(values[YEAR] < 100, values[YEAR] + _CENTURY, values[YEAR])
    rows = np.column_stack([years, values[MONTH], values[DAY]])
    distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
    texts = [f"{year:g}-{month:g}-{day:g}" for year, month, day in distinct]
    dates = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")[inverse]
    if dates.hasnans:
        row = int(dates.isna().argmax())
        raise InputError(
            f"{table.describe_row(row)}: {texts[inverse[row]]} is no date. Correct it."
        )
    return np.asarray((dates - dates[0]).days, float)
