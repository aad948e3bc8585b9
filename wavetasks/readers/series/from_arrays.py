"""Find the time series among the arrays of a MATLAB or npz file, which have names but no axes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.array_files import as_text
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.channels import MAX_CHANNELS_OF_ARRAY, RawChannels
from wavetasks.readers.series.time_axis import (
    check_agreement,
    check_like_seconds,
    is_like_days,
    number_samples,
    stated_rate,
)
from wavetasks.readers.vocabulary.quantity import Quantity, match_names
from wavetasks.readers.vocabulary.records import ROW_NUMBER, SAMPLE_RATE, TIME, TIME_STEP
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, parse_unit, split_header, unit_factor
from wavetasks.readers.vocabulary.waves import ANGULAR_FREQUENCY, FREQUENCY

_WEC_SIM_NAME = "etaData"  # the time in s, and the elevation in m
_UNIT = Quantity("unit", "", ("units", "unit"))
_SPECTRUM = Quantity(
    "spectrum", "", ("spectrum", "spectrumData", "spec", "spec2d", "efth", "psd", "csd")
)
_DATENUM_RANGE = (693_962, 767_011)  # MATLAB's day numbers of the years 1900 and 2100


def read_array_channels(arrays: Mapping[str, Array], path: Path, rate: float | None) -> RawChannels:
    """Return the vectors and matrices that are as long as the times, or else as the longest array.

    The times are a vector such as `t`, or follow from `fs` or `dt`, or are the rising first column
    of a matrix. `rate`, in Hz, is used only if the file has none of these.
    """
    reading = reading_of(path)
    numbers = {
        name: np.squeeze(array).astype(float)
        for name, array in arrays.items()
        if array.dtype.kind in "fiu" and array.size
    }
    time_name = _find(numbers, TIME, path, ndim=1)
    length = len(numbers[time_name]) if time_name else _longest(numbers)
    series = {
        name: array.reshape(length, -1) if len(array) == length else array.T
        for name, array in numbers.items()
        if array.ndim in (1, 2) and length in array.shape and name != time_name
    }
    if not time_name:
        _check_not_spectrum(series, path)
    rate_in_file = _rate_in_file(numbers, path)
    seconds = _read_times(numbers[time_name], time_name, path) if time_name else None
    if seconds is None:
        seconds = _take_time_column(series, path)
    unit = _common_unit(arrays, path)
    names, units, columns = _split_into_channels(series, unit, path)
    reading.leave_out(*(name for name in arrays if name not in {*series, *reading.used}))
    if not names:
        held = ", ".join(arrays)[:200] or "nothing"
        raise InputError(f"{path}: holds no time series (it has {held}). Check the path.")
    sample_numbers: Ints
    if seconds is None:
        step, sample_numbers = 1 / stated_rate(rate_in_file or rate, path), np.arange(length)
    else:
        step, sample_numbers = number_samples(
            seconds, rate, lambda row: f"{path}, sample {row + 1}"
        )
        check_agreement(step, rate_in_file, path)
    return RawChannels(names, units, np.column_stack(columns), step, sample_numbers)


def _name_and_unit(name: str) -> tuple[str, str]:
    """Return the last part of a name such as `run.eta_cm`, and its unit."""
    return split_header(name.rpartition(".")[2])


def _find(numbers: Mapping[str, Array], quantity: Quantity, path: Path, ndim: int) -> str | None:
    """Return the name of the scalar or vector that gives a quantity, if there is one."""
    names = [name for name, array in numbers.items() if array.ndim == ndim and name.lower() != "s"]
    found = match_names([_name_and_unit(name)[0] for name in names], [quantity], str(path))
    return names[found[quantity]] if found else None


def _longest(numbers: Mapping[str, Array]) -> int:
    return max((max(array.shape) for array in numbers.values() if array.ndim), default=0)


def _check_not_spectrum(series: Mapping[str, Array], path: Path) -> None:
    """Raise InputError if the arrays run over frequency."""
    for name, array in series.items():
        stem = _name_and_unit(name)[0]
        is_frequency = FREQUENCY.is_called(stem) or ANGULAR_FREQUENCY.is_called(stem)
        if _SPECTRUM.is_called(stem) or (is_frequency and _rises(array[:, 0])):
            raise InputError(
                f"{path}: '{name}' belongs to a spectrum, not to a record in time. Give the file "
                "to a recipe as a spectrum."
            )


def _rises(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())


def _rate_in_file(numbers: Mapping[str, Array], path: Path) -> float | None:
    """Return the rate in Hz that a scalar such as `fs` or `dt` gives, if there is one."""
    for quantity in (SAMPLE_RATE, TIME_STEP):
        if name := _find(numbers, quantity, path, ndim=0):
            unit = _name_and_unit(name)[1]
            reading_of(path).used[name] = f"{quantity.name}, in {unit or quantity.unit}"
            value = stated_rate(float(numbers[name]), path)
            value *= unit_factor(quantity.unit, unit, f"{path}, {name}")
            return value if quantity is SAMPLE_RATE else 1 / value
    return None


def _read_times(times: Floats, name: str, path: Path) -> Floats:
    """Return a vector of times in seconds."""
    unit = _name_and_unit(name)[1]
    if not unit and _DATENUM_RANGE[0] < times[0] < _DATENUM_RANGE[1] and is_like_days(times):
        unit = "d"
    elif not unit:
        check_like_seconds(times, f"{path}, {name}")
    reading_of(path).used[name] = f"time, in {unit or 's'}"
    return np.asarray((times - times[0]) * unit_factor("s", unit, f"{path}, {name}"))


def _take_time_column(series: dict[str, Floats], path: Path) -> Floats | None:
    """Remove the rising first column of each matrix, and return it as the times; or None."""
    timed = [name for name, each in series.items() if each.shape[1] > 1 and _rises(each[:, 0])]
    if not timed:
        return None
    times = series[timed[0]][:, 0]
    for name in timed:
        if not np.array_equal(series[name][:, 0], times):
            raise InputError(f"{path}: '{timed[0]}' and '{name}' have different times. Keep one.")
        series[name] = series[name][:, 1:]
    if timed != [_WEC_SIM_NAME]:
        reading_of(path).assume(
            f"the first column of '{timed[0]}' is taken to be the time. Save the times as 't'."
        )
    return _read_times(times, f"column 1 of {timed[0]}", path)


def _common_unit(arrays: Mapping[str, Array], path: Path) -> str:
    """Return the unit of length that a text called `units` gives all channels, or ""."""
    for name, array in arrays.items():
        if _UNIT.is_called(name.rpartition(".")[2]) and array.size == 1:
            unit = parse_unit(as_text(array.item()))
            if unit in UNIT_FACTORS["m"]:
                reading_of(path).used[name] = "unit of the channels"
                return unit
    return ""


def _split_into_channels(
    series: Mapping[str, Floats], common_unit: str, path: Path
) -> tuple[list[str], list[str], list[Floats]]:
    """Return the name, unit and values of each column. Those of a matrix are eta_1, eta_2, ..."""
    names, units, columns = [], [], []
    for name, matrix in series.items():
        stem, unit = _name_and_unit(name)
        if ROW_NUMBER.is_called(stem) and _rises(matrix[:, 0]):
            continue
        if matrix.shape[1] > MAX_CHANNELS_OF_ARRAY:
            reading_of(path).leave_out(name)
            continue
        for number, column in enumerate(matrix.T, start=1):
            names.append(name if matrix.shape[1] == 1 else f"{name}_{number}")
            units.append("m" if name == _WEC_SIM_NAME else unit or common_unit)
            columns.append(column)
    return names, units, columns
