"""Sofar's spectra in netCDF, whose directions are Cartesian."""

import xarray as xr

from wavetasks.readers.spectra.directions import FOURIER_COEFFICIENTS, moments_from_fourier
from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format, rename_present


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return directional spectra, or frequency spectra with their moments."""
    if "direction" not in dataset["variance_density"].dims and "a1" in dataset:
        coefficients = [dataset[name] for name in FOURIER_COEFFICIENTS]
        dataset = dataset.assign(moments_from_fourier(coefficients, "cartesian"))
    return rename_present(
        dataset, variance_density="efth", frequency="freq", direction="dir", depth="dpt"
    )


_USUAL = Usual(directions=["direction"], sense="cartesian", others=FOURIER_COEFFICIENTS)
FORMAT = netcdf_format("Sofar netCDF", "variance_density", ["frequency"], _convert, _USUAL)
