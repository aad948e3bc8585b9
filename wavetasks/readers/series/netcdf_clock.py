"""Find the times along a dimension of a netCDF file, or else its sample rate."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats, Ints
from wavetasks.readers.array_files import as_text
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.time_axis import (
    check_agreement,
    check_like_seconds,
    number_samples,
    parse_timestamps,
    stated_rate,
)
from wavetasks.readers.vocabulary.records import SAMPLE_RATE, TIME, TIME_STEP
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, parse_unit, unit_factor

_SAMPLE_RATE_NAME = re.compile("sampl(e|ing)_?rate", re.IGNORECASE)  # as in CDIP's xyzSampleRate
_NUMBER_WITH_UNIT = re.compile(r"\s*(\d+\.?\d*(?:e[+-]?\d+)?)\s*([a-z]*)\s*", re.IGNORECASE)


def time_variables(dataset: xr.Dataset, dim: str) -> list[str]:
    """Return the names of the variables that hold times along a dimension, the surest first."""
    certain, likely = [], []
    for name, variable in dataset.variables.items():
        if variable.dims != (dim,):
            continue
        attributes = variable.attrs
        is_marked = (
            str(attributes.get("axis")) == "T" or str(attributes.get("standard_name")) == "time"
        )
        unit = _time_unit(variable)
        is_named = TIME.is_called(str(name)) and (
            not unit or unit in UNIT_FACTORS["s"] or len(str(name)) > 1
        )
        if variable.dtype.kind == "M" or is_marked or is_named:
            certain.append(str(name))
        elif unit in UNIT_FACTORS["s"] and (name == dim or "time" in str(name).lower()):
            likely.append(str(name))
    return certain + likely


def fit_netcdf_axis(
    dataset: xr.Dataset, dim: str, rate: float | None, path: Path
) -> tuple[float, Ints]:
    """Return the time step in seconds, and the sample number of each position along `dim`."""
    rate_in_file = _rate_in_file(dataset, path)
    clocks = time_variables(dataset, dim)
    known_rate = rate_in_file or rate
    if not clocks or (known_rate and _counts_samples(dataset.variables[clocks[0]])):
        return 1 / stated_rate(known_rate, path), np.arange(dataset.sizes[dim])
    seconds = _read_seconds(dataset, clocks[0], path)
    step, sample_numbers = number_samples(seconds, known_rate, lambda row: f"{path}, sample {row}")
    check_agreement(step, rate_in_file, path)
    return step, sample_numbers


def _time_unit(variable: xr.Variable) -> str:
    """Return the unit of a variable, without an origin such as "since the start"."""
    return parse_unit(
        re.split(r"\s+(?:since|from|after)\s", str(variable.attrs.get("units", "")))[0]
    )


def _counts_samples(variable: xr.Variable) -> bool:
    """Return whether supposed times are consecutive whole numbers without a unit."""
    is_bare = variable.dtype.kind in "iu" and not _time_unit(variable)
    return is_bare and bool((np.diff(variable.values) == 1).all())


def _read_seconds(dataset: xr.Dataset, name: str, path: Path) -> Floats:
    """Return a variable of dates, of timestamps or of numbers in seconds."""
    variable, place = dataset.variables[name], f"{path}, {name}"
    reading = reading_of(path)
    reading.used[name] = "time"
    times = variable.values
    if variable.dtype.kind == "M":
        return np.asarray((times - times[0]) / np.timedelta64(1, "s"), float)
    if variable.dtype.kind not in "fiu":
        if hasattr(times[0], "calendar"):  # cftime's dates
            return np.array([(time - times[0]).total_seconds() for time in times])
        stamps = [as_text(time) for time in times.tolist()]
        return parse_timestamps(stamps, lambda row: f"{place}, sample {row}")
    unit = _time_unit(variable)
    reading.used[name] = f"time, in {unit or 's'}"
    if not unit:
        check_like_seconds(times.astype(float), place)
        reading.assume(f"'{name}' is taken to be in seconds. Give it the attribute 'units'.")
    return np.asarray(times * unit_factor("s", unit, place), float)


def _rate_in_file(dataset: xr.Dataset, path: Path) -> float | None:
    """Return the sample rate in Hz that a scalar variable or a global attribute states."""
    stated = {str(name): as_text(value) for name, value in dataset.attrs.items()}
    for name, variable in dataset.variables.items():
        if variable.size == 1 and variable.dtype.kind in "fiu":
            # Seven digits turn the single-precision 1.2799999714 back into 1.28.
            unit = parse_unit(str(variable.attrs.get("units", "")))
            stated[str(name)] = f"{variable.values.item():.7g} {unit}"
    for name, text in reversed(stated.items()):
        is_rate = SAMPLE_RATE.is_called(name) or _SAMPLE_RATE_NAME.search(name)
        match = _NUMBER_WITH_UNIT.match(text)
        if not match or not (is_rate or TIME_STEP.is_called(name)) or not float(match[1]):
            continue
        quantity = SAMPLE_RATE if is_rate else TIME_STEP
        unit = parse_unit(match[2])
        factor = (
            1.0
            if is_rate and unit.startswith("sample")
            else UNIT_FACTORS[quantity.unit].get(unit or quantity.unit)
        )
        if factor is None:
            reading_of(path).leave_out(name)
            continue
        reading_of(path).used[name] = quantity.name
        value = float(match[1]) * factor
        return value if is_rate else 1 / value
    return None
