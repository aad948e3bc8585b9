"""Say which column of a spectrum table holds what."""

from collections.abc import Iterable

from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.meaning import shown_unit
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity, match_names, normalize_name
from wavetasks.readers.vocabulary.units import is_density_unit, is_unit
from wavetasks.readers.vocabulary.waves import (
    AMPLITUDE,
    BANDWIDTH,
    DENSITY,
    DIRECTION,
    FOURIER,
    HEIGHT,
    PHASE,
    SPREAD,
    without_sense,
)

_ENERGIES = (DENSITY, AMPLITUDE, HEIGHT)  # any of these gives the energy; the first is preferred
_QUANTITIES = (*_ENERGIES, DIRECTION, SPREAD, BANDWIDTH, PHASE, *FOURIER)


def is_heading(name: str) -> bool:
    """Return whether a name is that of a direction whose convention differs between tools."""
    return normalize_name(name) in ("heading", "waveheading", "beta")


def holds_spectrum(table: Table) -> bool:
    """Return whether the header shows a column of frequencies and one that gives their energy."""
    if not table.has_header or not (frequency := table.frequency_column()):
        return False
    # A column t is time, and not period, unless it stands beside a density.
    if normalize_name(table.names[frequency[0]]) == "t":
        return DENSITY.name in _meanings(table) or any(map(DENSITY.is_called, table.names))
    return table.n_columns == 2 or any(
        quantity.is_called(name) for quantity in _ENERGIES for name in _meanings(table)
    )


def _meanings(table: Table) -> list[str]:
    """Return a name for each column, in which its unit and any convention of direction count."""
    has_density_unit = any(map(is_density_unit, table.units))
    has_direction = any(DIRECTION.is_called(without_sense(header)) for header in table.headers)
    names = []
    for header, name, unit in zip(table.headers, table.names, table.units, strict=True):
        if is_density_unit(unit):
            name = DENSITY.name
        elif has_density_unit and DENSITY.is_called(name):
            name = ""  # such as the spreading parameter s
        elif (
            DIRECTION.is_called(without_sense(name))
            or DIRECTION.is_called(without_sense(header))
            or (is_heading(name) and not has_direction)
        ):
            name = DIRECTION.name
        names.append(name)
    return names


def identify(table: Table) -> tuple[dict[Quantity, int], str]:
    """Return the column of each quantity that a spectrum table has, and its unit of frequency."""
    frequency = table.frequency_column()
    assert frequency is not None
    freq_column, freq_unit = frequency
    names = _meanings(table)
    names[freq_column] = ""
    for meaning in (DENSITY.name, DIRECTION.name):
        if len(twice := [table.headers[i] for i, name in enumerate(names) if name == meaning]) > 1:
            raise InputError(
                f"{table.path}: '{twice[0]}' and '{twice[1]}' both give the {meaning}. Keep one."
            )
    columns = match_names(names, _QUANTITIES, str(table.path))
    if not any(quantity in columns for quantity in _ENERGIES):
        if columns:
            raise InputError(f"{table.path}: no column of density. Head one 'density (m2/Hz)'.")
        columns[DENSITY] = 1 - freq_column
        reading_of(table.path).assume(
            f"{table.describe_column(1 - freq_column)} was taken to be variance density. Head it "
            "'density (m2/Hz)' or 'amplitude (m)'."
        )
    reading_of(table.path).used[table.headers[freq_column]] = (
        f"frequency, in {shown_unit(freq_unit)}"
    )
    return columns, freq_unit


def record(table: Table, columns: dict[Quantity, int], used: Iterable[Quantity]) -> None:
    """Record the columns of the quantities that were used, and all others as left out."""
    reading = reading_of(table.path)
    for quantity in used:
        if (column := columns.get(quantity)) is not None:
            unit = table.units[column] if is_unit(table.units[column]) else quantity.unit
            reading.used[table.headers[column]] = quantity.name + (
                f", in {shown_unit(unit)}" if unit else ""
            )
    table.leave_out(
        i
        for i, header in enumerate(table.headers)
        if header not in reading.used and not table.is_row_number(i)
    )
