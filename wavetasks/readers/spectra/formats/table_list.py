"""A spectrum as a table with one density in each row.

A row stands for a frequency, perhaps with its mean direction and spread, or for a pair of
frequency and direction.
"""

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import mask_missing_density, with_notes
from wavetasks.readers.spectra.directions import moments_from_mean_and_spread
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.spectra.spectrum_tables import (
    MAX_WAVE_FREQUENCY,
    TO_DIRECTION_NAMES,
    check_distinct_rows,
    density_conversion,
    read_density,
    to_degrees,
)
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.units import is_density_unit

_DENSITY_NAMES = (
    "density",
    "spectral density",
    "variance density",
    "energy density",
    "spectrum",
    "s",
    "e",
    "sf",
    "ef",
    "efth",
    "psd",
    "energy",
    "spec",
    "sw",
    "seta",
    "vadens",
)
_FROM_DIRECTION_NAMES = (
    "from_direction",
    "direction",
    "dir",
    "theta",
    "θ",
    "mean direction",
    "wave direction",
)
_SPREAD_NAMES = ("spread", "directional spread", "dspr")
_BANDWIDTH_NAMES = ("bandwidth", "df")

# Without a header, a column with a larger share of negative values is elevation, not density.
_MAX_NEGATIVE_SHARE = 0.1
# The user is told if the file's own bandwidths would change the variance by more than this share.
_BANDWIDTH_TOLERANCE = 0.02


def _recognizes_without_header(table: Table) -> bool:
    """Return whether a table is two columns without a header that cannot be a time series."""
    if table.has_header or table.n_columns != 2 or not all(map(is_number, table.cells[0])):
        return False
    negative_share = (mask_missing_density(table.numbers(1, gaps=True)) < 0).mean()
    return bool(
        negative_share <= _MAX_NEGATIVE_SHARE and table.numbers(0).max() <= MAX_WAVE_FREQUENCY
    )


def _convert_without_header(table: Table) -> xr.Dataset:
    """Return the spectrum in two columns that are taken to be in Hz and m²/Hz."""
    note = "it has no header, and was read as Hz and m2/Hz. Add a header if that is wrong."
    return with_notes(_frequency_spectrum(table, table.frequency(0), read_density(table, 1)), note)


def _recognizes(table: Table) -> bool:
    """Return whether the header shows a column of frequencies and one of densities."""
    return table.has_header and _find_columns(table) is not None


def _convert(table: Table) -> xr.Dataset:
    """Return the one spectrum of a table with a header."""
    columns = _find_columns(table)
    assert columns is not None
    freq_unit, density_column = columns
    freq = table.frequency()
    directions = _read_from_directions(table)
    density = read_density(table, density_column)
    # In a directional spectrum, each frequency has several rows.
    directional = directions is not None and len(np.unique(freq)) <= len(freq) / 2
    unit = table.units[density_column]
    factor, notes = density_conversion(table, unit, freq_unit, directional=directional)
    if directions is not None and directional:
        return with_notes(_directional_spectrum(table, freq, directions, density * factor), *notes)
    dataset = _frequency_spectrum(table, freq, density * factor)
    if directions is not None:
        dataset = dataset.assign(_moments(table, directions))
    return with_notes(dataset, *notes, *_bandwidth_notes(table, freq, density, freq_unit))


def _find_columns(table: Table) -> tuple[str, int] | None:
    """Return the unit of the frequencies and the column of densities, if the table has both."""
    frequency = table.frequency_column()
    density_column = _find_density_column(table)
    if frequency is None:
        return None
    freq_column, freq_unit = frequency
    if density_column is not None:
        return freq_unit, density_column
    # Of two columns, the other one is the density. But a column t may be time, and not period.
    if table.n_columns == 2 and normalize_name(table.names[freq_column]) != "t":
        return freq_unit, 1 - freq_column
    return None


def _find_density_column(table: Table) -> int | None:
    """Return the column that has a unit of density, or failing that a name of density."""
    columns = [column for column, unit in enumerate(table.units) if is_density_unit(unit)]
    if len(columns) > 1:
        raise InputError(f"{table.path}: has {len(columns)} columns of density. Keep one.")
    return columns[0] if columns else table.find(_DENSITY_NAMES)


def _read_from_directions(table: Table) -> Floats | None:
    """Return the direction that waves come from in each row, in degrees, if the table gives it."""
    for names, offset in ((_FROM_DIRECTION_NAMES, 0), (TO_DIRECTION_NAMES, 180)):
        column = table.find(names)
        if column is not None:
            return to_degrees(table, table.numbers(column), table.units[column]) + offset
    if table.has("heading"):
        raise InputError(
            f"{table.path}: a heading has no one convention. Give compass directions, and head "
            "them from_direction or to_direction."
        )
    return None


def _frequency_spectrum(table: Table, freq: Floats, density: Floats) -> xr.Dataset:
    """Return the spectrum of rows that each have a frequency of their own."""
    check_distinct_rows(table, freq, "frequency")
    return xr.Dataset({"efth": ("freq", density)}, {"freq": freq})


def _directional_spectrum(
    table: Table, freq: Floats, directions: Floats, density: Floats
) -> xr.Dataset:
    """Return the spectrum of rows that hold every pair of frequency and direction once."""
    check_distinct_rows(table, np.column_stack([freq, directions]), "frequency and direction")
    freq_axis, freq_index = np.unique(freq, return_inverse=True)
    dir_axis, dir_index = np.unique(directions, return_inverse=True)
    if len(freq_axis) * len(dir_axis) != len(density):
        incomplete = freq_axis[np.bincount(freq_index).argmin()]
        raise InputError(
            f"{table.path}: {incomplete:g} Hz lacks some directions. Give every pair, zeros too."
        )
    matrix = np.empty((len(freq_axis), len(dir_axis)))
    matrix[freq_index, dir_index] = density
    return xr.Dataset({"efth": (("freq", "dir"), matrix)}, {"freq": freq_axis, "dir": dir_axis})


def _moments(table: Table, mean_directions: Floats) -> dict[str, xr.DataArray]:
    """Return the circular moments of each row. Without a column of spreads, the spread is zero."""
    spread = (
        table.numbers(_SPREAD_NAMES, "deg") if table.has(_SPREAD_NAMES) else np.zeros(len(table))
    )
    return moments_from_mean_and_spread(
        xr.DataArray(mean_directions, dims="freq"), xr.DataArray(spread, dims="freq")
    )


def _bandwidth_notes(table: Table, freq: Floats, density: Floats, freq_unit: str) -> list[str]:
    """Return a note if the table's bandwidths, which are not used, would give another Hs."""
    column = table.find(_BANDWIDTH_NAMES)
    if column is None or freq_unit != "hz" or len(freq) < 2:
        return []
    order = np.argsort(freq)
    stated_variance = density @ table.numbers(column, "hz")
    used_variance = density[order] @ np.gradient(freq[order])
    if abs(stated_variance - used_variance) <= _BANDWIDTH_TOLERANCE * used_variance:
        return []
    hs_change = np.sqrt(abs(stated_variance) / used_variance) - 1
    return [
        f"its bandwidths give an Hs {hs_change:+.1%} from that of its frequencies, and were not "
        "used."
    ]


FORMAT_WITHOUT_HEADER = table_format(_recognizes_without_header, _convert_without_header)
FORMAT = table_format(_recognizes, _convert)
