"""The netCDF output of SWAN, with directional (2-D) or frequency (1-D) spectra."""

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.directions import (
    moments_from_mean_and_spread,
    nautical_from_cartesian,
)
from wavetasks.readers.spectra.netcdf_groups import factor_to_unit, netcdf_format, rename_present
from wavetasks.readers.spectra.wavespectra_library import wavespectra_function
from wavetasks.readers.vocabulary.units import normalize_unit


def _is_cartesian(dataset: xr.Dataset) -> bool:
    """Return whether the file's directions are Cartesian, and not nautical."""
    return str(dataset.attrs.get("Directional_convention", "")).lower().startswith("cart")


def _convert_2d(dataset: xr.Dataset) -> xr.Dataset:
    """Return directional spectra per degree, over nautical directions."""
    factor = factor_to_unit(dataset["density"], "m2 s/rad")
    dataset["density"] = dataset["density"] * factor * dataset.get("scale_density", 1)
    if normalize_unit(dataset["direction"].attrs.get("units", "")) == "deg":
        # wavespectra expects radians.
        dataset = dataset.assign_coords(direction=np.radians(dataset["direction"].values))
    from_ncswan = wavespectra_function("ncswan", "from_ncswan")
    converted: xr.Dataset = from_ncswan(rename_present(dataset, run="time"))
    if _is_cartesian(dataset):
        return converted.assign_coords(dir=nautical_from_cartesian(converted["dir"].values))
    return converted


def _convert_1d(dataset: xr.Dataset) -> xr.Dataset:
    """Return frequency spectra, with moments from the mean direction and spread."""
    dataset["efth"] = dataset["energy_1d"] * dataset.get("scale_energy_1d", 1)
    mean_direction = dataset["theta_1d"]
    if _is_cartesian(dataset):
        mean_direction = nautical_from_cartesian(mean_direction)
    dataset = dataset.assign(moments_from_mean_and_spread(mean_direction, dataset["spread_1d"]))
    return rename_present(dataset, run="time", frequency="freq", depth="dpt")


FORMAT_2D = netcdf_format("SWAN", variable="density", dims=["direction"], convert=_convert_2d)
FORMAT_1D = netcdf_format("SWAN", variable="energy_1d", dims=["frequency"], convert=_convert_1d)
