"""The time axis of a record: from a column of seconds or timestamps to an even step."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import CLOCK

Place = Callable[[int], str]

_DAY = 86_400.0
_MAX_JITTER = 0.25  # of a step
_MAX_SAMPLES = 30_000_000


def seconds_of(stamps: list[str], place: Place) -> Floats:
    """Seconds from the first of some timestamps, or of times of day."""
    stamps = [re.sub(r"(:\d\d),(\d)", r"\1.\2", stamp) for stamp in stamps]
    if CLOCK.fullmatch(stamps[0]):
        if re.fullmatch(r"\d+:\d\d", stamps[0]):
            raise InputError(f"{place(0)}: {stamps[0]!r} may be hours or minutes. Write h:mm:ss.")
        seconds = seconds_of([f"2000-01-01 {stamp}" for stamp in stamps], place)
        return np.asarray(np.unwrap(seconds, period=_DAY))
    # Only differences count. Where the date changes, the wrong order of day and month gives no
    # date, or a leap of a month.
    year_first = re.match(r"\d{4}", stamps[0])
    readings = [_parsed(stamps, each) for each in (["iso"] if year_first else ["day", "month"])]
    whole = [each for each in readings if not np.isnan(each).any()]
    if not whole:
        row = max(int(np.isnan(each).argmax()) for each in readings)
        raise InputError(f"{place(row)}: {stamps[row]!r} is no time. Write 2020-01-31T12:00:00.")
    return min(whole, key=np.ptp)


def _parsed(stamps: list[str], first: str) -> Floats:
    # Spelt as ISO 8601, because pandas would swap day and month row by row to make a date fit.
    order = {"iso": r"\1-\2-\3", "day": r"\3-\2-\1", "month": r"\3-\1-\2"}[first]
    text = pd.Series(stamps).str.replace(r"^(\d+)[-/.](\d+)[-/.](\d+)", order, regex=True)
    text = text.str.replace(r"^(\d\d-\d+-)", r"20\1", regex=True).str.replace(" UTC", "Z")
    wordy = bool(re.search("[A-Za-z]{2}", text[0]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(
            text, format="mixed" if wordy else "ISO8601", utc=True, errors="coerce"
        )
    return np.asarray((times - times[0]).dt.total_seconds(), float)


def even_steps(seconds: Floats, place: Place) -> tuple[float, Ints]:
    """The time step, and the sample that each row is. Rows may be absent, or in any order."""
    order = np.argsort(seconds, kind="stable")
    times = seconds[order] - seconds[order[0]]
    gaps = np.diff(times)
    if (gaps == 0).any():
        row = int(order[(gaps == 0).argmax() + 1])
        raise InputError(
            f"{place(row)}: this time occurs twice. Remove one line, or write times with more "
            "digits."
        )
    # Times are rounded in files, so the step is a mean over neighbours and then a fit.
    usual = np.quantile(gaps, 0.5, method="lower")
    rough = gaps[np.abs(gaps / usual - 1) < 0.5].mean()
    if times[-1] / rough > min(_MAX_SAMPLES, 100 * len(times)):
        row = int(order[gaps.argmax() + 1])
        raise InputError(f"{place(row)}: the time leaps by {gaps.max():g} s. Split the file here.")
    index = np.concatenate([[0], np.cumsum(np.rint(gaps / rough))]).astype(int)
    step, start = np.polyfit(index, times, 1)
    off = np.abs(times - start - step * index) / step
    if off.max() > _MAX_JITTER or (np.diff(index) == 0).any():
        row = int(order[np.abs(gaps / rough - np.rint(gaps / rough).clip(1)).argmax() + 1])
        raise InputError(
            f"{place(row)}: the times are not evenly spaced (the usual step is {rough:.4g} s). "
            "Resample the record, or split it."
        )
    samples = np.empty_like(index)
    samples[order] = index
    return _simplest(float(step), 4 * float(off.max()) / index[-1] + 1e-12), samples


def _simplest(step: float, tolerance: float) -> float:
    """The shortest decimal step or rate that the rounded times allow."""
    for digits in range(1, 13):
        for short in (float(f"{step:.{digits}g}"), 1 / float(f"{1 / step:.{digits}g}")):
            if abs(short / step - 1) <= min(tolerance, 1e-3):
                return short
    return step
