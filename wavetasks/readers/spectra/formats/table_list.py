"""A spectrum as a table with one density, or one wave, in each row.

A row stands for a frequency, perhaps with its mean direction and spread, or for a pair of
frequency and direction.
"""

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.amplitudes import spectrum_of_waves
from wavetasks.readers.spectra.convention import mask_missing_density
from wavetasks.readers.spectra.directions import moments_from_fourier, moments_from_mean_and_spread
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.spectra.formats import table_columns
from wavetasks.readers.spectra.meaning import (
    density_conversion,
    settle_sense,
    stated_angle_unit,
    to_degrees,
)
from wavetasks.readers.spectra.spectrum_tables import (
    MAX_WAVE_FREQUENCY,
    check_distinct_rows,
    read_density,
    table_sense,
)
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.records import SERIES_LABEL
from wavetasks.readers.vocabulary.waves import (
    AMPLITUDE,
    BANDWIDTH,
    DENSITY,
    DIRECTION,
    FOURIER,
    HEIGHT,
    PHASE,
    SENSES,
    SPREAD,
    as_from_direction,
    without_sense,
)
from wavetasks.recipe.sea import SpectrumFile

# Without a header, a column with a larger share of negative values is elevation, not density.
_MAX_NEGATIVE_SHARE = 0.1
_MAX_PHASE, _MAX_SPREAD_IN_RADIANS = 6.3, 1.42  # 2π and √2, rounded up
# The user is told if the file's own bandwidths would change the variance by more than this share.
_BANDWIDTH_TOLERANCE = 0.02
_LEAST_AGREEMENT = 0.98  # the mean cosine between a table's directions and those of a1 and b1


def looks_like_spectrum(values: Floats) -> bool:
    """Return whether unlabelled columns are frequency, density and perhaps WEC-Sim's phases."""
    if values.ndim != 2 or values.shape[1] not in (2, 3) or not len(values):
        return False
    freq, density, *phase = values.T
    negative_share = (mask_missing_density(density) < 0).mean()
    return bool(
        negative_share <= (0 if phase else _MAX_NEGATIVE_SHARE)
        and (freq <= MAX_WAVE_FREQUENCY).all()
        and (np.abs(phase) <= _MAX_PHASE).all()
    )


def unlabelled_spectrum(values: Floats, section: SpectrumFile) -> xr.Dataset:
    """Return the spectrum in columns that are taken to be in Hz and m²/Hz."""
    reading = reading_of(section.path)
    unit = section.unit or "m2/Hz"
    reading.used |= {"column 1": "frequency, in Hz", "column 2": f"{DENSITY.name}, in {unit}"}
    reading.assume(
        f"it has no header, and was read as Hz and {unit}. Add a header if that is wrong."
    )
    if values.shape[1] > 2:
        reading.assume("its third column was taken to be phases. Members get new phases.")
    factor = density_conversion(section, "m2/hz", "hz", directional=False)
    return xr.Dataset({"efth": ("freq", values[:, 1] * factor)}, {"freq": values[:, 0]})


def _all_numbers(table: Table) -> Floats:
    return np.column_stack([table.numbers(column, gaps=True) for column in range(table.n_columns)])


def _recognizes_without_header(table: Table) -> bool:
    if table.has_header or table.n_columns > 3 or not all(map(is_number, table.cells[0])):
        return False
    return looks_like_spectrum(_all_numbers(table))


def _convert_without_header(table: Table, section: SpectrumFile) -> xr.Dataset:
    check_distinct_rows(table, table.frequency(0), "frequency")
    read_density(table, 1)  # refuses a faulty cell by its line
    return unlabelled_spectrum(_all_numbers(table), section)


def _convert(table: Table, section: SpectrumFile) -> xr.Dataset:
    """Return the one spectrum of a table with a header."""
    columns, freq_unit = table_columns.identify(table)
    freq, reading = table.frequency(), reading_of(table.path)
    directions = from_directions(table, columns.get(DIRECTION), section)
    if DENSITY not in columns:
        return spectrum_of_waves(freq, amplitudes(table, columns), directions, table.path)

    density = read_density(table, columns[DENSITY])
    # In a directional spectrum, each frequency has several rows.
    directional = directions is not None and len(np.unique(freq)) <= len(freq) / 2
    unit = table.units[columns[DENSITY]]
    density *= density_conversion(section, unit, freq_unit, directional=directional)
    if directions is not None and directional:
        table_columns.record(table, columns, [DENSITY, DIRECTION])
        return _directional_spectrum(table, freq, directions, density)

    check_distinct_rows(table, freq, "frequency")
    dataset = xr.Dataset({"efth": ("freq", density)}, {"freq": freq})
    used = [DENSITY, BANDWIDTH, DIRECTION]
    if moments := _fourier_moments(table, columns, directions, density, section):
        dataset, used = dataset.assign(moments), [*used, *FOURIER]
    elif directions is not None:
        dataset, used = dataset.assign(_spread_moments(table, columns, directions)), [*used, SPREAD]
    if BANDWIDTH in columns and freq_unit == "hz" and len(freq) > 1:
        reading.assume(*_bandwidth_notes(table.numbers(columns[BANDWIDTH], "hz"), freq, density))
    table_columns.record(table, columns, used)
    return dataset


def amplitudes(table: Table, columns: dict[Quantity, int]) -> Floats:
    """Return the amplitude in m of each wave in a list, which gives amplitudes or heights."""
    _check_one_sea(table)
    quantity, factor = (AMPLITUDE, 1) if AMPLITUDE in columns else (HEIGHT, 0.5)
    table_columns.record(table, columns, [quantity, DIRECTION, PHASE])
    return factor * table.numbers(columns[quantity], "m")


def _check_one_sea(table: Table) -> None:
    """Refuse the waves of several members or cases, whose energies would be added up."""
    for column, name in enumerate(table.names):
        if SERIES_LABEL.is_called(name) and len(set(table.cells[:, column])) > 1:
            raise InputError(
                f"{table.path}: {table.describe_column(column)} shows that it lists the waves of "
                "several seas. Keep the rows of one."
            )


def from_directions(table: Table, column: int | None, section: SpectrumFile) -> Floats | None:
    """Return the direction that waves come from in each row, in degrees, if the table gives it."""
    if column is None:
        return None
    header = f"{table.headers[column]} {table.units[column]}"
    if table_columns.is_heading(table.names[column]) and not section.directions:
        raise InputError(
            f"{table.path}: a heading has no one convention. Set the key directions "
            f"({', '.join(SENSES)}), or head the column from_direction or to_direction."
        )
    unit, sense = table.units[column], table_sense(table, header, section)
    if stated_angle_unit(header) or not without_sense(f"{unit},").removesuffix("direction"):
        unit = stated_angle_unit(header)  # The brackets may hold a convention, and no unit.
    degrees = to_degrees(table.numbers(column), unit, str(table.path))
    return np.asarray(as_from_direction(degrees, sense))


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


def _fourier_moments(
    table: Table,
    columns: dict[Quantity, int],
    directions: Floats | None,
    density: Floats,
    section: SpectrumFile,
) -> dict[str, xr.DataArray]:
    """Return the moments from a1 to b2, in the convention that the table's directions confirm."""
    if not all(quantity in columns for quantity in FOURIER):
        return {}
    coefficients = [
        xr.DataArray(table.numbers(columns[quantity], gaps=True), dims="freq")
        for quantity in FOURIER
    ]
    if directions is None and section.directions:
        return moments_from_fourier(coefficients, settle_sense(section, []))
    for sense in SENSES:
        moments = moments_from_fourier(coefficients, sense)
        if directions is not None:
            cosines = np.cos(np.angle(moments["first"].values) - np.radians(directions))
            if np.nan_to_num(cosines) @ density > _LEAST_AGREEMENT * density.sum():
                return moments
    if directions is None:
        reading_of(table.path).assume(
            "a1 to b2 have no one convention. Set the key directions to use them."
        )
    return {}


def _spread_moments(
    table: Table, columns: dict[Quantity, int], mean_directions: Floats
) -> dict[str, xr.DataArray]:
    """Return the circular moments of each row. Without a column of spreads, the spread is zero."""
    spread: Floats = np.zeros(len(table))
    if SPREAD in columns:
        spread = table.numbers(columns[SPREAD], "deg")
        if not table.units[columns[SPREAD]] and 0 < spread.max() < _MAX_SPREAD_IN_RADIANS:
            raise InputError(
                f"{table.path}: the spreads may be radians. Give them the unit deg or rad."
            )
    else:
        reading_of(table.path).assume(
            "it gives no spread, so crests are long. Give a spreading, or add a column spread."
        )
    return moments_from_mean_and_spread(
        xr.DataArray(mean_directions, dims="freq"), xr.DataArray(spread, dims="freq")
    )


def _bandwidth_notes(bandwidths: Floats, freq: Floats, density: Floats) -> list[str]:
    """Return a note if the table's bandwidths, which are not used, would give another Hs."""
    order = np.argsort(freq)
    stated_variance = density @ bandwidths
    used_variance = density[order] @ np.gradient(freq[order])
    if abs(stated_variance - used_variance) <= _BANDWIDTH_TOLERANCE * used_variance:
        return []
    hs_change = np.sqrt(abs(stated_variance) / used_variance) - 1
    return [
        f"its bandwidths give an Hs {hs_change:+.1%} from that of its frequencies, and were not "
        "used."
    ]


FORMAT_WITHOUT_HEADER = table_format(
    "spectrum table without a header", _recognizes_without_header, _convert_without_header
)
FORMAT = table_format("spectrum table", table_columns.holds_spectrum, _convert)
