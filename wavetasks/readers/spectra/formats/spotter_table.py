"""The CSV export of a Spotter buoy: a row for each time, with columns f_0, f_1, a1_0 and so on."""

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import FOURIER_COEFFICIENTS, moments_from_fourier
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.waves import SENSES
from wavetasks.recipe.sea import SpectrumFile


def _recognizes(table: Table) -> bool:
    """Return whether a table has a Spotter's first column of density."""
    return table.has("varianceDensity_0")


def _convert(table: Table, section: SpectrumFile) -> xr.Dataset:
    """Return the frequency spectra, with their moments and the buoy's position."""
    freq = _common_frequencies(table)
    position = {
        name.lower(): ("time", table.numbers(name, gaps=True))
        for name in ("Latitude", "Longitude")
        if table.has(name)
    }
    coefficients = [_read_over_frequency(table, name) for name in FOURIER_COEFFICIENTS]
    reading = reading_of(table.path)
    reading.used |= {
        "varianceDensity_N": "variance density, in m2/Hz",
        "a1_N to b2_N": "directional moments",
    }
    reading.facts["directions"] = SENSES["cartesian"]
    times = table.numbers("Epoch Time").astype("int64").astype("datetime64[s]")
    density = _read_over_frequency(table, "varianceDensity")
    variables = {"efth": density, **moments_from_fourier(coefficients, "cartesian"), **position}
    return xr.Dataset(variables, {"time": times, "freq": freq})


def _read_over_frequency(table: Table, quantity: str) -> xr.DataArray:
    """Return the numbered columns of one quantity; shape (time, freq)."""
    headers = [normalize_name(header) for header in table.headers]
    n_freq = sum(header.startswith("variancedensity") for header in headers)
    # A search by name for each of several hundred columns would be slow.
    positions = {header: column for column, header in enumerate(headers)}
    names = [f"{quantity}_{index}" for index in range(n_freq)]
    columns = [
        table.numbers(positions.get(normalize_name(name), name), gaps=True) for name in names
    ]
    return xr.DataArray(np.column_stack(columns), dims=("time", "freq"))


def _common_frequencies(table: Table) -> Floats:
    """Return the frequencies in Hz, which must be the same in all rows that have a spectrum."""
    freq = _read_over_frequency(table, "f").values
    rows = np.flatnonzero(~np.isnan(freq).any(axis=1))
    if not len(rows):
        raise InputError(f"{table.path}: a Spotter file without spectra. Export them too.")
    first_freq: Floats = freq[rows[0]]
    changed = (freq[rows] != first_freq).any(axis=1)
    if changed.any():
        place = table.describe_row(int(rows[changed.argmax()]))
        raise InputError(f"{place}: the frequencies change here. Split the file.")
    return first_freq


FORMAT = table_format("Spotter CSV", _recognizes, _convert, takes_keys=False)
