"""The directional (2-D) and frequency (1-D) spectra that SWAN writes as text.

wavespectra is not used, because it fails on 1-D files and accepts a file that is cut short.
"""

from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import gammaln

from wavetasks.arrays import Array, Floats
from wavetasks.readers.array_files import check_size
from wavetasks.readers.spectra.convention import (
    with_notes,
)
from wavetasks.readers.spectra.directions import (
    moments_from_mean_and_spread,
    nautical_from_cartesian,
)
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.model_text import LineReader

_SPECIFIC_WEIGHT = 1025 * 9.81  # N/m³; SWAN's default density of water, times gravity
_BYTES_PER_VALUE = 8


class _Quantity(NamedTuple):
    """One of the quantities that the header declares. The first is the density."""

    name: str  # in capitals
    unit: str
    exception_value: float  # written where the quantity is undefined


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectra at every location and time, as variance density."""
    reader = LineReader(text, path)
    reader.read_keyword("SWAN")
    has_times = bool(reader.read_optional_keyword("TIME"))
    if has_times and reader.read_number() != 1:
        raise reader.error("only time coding option 1 is read. Write the file with that")
    dataset = _read_axes(reader)
    quantities = _read_quantities(reader)
    directional = "dir" in dataset.dims
    n_columns = dataset.sizes["dir"] if directional else len(quantities)
    shape = (dataset.sizes["site"], dataset.sizes["freq"], n_columns)
    times, values = _read_records(reader, shape, quantities[0].exception_value, has_times, path)

    dataset = dataset.assign_coords(time=times or [0])
    if directional:
        dataset["efth"] = ("time", "site", "freq", "dir"), values
    else:
        dataset = dataset.assign(_variables_of_1d_spectra(values, quantities))
    if quantities[0].unit.upper().startswith("J"):
        dataset["efth"] = dataset["efth"] / _SPECIFIC_WEIGHT
        note = "it holds energy, which was divided by 1025 kg/m³ and 9.81 m/s²."
        return with_notes(dataset, note)
    return dataset


def _read_axes(reader: LineReader) -> xr.Dataset:
    """Return a Dataset with the sites, frequencies and any directions of the header."""
    spherical = reader.read_keyword("LONLAT", "LOCATIONS") == "LONLAT"
    locations = np.array(
        [reader.parse_numbers(reader.read_line().split()[:2]) for _ in range(reader.read_count())]
    )
    reader.read_keyword("AFREQ", "RFREQ")
    axes = {"site": np.arange(len(locations)), "freq": _read_list(reader)}
    if convention := reader.read_optional_keyword("NDIR", "CDIR"):
        degrees = _read_list(reader)
        axes["dir"] = degrees if convention == "NDIR" else nautical_from_cartesian(degrees)
    if spherical:
        return xr.Dataset(
            {"lon": ("site", locations[:, 0]), "lat": ("site", locations[:, 1])}, axes
        )
    return xr.Dataset(coords=axes)


def _read_list(reader: LineReader) -> Array:
    """Return a list of numbers that is written as its length and then one number a line."""
    return np.array([reader.read_number() for _ in range(reader.read_count())])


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
    exception_value: float,
    has_times: bool,
    path: Path,
) -> tuple[list[datetime], Floats]:
    """Return the times, if any, and all values as (time, *shape).

    `shape` is (site, freq, column), where a column is a direction or, in 1-D files, a quantity.
    """
    n_sites, n_freq, n_columns = shape
    times = []
    blocks: list[Floats] = []
    while not blocks or (has_times and not reader.at_end):
        if has_times:
            times.append(reader.read_time())
        # One word can stand for a whole spectrum, so a small file can need much memory.
        check_size(_BYTES_PER_VALUE * (len(blocks) + n_sites) * n_freq * n_columns, path)
        for _ in range(n_sites):
            blocks.append(_read_block(reader, (n_freq, n_columns), exception_value))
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
    values: Floats, quantities: list[_Quantity]
) -> dict[str, xr.DataArray]:
    """Return the density and moments from columns of density, mean direction and spread."""
    columns = [
        xr.DataArray(column, dims=("time", "site", "freq")) for column in np.moveaxis(values, -1, 0)
    ]
    if len(columns) < 3:
        return {"efth": columns[0]}
    density, mean, spread = columns[:3]
    _, mean_quantity, spread_quantity = quantities[:3]
    mean = mean.where(mean != mean_quantity.exception_value)
    spread = spread.where(spread != spread_quantity.exception_value)
    if spread_quantity.name.startswith("DSPRP"):
        spread = _spread_of_cosine_power(spread)
    if mean_quantity.name != "NDIR":
        mean = nautical_from_cartesian(mean)
    return {"efth": density, **moments_from_mean_and_spread(mean, spread)}


def _spread_of_cosine_power(power: xr.DataArray) -> Any:
    """Return the circular spread, in degrees, of the spreading cos(θ)^power over a half circle."""
    half = power.where(power >= 0) / 2
    r1 = np.exp(2 * gammaln(half + 1) - gammaln(half + 0.5) - gammaln(half + 1.5))
    return np.degrees(np.sqrt(2 - 2 * r1))


FORMAT = text_format("a SWAN file", r"\A\s*SWAN +\d+(\s|$)", _parse)
