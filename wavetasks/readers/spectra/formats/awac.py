"""The NMEA output of the Nortek AWAC.

Only the parser of wavespectra is used. Its full reader stretches the frequencies, and takes the
missing-value code -9 for a Fourier coefficient.
"""

from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import moments_from_fourier
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import wavespectra_function


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the frequency spectra and moments of all complete records."""
    lines = [line.strip() for line in text.split("\n")]
    first_spectrum = next(line for line in lines if line.startswith("$PNORE"))
    first_freq, freq_step = map(float, first_spectrum.split(",")[4:6])
    records = wavespectra_function("awac", "parse_awac_nmea")(lines)
    complete = [record for record in records if all(part is not None for part in record)]
    stamps, _, a1, a2, b1, b2, raw_density, hs = zip(*complete, strict=True)

    density = _scale_to_hs(np.array(raw_density), np.array(hs), freq_step)
    n_freq = density.shape[1]
    dims = ("time", "freq")
    coefficients = [
        xr.DataArray(_fill_with_last_known(np.array(values), n_freq), dims=dims)
        for values in (a1, b1, a2, b2)
    ]
    axes = {
        "time": [datetime.strptime(stamp, "%m%d%y%H%M%S") for stamp in stamps],
        "freq": first_freq + freq_step * np.arange(n_freq),
    }
    dataset = xr.Dataset(
        {"efth": (dims, density), **moments_from_fourier(coefficients, "from")}, axes
    )
    reading_of(path).assume(
        "waves too short for the AWAC to resolve keep the last known directions."
    )
    return dataset


def _scale_to_hs(density: Floats, hs: Floats, freq_step: float) -> Floats:
    """Return spectra scaled to the instrument's own Hm0, as wavespectra scales them.

    `density` has shape (time, freq). Negative values are missing-value codes, and give NaN.
    """
    density = np.where(density < 0, np.nan, density)
    hs = np.where(hs < 0, np.nan, hs)
    density *= (hs**2 / (16 * freq_step * density.sum(axis=1)))[:, None]
    return density


def _fill_with_last_known(coefficients: Floats, n_freq: int) -> Floats:
    """Return one Fourier coefficient with shape (time, n_freq).

    Where it is missing, or its list has ended, it keeps the last known value at a lower frequency.
    """
    n_given = coefficients.shape[1]
    known = np.abs(coefficients) <= 1
    last_known = np.maximum.accumulate(np.where(known, np.arange(n_given), 0), axis=1)
    filled = np.take_along_axis(np.where(known, coefficients, np.nan), last_known, axis=1)
    return np.asarray(filled[:, np.minimum(np.arange(n_freq), n_given - 1)])


FORMAT = text_format("Nortek AWAC NMEA", r"(?m)^\$PNOR", _parse)
