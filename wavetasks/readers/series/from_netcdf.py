"""Find the time series in a netCDF file, and make a channel of each gauge or member."""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.array_files import as_text, load_dataset, open_netcdf
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.channels import MAX_CHANNELS_OF_ARRAY, RawChannels
from wavetasks.readers.series.netcdf_clock import fit_netcdf_axis, time_variables
from wavetasks.readers.vocabulary.records import ROW_NUMBER, SERIES_LABEL
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, parse_unit
from wavetasks.text import counted

_AXIS_NAME = re.compile("time(?!_?series)|freq|^t$", re.IGNORECASE)
_SPECTRAL_DIM = re.compile(r".*freq.*|f|omega|dir(ection)?s?", re.IGNORECASE)
_SPATIAL_DIM = re.compile(r"[xyz]|lat(itude)?|lon(gitude)?|depth", re.IGNORECASE)
_DOUBTFUL_FLAG = re.compile("bad|fail|questionable|suspect", re.IGNORECASE)
_LAST_DIMS = ("case", "member")  # in a channel's name, as for a CSV export

Axis = tuple[str, str]  # a group and one of its dimensions


def read_netcdf_channels(path: Path, rate: float | None) -> RawChannels:
    """Return the series along the longest dimension, in any group, that may be time.

    `rate`, in Hz, is used only if the file has neither times nor a sample rate.
    """
    reading_of(path).format = "netCDF time series"
    with open_netcdf(path) as groups:
        group_name, dim, variables = _choose_series(groups, path)
        group = groups[group_name]
        along = [str(name) for name, each in group.variables.items() if dim in each.dims]
        matrices = [name for name, each in group.variables.items() if each.ndim > 1]
        dataset = load_dataset(group.drop_vars(set(matrices) - set(variables)), path)
    step, sample_numbers = fit_netcdf_axis(dataset, dim, rate, path)
    clocks = time_variables(dataset, dim)
    unused = [name for name in along if name not in [*variables, *clocks, dim]]
    reading_of(path).leave_out(*(name for name in unused if not ROW_NUMBER.is_called(name)))
    _note_attributes(dataset, variables, unused, path)

    names, units, columns = [], [], []
    for variable in variables:
        for name, series in _each_series(dataset, variable, dim, alone=len(variables) == 1):
            names.append(name)
            units.append(_unit_of(series))
            columns.append(series.values.astype(float))
    return RawChannels(names, units, np.column_stack(columns), step, sample_numbers)


def _choose_series(groups: Mapping[str, xr.Dataset], path: Path) -> tuple[str, str, list[str]]:
    """Return the group, the dimension and the variables of the longest series."""
    by_axis: dict[Axis, list[str]] = {}
    for group_name, group in groups.items():
        clocks = {str(dim): time_variables(group, str(dim)) for dim in group.dims}
        for name, variable in group.data_vars.items():
            dim = _time_dimension(variable, clocks)
            if dim and _holds_measurements(variable) and name not in clocks[dim]:
                by_axis.setdefault((group_name, dim), []).append(str(name))
    usable = {
        (group_name, dim): kept
        for (group_name, dim), names in by_axis.items()
        if (kept := [name for name in names if _has_few_series(groups[group_name][name], dim)])
    }
    if not usable:
        raise InputError(_no_series_message(groups, bool(by_axis), path))
    longest = max(usable, key=lambda axis: (groups[axis[0]].sizes[axis[1]], axis))
    for axis, names in by_axis.items():
        if axis != longest:
            prefix = f"{axis[0].strip('/')}/".lstrip("/")
            reading_of(path).leave_out(*(prefix + name for name in names))
    return *longest, usable[longest]


def _no_series_message(groups: Mapping[str, xr.Dataset], too_many: bool, path: Path) -> str:
    if too_many:
        return (
            f"{path}: each variable has more than {MAX_CHANNELS_OF_ARRAY:,} series. Cut out some "
            "points or members, as `wavetasks export` does with --point and --member."
        )
    held = ", ".join(str(name) for group in groups.values() for name in group.data_vars)
    return f"{path}: holds no time series (it has {held[:200] or 'no variables'}). Check the path."


def _time_dimension(variable: xr.DataArray, clocks: Mapping[str, list[str]]) -> str | None:
    """Return the dimension of a variable that has times, or else its longest that may be time."""
    dims = [str(dim) for dim in variable.dims]
    if len(set(dims)) < len(dims) or 0 in variable.shape or any(map(_SPECTRAL_DIM.fullmatch, dims)):
        return None
    timed = [dim for dim in dims if clocks[dim] or _AXIS_NAME.search(dim)]
    untimed = [d for d in dims if not (_SPATIAL_DIM.fullmatch(d) or SERIES_LABEL.is_called(d))]
    longest = max(timed + untimed, key=lambda dim: variable.sizes[dim], default=None)
    # In bursts, the dimension that has times counts the bursts, and a longer one their samples.
    is_burst = longest and ROW_NUMBER.is_called(longest)
    if timed and not is_burst:
        longest = max(timed, key=lambda dim: variable.sizes[dim])
    return longest if longest and variable.sizes[longest] > 1 else None


def _holds_measurements(variable: xr.DataArray) -> bool:
    """Return whether a variable has floats, or whole numbers of a length, and is no axis."""
    if _AXIS_NAME.search(str(variable.name)) or "flag_meanings" in variable.attrs:
        return False
    is_length = parse_unit(str(variable.attrs.get("units", ""))) in UNIT_FACTORS["m"]
    return variable.dtype.kind == "f" or (variable.dtype.kind in "iu" and is_length)


def _has_few_series(variable: xr.DataArray, dim: str) -> bool:
    return bool(variable.size <= MAX_CHANNELS_OF_ARRAY * variable.sizes[dim])


def _each_series(
    dataset: xr.Dataset, name: str, dim: str, alone: bool
) -> Iterator[tuple[str, xr.DataArray]]:
    """Yield each series of a variable with a name, such as "pile", "pile u" or "eta gauge=2"."""
    variable = dataset[name]
    dims = [str(each) for each in variable.dims if each != dim]
    dims.sort(key=lambda each: each in _LAST_DIMS)
    labels = {each: _labels(dataset, each) for each in dims}
    for position in itertools.product(*(range(variable.sizes[each]) for each in dims)):
        indices = dict(zip(dims, position, strict=True))
        words = [labels[each][index] for each, index in indices.items()]
        proper = [word for word in words if word and "=" not in word]
        numbered = [word for word in words if "=" in word]
        middle = [] if alone and proper else [name]
        yield " ".join(proper + middle + numbered), variable.isel(indices)


def _labels(dataset: xr.Dataset, dim: str) -> list[str]:
    """Return the names along a dimension, or else words such as "gauge=2"; "" for a lone number."""
    size = dataset.sizes[dim]
    for name, variable in dataset.variables.items():
        is_text = variable.dims == (dim,) and variable.dtype.kind in "OSUT"
        if is_text and (name == dim or re.search("name|label|id$", str(name).lower())):
            texts = [as_text(value).strip() for value in variable.values.tolist()]
            if all(texts) and len(set(texts)) == size and dim not in _LAST_DIMS:
                return texts
    if size == 1:
        return [""]
    numbers = (
        [f"{value:g}" for value in dataset[dim].values] if dataset[dim].dtype.kind in "fiu" else []
    )
    return [f"{dim}={each}" for each in (numbers if len(set(numbers)) == size else range(size))]


def _unit_of(series: xr.DataArray) -> str:
    """Return the unit of one series: its channel's in a joint process, or else its variable's."""
    if "channel_units" in series.coords and series["channel_units"].size == 1:
        return parse_unit(as_text(series["channel_units"].item()))
    attributes = {str(key).lower(): value for key, value in series.attrs.items()}
    return parse_unit(str(attributes.get("units", attributes.get("unit", ""))))


def _note_attributes(dataset: xr.Dataset, used: list[str], unused: list[str], path: Path) -> None:
    """Record series that are positive downward, and samples that quality flags put in doubt."""
    reading = reading_of(path)
    for name in used:
        if str(dataset[name].attrs.get("positive", "")).lower() == "down":
            reading.assume(f"'{name}' is positive down and is kept so. Its crests are troughs.")
    for name in filter(dataset.variables.__contains__, unused):
        attributes = dataset[name].attrs
        meanings = str(attributes.get("flag_meanings", "")).split()
        for value, meaning in zip(
            np.ravel(attributes.get("flag_values", [])), meanings, strict=False
        ):
            count = int(np.sum(dataset[name].values == value))
            if count and _DOUBTFUL_FLAG.search(meaning):
                reading.assume(
                    f"'{name}' marks {counted(count, 'sample')} as {meaning}. They are used like "
                    "the others; set them to NaN to make them gaps."
                )
