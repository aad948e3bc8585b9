"""Datasets and netCDF files in the convention of the wavespectra library."""

import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import factor_to_unit, netcdf_format


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return the spectra per degree, or without directions if they have none."""
    # wavespectra marks a spectrum without directions by a single direction of zero.
    if "dir" in dataset.dims and dataset["dir"].values.tolist() == [0]:
        dataset = dataset.isel(dir=0, drop=True)
    # The unit of a frequency spectrum is ignored: wavespectra keeps the old one when it integrates.
    if "dir" in dataset["efth"].dims:
        dataset["efth"] = dataset["efth"] * factor_to_unit(dataset["efth"], "m2 s/deg")
    return dataset


FORMAT = netcdf_format("wavespectra", variable="efth", dims=["freq"], convert=_convert)
