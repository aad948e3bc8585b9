"""Turn the times of a record, in seconds or as timestamps, into an even time axis."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.cells import TIME_OF_DAY

# Gives the place of a row in its file, for a message.
DescribeRow = Callable[[int], str]

# Absent samples are filled with NaN. These limits keep one wrong time from exhausting the memory.
MAX_SAMPLES_PER_ROW = 100
_MAX_SAMPLES = 30_000_000

RATE_TOLERANCE = 1e-3  # relative difference allowed between a stated rate and the file's times

# Spreadsheets and MATLAB count days from long ago, so their times are large and their steps tiny.
_MIN_DAY_NUMBER = 1e4
_MAX_STEP_IN_DAYS = 1e-3
# Loggers count milliseconds since 1970. As seconds, this many would be over 3,000 years.
_MIN_EPOCH_MILLISECONDS = 1e11

_MIN_STEP, _MAX_SECONDS = 1e-12, 1e18  # beyond these, a time is a fault of the file
_MIN_REPEATED_SHARE = 0.4  # of the times; fewer repetitions are faults, not a coarse clock
_MAX_CLOCK_SLIP = 1.5  # chosen: in steps, between the samples and a clock that is too coarse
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


def is_like_days(times: Floats) -> bool:
    """Return whether times are large and their steps tiny, as those counted in days are."""
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(times))
        moving = steps[steps > 0]
    return bool(
        times[0] > _MIN_DAY_NUMBER and len(moving) and np.median(moving) < _MAX_STEP_IN_DAYS
    )


def check_like_seconds(times: Floats, place: str) -> None:
    """Raise InputError if times without a unit look like days or milliseconds."""
    if is_like_days(times) or times[0] > _MIN_EPOCH_MILLISECONDS:
        raise InputError(
            f"{place}: the time {times[0]:.15g} does not look like seconds. Put its unit in the "
            "header: (d), (ms) or (s)."
        )


def stated_rate(rate: float | None, path: Path) -> float:
    """Return the rate of a file without times, or raise InputError if there is no usable one."""
    if not rate or not _MIN_STEP < rate < 1 / _MIN_STEP:
        raise InputError(f"{path}: has no times and no sample rate. Give the rate in Hz.")
    return rate


def check_agreement(step: float, rate_in_file: float | None, path: Path) -> None:
    """Record that a file's times were used, if it also states another sample rate."""
    if rate_in_file and abs(rate_in_file * step - 1) > RATE_TOLERANCE:
        reading_of(path).assume(
            f"it states a rate of {rate_in_file:g} Hz, but its times give {1 / step:g} Hz, which "
            "is used."
        )


def number_samples(
    seconds: Floats, rate: float | None, describe_row: DescribeRow
) -> tuple[float, Ints]:
    """Return the time step in seconds, and the sample number of each row.

    `rate`, in Hz, serves only where the clock is too coarse to tell the samples apart.

    Raises:
        InputError: A time is missing, or the times fit no even axis.
    """
    if (unknown := ~(np.abs(seconds) < _MAX_SECONDS)).any():
        raise InputError(
            f"{describe_row(int(unknown.argmax()))}: the time is missing or out of range. "
            "Correct it."
        )
    intervals = np.diff(seconds)
    if (intervals >= 0).all() and np.mean(intervals == 0) > _MIN_REPEATED_SHARE:
        if rate:
            return 1 / rate, _number_by_rate(seconds, rate, describe_row)
        raise InputError(
            f"{describe_row(int((intervals == 0).argmax()) + 1)}: this time occurs twice, as many "
            "do. If the clock is too coarse, give the rate in Hz. If the rows are of several "
            "gauges, head the column that names them 'gauge'."
        )
    return _fit_even_axis(seconds, describe_row)


def _number_by_rate(seconds: Floats, rate: float, describe_row: DescribeRow) -> Ints:
    """Return the sample numbers of rows whose clock ticks more slowly than they are taken.

    Where the clock skips a tick there is a gap. Between gaps, the rows must keep pace with it.
    """
    times = seconds - seconds[0]
    intervals = np.diff(times)
    if not intervals.any():
        return np.arange(len(times))
    tick = np.quantile(intervals[intervals > 0], 0.5, method="lower")
    if times[-1] * rate > min(_MAX_SAMPLES, MAX_SAMPLES_PER_ROW * len(times)):
        raise InputError(
            f"{describe_row(int(intervals.argmax()) + 1)}: the times span far more samples than "
            "there are. Check the rate, or split the file here."
        )
    numbers = np.arange(len(times))
    for rows in np.split(numbers.copy(), np.flatnonzero(intervals > 1.5 * tick) + 1):
        lag = times[rows] * rate - rows  # in steps; it saws over one tick
        spread = np.maximum.accumulate(lag) - np.minimum.accumulate(lag)
        if (slipped := spread > tick * rate - 1 + _MAX_CLOCK_SLIP).any():
            raise InputError(
                f"{describe_row(int(rows[slipped.argmax()]))}: the times do not fit {rate:g} Hz. "
                "Check the rate. If samples are lost here, split the file."
            )
        earliest = numbers[rows[0] - 1] + 1 - rows[0] if rows[0] else -np.inf
        numbers[rows] += round(max(lag.max(), earliest))
    return np.asarray(numbers - numbers[0])


def _fit_even_axis(seconds: Floats, describe_row: DescribeRow) -> tuple[float, Ints]:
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

    if (intervals < _MIN_STEP).any():
        raise InputError(
            f"{describe_row_after((intervals < _MIN_STEP).argmax())}: this time occurs twice. "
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
