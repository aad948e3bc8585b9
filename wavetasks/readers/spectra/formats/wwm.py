"""The netCDF output of the wave model WWM."""

from dataclasses import replace

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import netcdf_format, rename_present
from wavetasks.readers.vocabulary.waves import SENSES, as_from_direction


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return variance density from wave action, over angular frequency and Cartesian radians."""
    omega = dataset["SPSIG"]
    bearings = as_from_direction(np.degrees(dataset["SPDIR"].values), "cartesian")
    dataset["efth"] = dataset["AC"] * omega * (2 * np.pi) * (np.pi / 180)
    dataset = dataset.assign_coords(nfreq=omega.values / (2 * np.pi), ndir=bearings)
    return rename_present(dataset, nfreq="freq", ndir="dir", ocean_time="time", DEP="dpt")


_USED = {
    "AC": "wave action density, in m2 s2/rad2",
    "SPSIG": "frequency, in rad/s",
    "SPDIR": f"direction, in rad: {SENSES['cartesian']}",
    "DEP": "water depth, in m",
}
FORMAT = replace(netcdf_format("WWM netCDF", "AC", ["nfreq"], _convert, None), used=_USED)
