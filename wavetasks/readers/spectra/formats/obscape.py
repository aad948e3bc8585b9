"""The directional spectra of Obscape buoys."""

from pathlib import Path

import xarray as xr

from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra

_POSITION_ATTRIBUTES = {"lat": "Latitude [deg]", "lon": "Longitude [deg]"}


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the one spectrum of a file, with the position that its header gives."""
    dataset = read_with_wavespectra("obscape", text)
    position = {
        name: float(dataset.attrs[attribute])
        for name, attribute in _POSITION_ATTRIBUTES.items()
        if attribute in dataset.attrs
    }
    return dataset.assign(position)


FORMAT = text_format("Obscape CSV", r"(?m)^# *Rows \[Hz\] *=", _parse)
