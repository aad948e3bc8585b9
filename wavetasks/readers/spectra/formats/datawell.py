"""The .spt files of Datawell buoys: twelve lines of one number, then a row for each frequency."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra

_SIGNATURE = r"\A\s*([-+.\dEe]+ *\n *){12}([^,\n]+,){5}"
_TIME_IN_NAME = re.compile(r"\d{4}-\d\d-\d\dT\d\dh\d\d")
_PLACEHOLDER_TIME = "2000-01-01T00h00"
# The Hs of the rows may differ from that of the header by the sum of these.
_HS_TOLERANCE = 0.01  # m
_HS_RELATIVE_TOLERANCE = 0.03


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the one record of a file. It has a time only if the file's name gives one."""
    time = _TIME_IN_NAME.search(path.name)
    # wavespectra requires a name of this form.
    file_name = f"buoy}}{time[0] if time else _PLACEHOLDER_TIME}Z.spt"
    dataset = read_with_wavespectra("datawell", text.lstrip(), file_name, dd=None)
    rows_hs = 4 * np.sqrt(dataset["efth"].values[0] @ np.gradient(dataset["freq"].values))
    header_hs = dataset["hs"].item()
    if abs(rows_hs - header_hs) > _HS_TOLERANCE + _HS_RELATIVE_TOLERANCE * header_hs:
        raise InputError(
            f"{path}: its header says Hs {header_hs:.2f} m, but its rows hold {rows_hs:.2f} m. "
            "Check that the file is whole."
        )
    return dataset if time else dataset.drop_vars("time")


FORMAT = text_format("Datawell SPT", _SIGNATURE, _parse)
