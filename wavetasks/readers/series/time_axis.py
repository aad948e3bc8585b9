"""Turn the times of a record, in seconds or as timestamps, into an even time axis."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import TIME_OF_DAY

# Gives the place of a row in its file, for a message.
DescribeRow = Callable[[int], str]

# Names of a column or variable of times, in order of preference.
TIME_NAMES = (
    "time",
    "t",
    "timestamp",
    "datetime",
    "date/time",
    "seconds",
    "elapsed time",
    "elapsed",
    "epoch",
    "epoch time",
    "unix time",
    "time utc",
    "utc",
    "sec",
    "s",
)

# Absent samples are filled with NaN. These limits keep one wrong time from exhausting the memory.
MAX_SAMPLES_PER_ROW = 100
_MAX_SAMPLES = 30_000_000

_SECONDS_PER_DAY = 86_400.0
_MAX_JITTER = 0.25  # the largest distance of a time from the even axis, in steps
_MAX_STEP_DIGITS = 12
_MIN_STEP_TOLERANCE = 1e-12  # relative; the rounding error of the fit itself
_MAX_STEP_TOLERANCE = 1e-3  # relative; a step is never rounded by more

# The three numbers of a date, and the replacements that put them in the order of ISO 8601.
_DATE_NUMBERS = r"^(\d+)[-/.](\d+)[-/.](\d+)"
_YEAR_FIRST = r"\1-\2-\3"
_DAY_FIRST = r"\3-\2-\1"
_MONTH_FIRST = r"\3-\1-\2"


def parse_timestamps(stamps: list[str], describe_row: DescribeRow) -> Floats:
    """Return the seconds since the first of some timestamps or times of day.

    Raises:
        InputError: A timestamp cannot be read, or may be either h:mm or m:ss.
    """
    stamps = [re.sub(r"(:\d\d),(\d)", r"\1.\2", stamp) for stamp in stamps]  # decimal commas
    if TIME_OF_DAY.fullmatch(stamps[0]):
        return _parse_times_of_day(stamps, describe_row)
    # Only differences count, so the order of day and month matters only where the date changes.
    # There the wrong order gives an invalid date, or a jump of a month and so a longer record.
    date_orders = [_YEAR_FIRST] if re.match(r"\d{4}", stamps[0]) else [_DAY_FIRST, _MONTH_FIRST]
    readings = [_parse_with_date_order(stamps, order) for order in date_orders]
    valid_readings = [seconds for seconds in readings if not np.isnan(seconds).any()]
    if not valid_readings:
        row = max(int(np.isnan(seconds).argmax()) for seconds in readings)
        raise InputError(
            f"{describe_row(row)}: {stamps[row]!r} is no time. Write 2020-01-31T12:00:00."
        )
    return min(valid_readings, key=np.ptp)


def _parse_times_of_day(stamps: list[str], describe_row: DescribeRow) -> Floats:
    """Return the seconds since the first of some times without dates, which may pass midnight."""
    if re.fullmatch(r"\d+:\d\d", stamps[0]):
        raise InputError(
            f"{describe_row(0)}: {stamps[0]!r} may be hours or minutes. Write h:mm:ss."
        )
    seconds = parse_timestamps([f"2000-01-01 {stamp}" for stamp in stamps], describe_row)
    return np.asarray(np.unwrap(seconds, period=_SECONDS_PER_DAY))


def _parse_with_date_order(stamps: list[str], date_order: str) -> Floats:
    """Return the seconds since the first timestamp, with NaN for those that are invalid."""
    # Rewritten as ISO 8601, because pandas would swap day and month row by row to make a date fit.
    text = pd.Series(stamps).str.replace(_DATE_NUMBERS, date_order, regex=True)
    text = text.str.replace(r"^(\d\d-\d+-)", r"20\1", regex=True)  # years of two digits
    text = text.str.replace(" UTC", "Z")
    has_words = bool(re.search("[A-Za-z]{2}", text[0]))  # such as Jan or PM
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(
            text, format="mixed" if has_words else "ISO8601", utc=True, errors="coerce"
        )
    return np.asarray((times - times[0]).dt.total_seconds(), float)


def fit_even_axis(seconds: Floats, describe_row: DescribeRow) -> tuple[float, Ints]:
    """Return the time step in seconds, and the sample number of each row.

    Rows may be absent or in any order, and their times may be rounded.

    Raises:
        InputError: A time occurs twice, a gap is very long, or the times are unevenly spaced.
    """
    order = np.argsort(seconds, kind="stable")
    times = seconds[order] - seconds[order[0]]
    intervals = np.diff(times)

    def describe_row_after(interval: int | np.intp) -> str:
        return describe_row(int(order[interval + 1]))

    if (intervals == 0).any():
        raise InputError(
            f"{describe_row_after((intervals == 0).argmax())}: this time occurs twice. "
            "Remove one line, or write times with more digits."
        )
    usual_step = _usual_step(intervals)
    if times[-1] / usual_step > min(_MAX_SAMPLES, MAX_SAMPLES_PER_ROW * len(times)):
        raise InputError(
            f"{describe_row_after(intervals.argmax())}: the time leaps by {intervals.max():g} s. "
            "Split the file here."
        )
    whole_steps = np.rint(intervals / usual_step)
    sorted_numbers = np.concatenate([[0], np.cumsum(whole_steps)]).astype(int)
    step, start = np.polyfit(sorted_numbers, times, 1)
    jitter = float((np.abs(times - start - step * sorted_numbers) / step).max())
    if jitter > _MAX_JITTER or (whole_steps == 0).any():
        worst_interval = np.abs(intervals / usual_step - whole_steps.clip(1)).argmax()
        raise InputError(
            f"{describe_row_after(worst_interval)}: the times are not evenly spaced (the usual "
            f"step is {usual_step:.4g} s). Resample the record, or split it."
        )
    sample_numbers = np.empty_like(sorted_numbers)
    sample_numbers[order] = sorted_numbers
    # Jitter at both ends moves the fitted step by 2 jitter / samples. Twice that is allowed.
    tolerance = 4 * jitter / sorted_numbers[-1] + _MIN_STEP_TOLERANCE
    return _round_step(float(step), min(tolerance, _MAX_STEP_TOLERANCE)), sample_numbers


def _usual_step(intervals: Floats) -> float:
    """Return the mean of the intervals within half of their median, which leaves out the gaps.

    The median alone would keep the rounding of the times in the file.
    """
    median = np.quantile(intervals, 0.5, method="lower")
    return float(intervals[np.abs(intervals / median - 1) < 0.5].mean())


def _round_step(step: float, tolerance: float) -> float:
    """Return the step, within a relative tolerance, that has the fewest digits in s or in Hz."""
    for digits in range(1, _MAX_STEP_DIGITS + 1):
        rounded_step = float(f"{step:.{digits}g}")
        rounded_rate = float(f"{1 / step:.{digits}g}")
        for candidate in (rounded_step, 1 / rounded_rate):
            if abs(candidate / step - 1) <= tolerance:
                return candidate
    return step
