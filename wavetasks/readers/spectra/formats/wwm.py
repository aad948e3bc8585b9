"""The netCDF output of the wave model WWM."""

import xarray as xr

from wavetasks.readers.spectra.convention import with_notes
from wavetasks.readers.spectra.netcdf_groups import netcdf_format
from wavetasks.readers.spectra.wavespectra_library import wavespectra_function


def _convert(dataset: xr.Dataset) -> xr.Dataset:
    """Return the spectra as wavespectra converts them, with a note on their directions."""
    note = "its directions were taken as nautical, as wavespectra takes them. Check one record."
    return with_notes(wavespectra_function("wwm", "from_wwm")(dataset), note)


FORMAT = netcdf_format("WWM", variable="AC", dims=["nfreq"], convert=_convert)
