"""The directional spectra of ERA5 in netCDF, whose axes usually hold bin numbers from 1."""

from dataclasses import replace

import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.readers.spectra.netcdf_groups import netcdf_format
from wavetasks.readers.spectra.wavespectra_library import wavespectra_function
from wavetasks.readers.vocabulary.waves import SENSES

# The model's frequencies form a geometric series.
_FIRST_FREQUENCY = 0.03453  # Hz
_FREQUENCY_RATIO = 1.1
# The model's directions divide the circle into one of these numbers of bins.
_COARSE_DIRECTIONS = 24
_FINE_DIRECTIONS = 36


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return the spectra per degree, over frequencies in Hz and directions that waves come from."""
    freq = _frequencies(_axis_values(dataset, "frequency"))
    to_direction = _directions(_axis_values(dataset, "direction"))
    dataset["d2fd"] = dataset["d2fd"].astype(float)
    converted: xr.Dataset = wavespectra_function("era5", "from_era5")(dataset)
    # wavespectra numbers the bins afresh, which is wrong for a file with only some of them.
    return converted.assign_coords(freq=freq, dir=to_direction + 180)


def _axis_values(dataset: xr.Dataset, name: str) -> Floats:
    """Return the values of an axis, whose name may end in "Number"."""
    dim = name if name in dataset.dims else f"{name}Number"
    return dataset[dim].values.astype(float)


def _frequencies(axis: Floats) -> Floats:
    """Return frequencies in Hz, from an axis that holds either those or bin numbers."""
    if (axis % 1 == 0).all():
        return _FIRST_FREQUENCY * _FREQUENCY_RATIO ** (axis - 1)
    return axis


def _directions(axis: Floats) -> Floats:
    """Return where waves go in degrees, from an axis that holds either that or bin numbers."""
    if (axis % 1 == 0).all() and axis.max() <= _FINE_DIRECTIONS:
        n_bins = _COARSE_DIRECTIONS if axis.max() <= _COARSE_DIRECTIONS else _FINE_DIRECTIONS
        return (axis - 0.5) * 360 / n_bins
    return axis


_USED = {
    "d2fd": "logarithm of the variance density, in m2 s/rad",
    "direction": f"direction, or the number of its bin: {SENSES['to']}",
}
FORMAT = replace(
    netcdf_format("ERA5 netCDF", "d2fd", ["frequency", "frequencyNumber"], _convert, None),
    used=_USED,
)
