"""The spectra of CDIP buoys in netCDF.

Files are served flat, with names such as waveA1Value. In some copies the prefix has become a
group, as in Wave/A1.
"""

import re

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.directions import (
    FOURIER_COEFFICIENTS,
    moments_from_nautical,
)
from wavetasks.readers.spectra.netcdf_groups import netcdf_format, rename_present

_BAD_FLAG = 4  # the primary quality flag of a record that failed CDIP's checks
_FLAGGED_BAD = "is flagged bad by CDIP"


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return frequency spectra with their moments, and a flaw for each record flagged as bad."""
    dataset = _shorten_names(dataset)
    if "A1" in dataset:
        coefficients = [dataset[name.upper()] for name in FOURIER_COEFFICIENTS]
        dataset = dataset.assign(moments_from_nautical(*coefficients))
    if "FlagPrimary" in dataset:
        flags = dataset["FlagPrimary"]
        dataset["flaw"] = flags.dims, np.where(flags == _BAD_FLAG, _FLAGGED_BAD, "")
    return rename_present(
        dataset, EnergyDensity="efth", Time="time", t="time", Frequency="freq", f="freq"
    )


def _shorten_names(dataset: xr.Dataset) -> xr.Dataset:
    """Return a Dataset whose names lack the prefix "wave" and the suffix "Value"."""
    short_names = {
        name: re.sub("^wave|Value$", "", str(name)) for name in {*dataset.variables, *dataset.dims}
    }
    return dataset.rename({old: new for old, new in short_names.items() if old != new})


FORMAT_FLAT = netcdf_format(
    "CDIP", variable="waveEnergyDensity", dims=["waveFrequency"], convert=_convert
)
FORMAT_GROUPED = netcdf_format("CDIP", variable="EnergyDensity", dims=["f"], convert=_convert)
