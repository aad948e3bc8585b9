"""The spectra that Sofar's parser makes of a Spotter's SD card: Szz.csv, with a1.csv and so on."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import FOURIER_COEFFICIENTS, moments_from_fourier
from wavetasks.readers.spectra.format import report_as_unreadable, table_format
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.waves import SENSES
from wavetasks.recipe.sea import SpectrumFile

_TIME_COLUMNS = ("year", "month", "day", "hour", "min", "sec")
_OTHER_SPECTRA = re.compile(r"s(xx|yy|nn)|[cq](xy|xz|yz|zn)|[ab][12]", re.IGNORECASE)
MEASURED_BAND = 0.025, 0.8  # Hz; below it lies only the drift of the satellite positions


def _recognizes(table: Table) -> bool:
    return [normalize_name(name) for name in table.headers[:6]] == list(
        _TIME_COLUMNS
    ) and table.has("dof")


def _parts(table: Table) -> tuple[Floats, Floats, Floats]:
    """Return the parts of each row's time, the frequencies, and the values (row, freq)."""
    columns = range(table.column("dof") + 1, table.n_columns)
    freq = [table.number(table.headers[column], f"{table.path}, header") for column in columns]
    if not freq:
        raise InputError(f"{table.path}: no frequencies follow 'dof'. Give the parser's Szz.csv.")
    times = np.column_stack([table.numbers(column) for column in range(len(_TIME_COLUMNS))])
    values = np.column_stack([table.numbers(column, gaps=True) for column in columns])
    return times, np.array(freq), values


def as_dataset(path: Path, time_parts: Floats, freq: Floats, density: Floats) -> xr.Dataset:
    """Return the spectra of heave. Rows of `time_parts` start with year, month and so on."""
    if _OTHER_SPECTRA.fullmatch(path.name.partition(".")[0]):
        raise InputError(f"{path}: not the spectrum of the surface. Give the file Szz beside it.")
    times = [datetime(*map(int, row[:6])) for row in time_parts]  # type: ignore[arg-type]
    is_outside = (freq < MEASURED_BAND[0]) | (freq > MEASURED_BAND[1])
    density = np.where(is_outside & np.isnan(density), 0, density)
    reading_of(path).used["Szz"] = "variance density, in m2/Hz"
    return xr.Dataset({"efth": (("time", "freq"), density)}, {"time": times, "freq": freq})


def _convert(table: Table, section: SpectrumFile) -> xr.Dataset:
    """Return the spectra, with the moments of any files a1, b1, a2 and b2 beside them."""
    path = table.path
    times, freq, density = _parts(table)
    with report_as_unreadable(path, FORMAT.name):
        dataset = as_dataset(path, times, freq, density)
    beside = [path.with_name(re.sub("(?i)szz", name, path.name)) for name in FOURIER_COEFFICIENTS]
    if path in beside or not all(other.is_file() for other in beside):
        return dataset
    coefficients = []
    for other in beside:
        other_times, other_freq, values = _parts(read_table(other))
        if not (np.array_equal(other_times, times) and np.array_equal(other_freq, freq)):
            raise InputError(
                f"{other}: its times or frequencies differ from {path.name}. Parse the card again."
            )
        coefficients.append(xr.DataArray(values, dims=("time", "freq")))
        reading_of(path).used[other.name] = f"directional moment: {SENSES['cartesian']}"
    return dataset.assign(moments_from_fourier(coefficients, "cartesian"))


FORMAT = table_format("Spotter parser output", _recognizes, _convert, takes_keys=False)
