"""Sofar's spectra in netCDF, whose directions are Cartesian."""

import xarray as xr

from wavetasks.readers.spectra.directions import (
    FOURIER_COEFFICIENTS,
    moments_from_cartesian,
    nautical_from_cartesian,
)
from wavetasks.readers.spectra.netcdf_groups import netcdf_format, rename_present


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return spectra over nautical directions, or frequency spectra with their moments."""
    if "direction" in dataset["variance_density"].dims:
        nautical = nautical_from_cartesian(dataset["direction"].values)
        dataset = dataset.assign_coords(direction=nautical)
    elif "a1" in dataset:
        coefficients = [dataset[name] for name in FOURIER_COEFFICIENTS]
        dataset = dataset.assign(moments_from_cartesian(*coefficients))
    return rename_present(
        dataset, variance_density="efth", frequency="freq", direction="dir", depth="dpt"
    )


FORMAT = netcdf_format("Sofar", variable="variance_density", dims=["frequency"], convert=_convert)
