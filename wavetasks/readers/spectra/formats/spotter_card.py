"""The files NNNN_SPC.csv on a Spotter's SD card: cross-spectra of its displacements, in mm²."""

from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import moments_from_fourier
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.formats.spotter_parser import MEASURED_BAND
from wavetasks.readers.vocabulary.waves import SENSES
from wavetasks.text import counted

_BINS, _BIN_WIDTH = 128, 2.5 / 256  # Hz
_LEADING_CELLS, _TIME_CELL = 5, 2
# Where Sxx, Syy, Szz, Cxy, Qxz and Qyz stand, by the number of cells for each frequency.
_OFFSETS = {12: [0, 1, 2, 3, 10, 11], 16: [0, 1, 2, 4, 13, 14]}


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return a record for each whole line. The last is often cut off, when the buoy is stopped."""
    rows = [line.rstrip(", ").split(",") for line in text.split("\n") if line.startswith("SPEC")]
    times, spectra = [], []
    for cells in rows:
        stride, rest = divmod(len(cells) - _LEADING_CELLS, _BINS)
        if stride in _OFFSETS and not rest:
            times.append(float(cells[_TIME_CELL]))
            spectra.append(
                np.array(cells[_LEADING_CELLS:], float).reshape(_BINS, stride).T[_OFFSETS[stride]]
            )
    if not spectra:
        raise InputError(
            f"{path}: a Spotter's file with no whole spectrum. Give another of its SPC files."
        )
    if len(spectra) < len(rows):
        reading_of(path).leave_out(counted(len(rows) - len(spectra), "incomplete line"))
    xx, yy, zz, co_xy, quad_xz, quad_yz = (
        xr.DataArray(part, dims=("time", "freq")) for part in np.swapaxes(spectra, 0, 1)
    )
    horizontal = xx + yy
    norm = np.sqrt(zz * horizontal)
    coefficients = quad_xz / norm, quad_yz / norm, (xx - yy) / horizontal, 2 * co_xy / horizontal
    freq = _BIN_WIDTH * np.arange(_BINS)
    zz.values[(freq < MEASURED_BAND[0]) | ((freq > MEASURED_BAND[1]) & np.isnan(zz.values))] = 0
    reading_of(path).used["Szz"] = "variance in each bin, in mm2"
    reading_of(path).facts["directions"] = SENSES["cartesian"]
    variables = {"efth": zz / (1e6 * _BIN_WIDTH), **moments_from_fourier(coefficients, "cartesian")}
    seconds = np.array(times).astype("int64").astype("datetime64[s]")
    return xr.Dataset(variables, {"time": seconds, "freq": freq})


FORMAT = text_format("Spotter SD card", r"\Atype,millis,t0_GPS_Epoch_Time", _parse)
