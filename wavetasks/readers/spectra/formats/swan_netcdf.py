"""The netCDF output of SWAN, with directional (2-D) or frequency (1-D) spectra."""

import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format, rename_present

_NAMES = {"run": "time", "frequency": "freq", "depth": "dpt"}


def _convert_2d(dataset: xr.Dataset) -> xr.Dataset:
    return rename_present(dataset, density="efth", direction="dir", **_NAMES)


def _convert_1d(dataset: xr.Dataset) -> xr.Dataset:
    return rename_present(dataset, energy_1d="efth", theta_1d="dmf", spread_1d="dsprf", **_NAMES)


_USUAL_2D = Usual(directions=["direction"], angle="rad", density="m2 s/rad")
_USUAL_1D = Usual(directions=["theta_1d"], spreads=["spread_1d"])
FORMAT_2D = netcdf_format(
    "SWAN netCDF", "density", ["frequency"], _convert_2d, _USUAL_2D, "direction"
)
FORMAT_1D = netcdf_format("SWAN netCDF", "energy_1d", ["frequency"], _convert_1d, _USUAL_1D)
