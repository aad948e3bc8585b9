"""Datasets and netCDF files in the convention of the wavespectra library."""

from dataclasses import replace

from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Source
from wavetasks.readers.spectra.netcdf_groups import Usual, netcdf_format

_USUAL = Usual(directions=["dir", "dmf"], spreads=["dsprf"])
_PLAIN = netcdf_format("wavespectra netCDF", "efth", ["freq"], lambda dataset: dataset, _USUAL)


def _read(source: Source) -> SpectraFile:
    """Return the spectra. wavespectra marks those without directions by one direction of zero."""
    group = source.group
    if group is not None and "dir" in group.dims and group["dir"].values.tolist() == [0]:
        source = replace(source, group=group.isel(dir=0, drop=True))
    return _PLAIN.read(source)


FORMAT = replace(_PLAIN, read=_read)
