"""The spectra of CDIP buoys in netCDF.

Files are served flat, with names such as waveA1Value. In some copies the prefix has become a
group, as in Wave/A1.
"""

import re

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.directions import FOURIER_COEFFICIENTS, moments_from_fourier
from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format, rename_present

_BAD_FLAG = 4  # the primary quality flag of a record that failed CDIP's checks
_FLAGGED_BAD = "is flagged bad by CDIP"


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return frequency spectra with their moments, and a flaw for each record flagged as bad."""
    dataset = _shorten_names(dataset)
    if "A1" in dataset:
        coefficients = [dataset[name.upper()] for name in FOURIER_COEFFICIENTS]
        dataset = dataset.assign(moments_from_fourier(coefficients, "from"))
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


_MOMENTS = [name.upper() for name in FOURIER_COEFFICIENTS]
_USUAL = Usual(others=[*_MOMENTS, *(f"wave{name}Value" for name in _MOMENTS)])
FORMAT_FLAT = netcdf_format("CDIP netCDF", "waveEnergyDensity", ["waveFrequency"], _convert, _USUAL)
FORMAT_GROUPED = netcdf_format("CDIP netCDF", "EnergyDensity", ["f"], _convert, _USUAL)
