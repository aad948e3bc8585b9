"""The wavemaker files of FUNWAVE, which hold the amplitudes of wave components."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.readers.spectra.directions import (
    bin_edges,
    distinct_directions,
)
from wavetasks.readers.spectra.format import (
    text_format,
)
from wavetasks.readers.spectra.wavespectra_library import (
    read_with_wavespectra,
)


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectrum of a grid of frequencies and directions, or of a list of components."""
    starts_with_two_counts = re.match(r"\s*\d+\s+\d+", text)
    dataset = read_with_wavespectra("funwave" if starts_with_two_counts else "funwave_new", text)
    if "dir" in dataset.dims:
        return _correct_bin_widths(dataset)
    return dataset


def _correct_bin_widths(dataset: xr.Dataset) -> xr.Dataset:
    """Return the density with each direction's energy divided by the width of its own bin.

    wavespectra divides all of them by the first step in direction, even if that crosses north.
    """
    centres, indices = distinct_directions(dataset["dir"].values)
    widths = xr.DataArray(np.diff(bin_edges(centres)).ravel(), dims="dir")
    spectra = dataset["efth"]
    return xr.Dataset({"efth": spectra.isel(dir=indices) * spectra.spec.dd / widths})


FORMAT = text_format("a FUNWAVE file", r"\A\s*\d.*NumFreq", _parse)
