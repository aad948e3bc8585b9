"""Find the time series in a netCDF file, and their time axis."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import load_dataset, open_netcdf
from wavetasks.readers.series.channels import RawChannels
from wavetasks.readers.series.time_axis import TIME_NAMES, fit_even_axis
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.units import parse_unit, unit_factor

_AXIS_NAME = re.compile("time|freq|^t$", re.IGNORECASE)
_SAMPLE_RATE_NAME = re.compile("sampl(e|ing)_?rate", re.IGNORECASE)


def read_netcdf_channels(path: Path, rate: float | None) -> RawChannels:
    """Return the one-dimensional float variables along the longest dimension of any group.

    `rate`, in Hz, is used only if the file has neither times nor a sample rate.
    """
    with open_netcdf(path) as groups:
        group_name, dim, names = _find_longest_series(groups, path)
        group = groups[group_name]
        matrices = [name for name, variable in group.variables.items() if variable.ndim > 1]
        dataset = load_dataset(group.drop_vars(matrices), path)
    values = np.column_stack([dataset[name].values.astype(float) for name in names])
    units = [parse_unit(str(dataset[name].attrs.get("units", ""))) for name in names]
    seconds = _read_seconds(dataset, dim, path)
    if seconds is None:
        step = 1 / _sample_rate(dataset, rate, path)
        return RawChannels(names, units, values, step, np.arange(dataset.sizes[dim]))
    step, sample_numbers = fit_even_axis(seconds, lambda row: f"{path}, sample {row}")
    return RawChannels(names, units, values, step, sample_numbers)


def _find_longest_series(
    groups: Mapping[str, xr.Dataset], path: Path
) -> tuple[str, str, list[str]]:
    """Return the group, the dimension and the variable names of the longest series."""
    names_by_axis: dict[tuple[int, str, str], list[str]] = {}
    for group_name, group in groups.items():
        for name, variable in group.data_vars.items():
            is_series = variable.ndim == 1 and variable.dtype.kind == "f"
            if is_series and not _AXIS_NAME.search(str(name)):
                axis = (variable.size, group_name, str(variable.dims[0]))
                names_by_axis.setdefault(axis, []).append(str(name))
    if not names_by_axis:
        raise InputError(f"{path}: holds no time series. Check the path.")
    longest_axis = max(names_by_axis)
    _, group_name, dim = longest_axis
    return group_name, dim, names_by_axis[longest_axis]


def _read_seconds(dataset: xr.Dataset, dim: str, path: Path) -> Floats | None:
    """Return the times along a dimension in seconds, or None if no variable holds them."""
    for name, variable in dataset.variables.items():
        if variable.dims != (dim,):
            continue
        times = variable.values
        if variable.dtype.kind == "M":
            seconds = (times - times[0]) / np.timedelta64(1, "s")
        elif normalize_name(str(name)) in TIME_NAMES:
            unit = parse_unit(str(variable.attrs.get("units", "")))
            seconds = times * unit_factor("s", unit, f"{path}, {name}")
        else:
            continue
        if len(seconds) < 2 or not np.isfinite(seconds).all():
            raise InputError(f"{path}: times are missing in '{name}'. Fill them in.")
        return np.asarray(seconds, float)
    return None


def _sample_rate(dataset: xr.Dataset, default: float | None, path: Path) -> float:
    """Return the sample rate in Hz that the file states, or else the default."""
    rate = default
    for name, variable in dataset.variables.items():
        if variable.size == 1 and _SAMPLE_RATE_NAME.search(str(name)):
            # Seven digits turn the single-precision 1.2799999714 back into 1.28.
            rate = float(f"{variable.values.item():.7g}")
    if not rate or not 0 < rate < np.inf:
        raise InputError(f"{path}: has no times and no sample rate. Give the rate in Hz.")
    return rate
