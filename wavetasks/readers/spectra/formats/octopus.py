"""Octopus files, which hold a block of text for each site."""

import re
from pathlib import Path

import xarray as xr

from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra

_BLOCK_START = re.compile(r"(?m)^(?=.*\nnfreqs,)")  # the title line above "nfreqs,"
_DEPTH_LINE = 6  # within a block, counted from 0


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectra and depth of every site."""
    # wavespectra reads only the first site of a file, and drops its depth.
    blocks = [block for block in _BLOCK_START.split(text) if block.strip()]
    sites = [read_with_wavespectra("octopus", block.rstrip() + "\n\n") for block in blocks]
    depths = [float(block.split("\n")[_DEPTH_LINE].split(",")[1]) for block in blocks]
    dataset = xr.concat(sites, "site", join="exact").drop_vars("site")
    return dataset.assign(dpt=("site", depths))


FORMAT = text_format("Octopus text", r"\A.*\nnfreqs,", _parse)
