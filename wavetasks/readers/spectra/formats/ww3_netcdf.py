"""The netCDF point output of WAVEWATCH III."""

import re

import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import factor_to_unit, netcdf_format
from wavetasks.readers.spectra.wavespectra_library import (
    wavespectra_function,
)

_LOGARITHMIC_UNIT = re.compile(r"log10\((?P<unit>.*?)\s*\+\s*(?P<offset>\S+)\)")


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return the spectra per degree, over the directions that waves come from."""
    spectra = dataset["efth"]
    if packing := _LOGARITHMIC_UNIT.fullmatch(str(spectra.attrs.get("units"))):
        spectra = (10**spectra - float(packing["offset"])).clip(0)
        spectra = spectra.assign_attrs(units=packing["unit"])
    dataset["efth"] = spectra * factor_to_unit(spectra, "m2 s/rad")
    is_from_direction = "from_direction" in dataset["direction"].attrs.get("standard_name", "")
    converted: xr.Dataset = wavespectra_function("ww3", "from_ww3")(dataset)
    if is_from_direction:
        # wavespectra has reversed the directions, which this file did not need.
        return converted.assign_coords(dir=converted["dir"].values + 180)
    return converted


FORMAT = netcdf_format("WAVEWATCH III", variable="efth", dims=["frequency"], convert=_convert)
