"""The spectra of NDBC buoys in netCDF."""

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format, rename_present

# r1 and r2 are at most 1. Values clearly above that show that the file holds hundredths.
_MAX_FRACTION = 1.5


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return frequency spectra, with moments if the buoy measures directions."""
    if "principal_wave_dir" in dataset:
        dataset["first"] = _moment(1, dataset["wave_spectrum_r1"], dataset["mean_wave_dir"])
        dataset["second"] = _moment(2, dataset["wave_spectrum_r2"], dataset["principal_wave_dir"])
    return rename_present(dataset, spectral_wave_density="efth", frequency="freq", depth="dpt")


def _moment(order: int, modulus: xr.DataArray, degrees: xr.DataArray) -> xr.DataArray:
    """Return the circular moment r exp(i order alpha), with NaN for values out of range."""
    modulus = modulus.where((modulus >= 0) & (modulus <= 100))
    if modulus.max() > _MAX_FRACTION:
        modulus = modulus / 100
    return modulus * np.exp(1j * order * np.radians(degrees.where(abs(degrees) <= 360)))


_USUAL = Usual(
    ["mean_wave_dir", "principal_wave_dir"], others=["wave_spectrum_r1", "wave_spectrum_r2"]
)
FORMAT = netcdf_format("NDBC netCDF", "spectral_wave_density", ["frequency"], _convert, _USUAL)
