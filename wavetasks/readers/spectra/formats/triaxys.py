"""The spectrum reports of TRIAXYS buoys, directional or not."""

import re
from pathlib import Path

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra

_SPECTRUM_TYPE = re.compile(r"TYPE\s*=\s*(NON-)?DIRECTIONAL SPECTRUM")
_HEADER_LENGTH = 2000  # characters within which the type must be stated


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the one spectrum of a report."""
    if not _SPECTRUM_TYPE.search(text[:_HEADER_LENGTH]):
        raise InputError(f"{path}: a TRIAXYS report, but no spectrum. Give its DIRSPEC file.")
    if text.count("TRIAXYS BUOY") > 1:
        raise InputError(f"{path}: several TRIAXYS reports in one file. Split it.")
    without_blank_lines = re.sub(r"\n\s*\n", "\n", text)
    return read_with_wavespectra("triaxys", without_blank_lines)


FORMAT = text_format("TRIAXYS report", r"TRIAXYS BUOY (DATA )?REPORT", _parse)
