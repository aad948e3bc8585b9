"""The directional spectra in the netCDF point output of WAVEWATCH III."""

import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format, rename_present


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    return rename_present(dataset, frequency="freq", direction="dir")


_USUAL = Usual(directions=["direction"], sense="to", density="m2 s/rad")
FORMAT = netcdf_format("WAVEWATCH III netCDF", "efth", ["frequency"], _convert, _USUAL)
