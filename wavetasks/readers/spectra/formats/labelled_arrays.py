"""Spectra in any netCDF file, found by the names, CF standard names and units of its variables.

This covers the frequency spectra of WAVEWATCH III (`ef`, `th1m`, `sth1m`), and hindcasts that were
saved from xarray. It is tried after all formats that have a convention of their own.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import moments_from_mean_and_spread
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source
from wavetasks.readers.spectra.netcdf_groups import (
    Usual,
    read_group,
    rename_present,
    standardize,
    units_of,
)
from wavetasks.readers.spectra.sites import SITE_DIMS
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.units import is_density_unit, normalize_unit
from wavetasks.readers.vocabulary.waves import (
    DENSITY,
    DEPTH,
    DIRECTION,
    FREQUENCIES,
    SPREAD,
    without_sense,
)

_NAME = "labelled arrays"
_SECOND_MOMENT = ("th2m", "sth2m")  # WAVEWATCH III's mean direction and spread from a2 and b2


def _labels(variable: xr.DataArray) -> list[str]:
    return [str(variable.name), str(variable.attrs.get("standard_name", ""))]


def _is(quantities: Iterable[Quantity], variable: xr.DataArray) -> bool:
    labels = [*_labels(variable), *map(without_sense, _labels(variable))]
    return any(quantity.is_called(label) for quantity in quantities for label in labels)


def _with_axes(group: xr.Dataset) -> xr.Dataset:
    """Return a group in which frequencies and directions are the coordinates of their dimension."""
    for name, variable in group.variables.items():
        if variable.ndim == 1 and (dim := variable.dims[0]) not in group.variables:
            has_axis = any(
                dim in other.dims and other.ndim > 1 for other in group.variables.values()
            )
            is_frequency = _is(FREQUENCIES[:2], group[name])
            if is_frequency or (
                has_axis and _is([DIRECTION], group[name]) and not _has_frequency(group, dim)
            ):
                return _with_axes(group.swap_dims({dim: name}))
    return group


def _has_frequency(group: xr.Dataset, dim: Hashable) -> bool:
    along = (name for name, variable in group.variables.items() if variable.dims == (dim,))
    return any(_is(FREQUENCIES[:2], group[name]) for name in along)


def _frequency_axis(group: xr.Dataset, variable: xr.DataArray) -> str | None:
    """Return the dimension of frequency or period. A dimension `t` is time."""
    axes = (dim for dim in variable.dims if dim in group.variables and dim != "t")
    return next((str(dim) for dim in axes if _is(FREQUENCIES, group[dim])), None)


def _densities(group: xr.Dataset) -> list[str]:
    """Return the variables over frequency that are densities by their unit, or else by name."""
    over_frequency = [each for each in group.data_vars.values() if _frequency_axis(group, each)]
    by_name = [each for each in over_frequency if _is([DENSITY], each)]
    by_unit = [each for each in over_frequency if is_density_unit(normalize_unit(units_of(each)))]
    return [str(each.name) for each in by_name or by_unit]


def _recognizes(source: Source) -> bool:
    return source.group is not None and bool(_densities(_with_axes(source.group)))


def _read(source: Source) -> SpectraFile:
    """Return the spectra of the one variable of density, with any directions beside it."""
    assert source.group is not None
    group, path = _with_axes(source.group), source.path
    variable, *others = _densities(group)
    if others:
        raise InputError(f"{path}: '{variable}' and '{others[0]}' both hold spectra. Keep one.")
    spectra = group[variable]
    axis = str(_frequency_axis(group, spectra))
    along = [str(name) for name, each in group.data_vars.items() if axis in each.dims]
    dir_axes = [
        str(dim) for dim in spectra.dims if dim in group.variables and _is([DIRECTION], group[dim])
    ]
    means = [] if dir_axes else [name for name in along if _is([DIRECTION], group[name])][:1]
    spreads = [name for name in along if means and _is([SPREAD], group[name])][:1]
    second = _SECOND_MOMENT if spreads and set(_SECOND_MOMENT) <= set(along) else ()
    is_ww3 = means == ["th1m"]
    usual = Usual(
        [*dir_axes, *means, *second[:1]],
        "from" if is_ww3 else None,
        "",
        "",
        [*spreads, *second[1:]],
    )
    reading = reading_of(path)
    reading.leave_out(
        *(name for name in along if name not in [variable, *means, *spreads, *second])
    )
    if is_ww3:
        reading.format = "WAVEWATCH III netCDF, 1-D"

    def convert(dataset: xr.Dataset) -> xr.Dataset:
        dataset = standardize(dataset, variable, axis, usual, source.section)
        if means:
            spread = dataset[spreads[0]] if spreads else 0 * dataset[means[0]]
            dataset = dataset.assign(moments_from_mean_and_spread(dataset[means[0]], spread))
        if second:
            angle, width = (np.radians(dataset[name]) for name in second)
            dataset["second"] = (1 - 2 * width**2) * np.exp(2j * angle)
        names = {variable: "efth", axis: "freq", **dict.fromkeys(dir_axes[:1], "dir")}
        names |= {
            str(dim): "time"
            for dim in spectra.dims
            if dataset[dim].dtype.kind in "MO" and dim not in SITE_DIMS
        }
        names |= {str(name): "dpt" for name in dataset.variables if DEPTH.is_called(str(name))}
        return rename_present(dataset, **names)

    return read_group(replace(source, group=group), _NAME, variable, convert)


FORMAT = Format(_NAME, _recognizes, _read, takes_keys=True)
