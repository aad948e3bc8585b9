"""The directional (2-D) and frequency (1-D) spectra that SWAN writes as text.

wavespectra is not used, because it fails on 1-D files and accepts a file that is cut short.
"""

from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import gammaln

from wavetasks.arrays import Floats
from wavetasks.ensemble.reading import Reading
from wavetasks.readers.array_files import check_size
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import moments_from_mean_and_spread
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.model_text import LineReader
from wavetasks.readers.vocabulary.waves import DENSITY, DIRECTION, SENSES, SPREAD, as_from_direction
from wavetasks.recipe.sea import Sense
from wavetasks.text import counted

_SPECIFIC_WEIGHT = 1025 * 9.81  # N/m³; SWAN's default density of water, times gravity
_BYTES_PER_VALUE = 8
_SENSES: dict[str, Sense] = {"NDIR": "from", "CDIR": "cartesian"}


class _Quantity(NamedTuple):
    """One of the quantities that the header declares. The first is the density."""

    name: str  # in capitals
    unit: str
    exception_value: float  # written where the quantity is undefined


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectra at every location and time, as variance density."""
    reader = LineReader(text, path)
    reader.read_keyword("SWAN")
    series = reader.read_optional_keyword("TIME", "ITER")
    if series and reader.read_number() != 1 and series == "TIME":
        raise reader.error("only time coding option 1 is read. Write the file with that")
    dataset, reading = _read_axes(reader, path), reading_of(path)
    quantities = _read_quantities(reader)
    directional = "dir" in dataset.dims
    n_columns = dataset.sizes["dir"] if directional else len(quantities)
    shape = (dataset.sizes["site"], dataset.sizes["freq"], n_columns)
    times, values = _read_records(reader, shape, quantities, directional, series, path)
    if series == "ITER":
        reading.assume(f"it holds {counted(len(values), 'iteration')}, and the last was taken.")
        values = values[-1:]

    dataset = dataset.assign_coords(time=times or [0])
    reading.used[quantities[0].name] = f"{DENSITY.name}, in {quantities[0].unit}"
    if directional:
        dataset["efth"] = ("time", "site", "freq", "dir"), values
    else:
        dataset = dataset.assign(_variables_of_1d_spectra(values, quantities, reading))
    reading.leave_out(*(each.name for each in quantities if each.name not in reading.used))
    if quantities[0].unit.upper().startswith("J"):
        dataset["efth"] = dataset["efth"] / _SPECIFIC_WEIGHT
        reading.assume("it holds energy, which was divided by 1025 kg/m³ and 9.81 m/s².")
    return dataset


def _read_axes(reader: LineReader, path: Path) -> xr.Dataset:
    """Return a Dataset with the sites, frequencies and any directions of the header."""
    spherical = reader.read_keyword("LONLAT", "LOCATIONS") == "LONLAT"
    locations = np.array(
        [reader.parse_numbers(reader.read_line().split()[:2]) for _ in range(reader.read_count())]
    )
    if reader.read_keyword("AFREQ", "RFREQ") == "RFREQ":
        reading_of(path).assume(
            "its frequencies are relative to the current, and were taken as those of a fixed point."
        )
    axes = {"site": np.arange(len(locations)), "freq": reader.read_list()}
    if convention := reader.read_optional_keyword("NDIR", "CDIR"):
        axes["dir"] = as_from_direction(reader.read_list(), _SENSES[convention])
        reading_of(path).facts["directions"] = SENSES[_SENSES[convention]]
    if spherical:
        return xr.Dataset(
            {"lon": ("site", locations[:, 0]), "lat": ("site", locations[:, 1])}, axes
        )
    return xr.Dataset(coords=axes)


def _read_quantities(reader: LineReader) -> list[_Quantity]:
    """Return the quantities of the header, of which the first must be a spectral density."""
    reader.read_keyword("QUANT")
    quantities = [
        _Quantity(reader.read_word().upper(), reader.read_word(), reader.read_number())
        for _ in range(reader.read_count())
    ]
    if quantities[0].name not in ("VADENS", "ENDENS"):
        raise reader.error(f"holds {quantities[0].name}, not variance. Write it with SPECOUT")
    return quantities


def _read_records(
    reader: LineReader,
    shape: tuple[int, int, int],
    quantities: list[_Quantity],
    directional: bool,
    series: str | None,
    path: Path,
) -> tuple[list[datetime], Floats]:
    """Return the times, if any, and all values as (time, *shape).

    `shape` is (site, freq, column), where a column is a direction or, in 1-D files, a quantity.
    `series` is "TIME" or "ITER" if there may be several records.
    """
    n_sites, n_freq, n_columns = shape
    times = []
    blocks: list[Floats] = []
    while not blocks or (series and not reader.at_end):
        if series == "TIME":
            times.append(reader.read_time())
        elif series:
            reader.read_number()
        # One word can stand for a whole spectrum, so a small file can need much memory.
        check_size(_BYTES_PER_VALUE * (len(blocks) + n_sites) * n_freq * n_columns, path)
        for _ in range(n_sites):
            blocks.append(_read_block(reader, (n_freq, n_columns), quantities[0].exception_value))
            # In test output, a block for each source term follows a directional spectrum.
            for _ in range(len(quantities) - 1 if directional else 0):
                _read_block(reader, (n_freq, n_columns), 0.0)
    if not reader.at_end:
        reader.read_line()  # so that the message names the first surplus line
        raise reader.error("more spectra than locations. Split the file")
    return times, np.reshape(blocks, (-1, *shape))


def _read_block(reader: LineReader, shape: tuple[int, int], exception_value: float) -> Floats:
    """Return the values at one site and time; shape (freq, column)."""
    keyword = reader.read_keyword("FACTOR", "LOCATION", "ZERO", "NODATA")
    if keyword == "ZERO":
        return np.zeros(shape)
    if keyword == "NODATA":
        return np.full(shape, np.nan)
    if keyword == "FACTOR":
        factor = float(reader.read_numbers(1)[0])
        values = reader.read_numbers(shape[0] * shape[1]).reshape(shape)
        missing = (values == exception_value) & (exception_value != 0)
        return np.where(missing, np.nan, values * factor)
    values = reader.read_numbers(shape[0] * shape[1]).reshape(shape)
    # In a 1-D spectrum, SWAN writes its exception value at frequencies without energy.
    values[values[:, 0] == exception_value, 0] = 0
    return values


def _variables_of_1d_spectra(
    values: Floats, quantities: list[_Quantity], reading: Reading
) -> dict[str, xr.DataArray]:
    """Return the density, and moments if there are columns of mean direction and spread."""
    columns = {
        quantity.name: xr.DataArray(column, dims=("time", "site", "freq")).where(
            (column != quantity.exception_value) | (quantity is quantities[0])
        )
        for quantity, column in zip(quantities, np.moveaxis(values, -1, 0), strict=True)
    }
    variables = {"efth": columns[quantities[0].name]}
    mean = next((name for name in columns if name in _SENSES), None)
    width = next((name for name in columns if name.startswith("DSPR")), None)
    if not (mean and width):
        return variables
    spread = columns[width]
    if width.startswith("DSPRP"):
        spread = _spread_of_cosine_power(spread)
    reading.used |= {mean: DIRECTION.name, width: SPREAD.name}
    reading.facts["directions"] = SENSES[_SENSES[mean]]
    from_direction = as_from_direction(columns[mean], _SENSES[mean])
    return variables | moments_from_mean_and_spread(from_direction, spread)


def _spread_of_cosine_power(power: xr.DataArray) -> Any:
    """Return the circular spread, in degrees, of the spreading cos(θ)^power over a half circle."""
    half = power.where(power >= 0) / 2
    r1 = np.exp(2 * gammaln(half + 1) - gammaln(half + 0.5) - gammaln(half + 1.5))
    return np.degrees(np.sqrt(2 - 2 * r1))


FORMAT = text_format("SWAN text", r"\A\s*SWAN +\d+(\s|$)", _parse)
