"""Spectra in MATLAB files: those of XWaves, WEC-Sim and Spotter's parser, and named arrays.

A MATLAB file that holds none of these is tried as a time series.
"""

from dataclasses import replace
from datetime import datetime

import numpy as np
import xarray as xr

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.mat_files import is_mat, read_mat_variables
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.convention import spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source, report_as_unreadable
from wavetasks.readers.spectra.formats import (
    labelled_arrays,
    spotter_parser,
    table_list,
    time_series,
)
from wavetasks.readers.spectra.meaning import density_conversion, settle_sense
from wavetasks.readers.vocabulary.quantity import match_names
from wavetasks.readers.vocabulary.waves import (
    DENSITY,
    DIRECTION,
    FREQUENCIES,
    SPREAD,
    as_from_direction,
)


def _read(source: Source) -> SpectraFile:
    """Return the spectra in whichever layout the file's variables show."""
    path, section, reading = source.path, source.section, reading_of(source.path)
    variables = read_mat_variables(path)
    arrays = {name: value for name, value in variables.items() if value.dtype.kind == "f"}
    with report_as_unreadable(path, "MATLAB spectra"):
        if {"spec2d", "fd", "thetad", "td"} <= set(arrays):
            reading.format = "XWaves"
            return _read_xwaves(source, arrays)
        if {"spec", "time", "frequencies"} <= set(arrays):
            reading.format = spotter_parser.FORMAT.name
            dataset = spotter_parser.as_dataset(
                path, arrays["time"], arrays["frequencies"].ravel(), arrays["spec"]
            )
            return spectra_from_dataset(dataset, section)
        only = next(iter(arrays.values()), np.zeros(0))
        if len(variables) == 1 and table_list.looks_like_spectrum(only):
            reading.format = "WEC-Sim spectrum"
            return spectra_from_dataset(table_list.unlabelled_spectrum(only, section), section)
        if group := _named_arrays(arrays):
            reading.leave_out(*(name for name in variables if _field(name) not in group.variables))
            return labelled_arrays.FORMAT.read(replace(source, group=group, all_groups=(group,)))
    return time_series.read_channel(section)


def _read_xwaves(source: Source, arrays: dict[str, Array]) -> SpectraFile:
    times = [datetime(*map(int, row)) for row in arrays["td"]]  # type: ignore[arg-type]
    sense = settle_sense(source.section, [], "from")
    factor = density_conversion(source.section, "m2/hz/rad", "hz", directional=True)
    axes = {
        "time": times,
        "freq": arrays["fd"].ravel(),
        "dir": as_from_direction(arrays["thetad"].ravel(), sense),
    }
    shape = [len(axis) for axis in axes.values()]
    dataset = xr.Dataset({"efth": (list(axes), arrays["spec2d"].reshape(shape) * factor)}, axes)
    return spectra_from_dataset(dataset, source.section)


def _field(name: str) -> str:
    """Return a variable's name without those of the structs around it."""
    return name.rpartition(".")[2]


def _named_arrays(arrays: dict[str, Array]) -> xr.Dataset | None:
    """Return a density with its axes, if variables or the fields of a struct are named so."""
    names = [_field(name) for name in arrays]
    if not any(map(DENSITY.is_called, names)):
        return None
    values = [np.squeeze(array) for array in arrays.values()]
    found = match_names(names, [DENSITY, *FREQUENCIES[:2], DIRECTION, SPREAD], "the MATLAB file")
    axis = next((found[quantity] for quantity in FREQUENCIES if quantity in found), None)
    if axis is None or values[axis].ndim != 1:
        return None
    dims = {len(values[axis]): names[axis]}
    coords = {names[axis]: values[axis]}
    density = values[found[DENSITY]]
    if density.ndim == 2 and DIRECTION in found:
        directions = values[found.pop(DIRECTION)].ravel()
        if len(directions) in dims:
            raise InputError(
                "the MATLAB file has as many directions as frequencies, so its rows may be either. "
                "Save the spectrum as a table."
            )
        name = next(name for name in names if DIRECTION.is_called(name))
        dims[len(directions)], coords[name] = name, directions
    variables = {
        names[index]: ([dims.get(size, "time") for size in values[index].shape], values[index])
        for quantity, index in found.items()
        if quantity not in FREQUENCIES and len(values[axis]) in values[index].shape
    }
    return xr.Dataset(variables, coords) if names[found[DENSITY]] in variables else None


FORMAT = Format("MATLAB", lambda source: source.group is None and is_mat(source.path), _read, True)
