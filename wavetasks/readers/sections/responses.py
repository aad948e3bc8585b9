"""Read response amplitude operators (RAOs) and quadratic transfer functions (QTFs) from tables.

The values that are returned multiply exp(+i omega t), so a positive phase is a lead. Headings are
the direction in which the waves travel, in degrees anticlockwise from the bow.
"""

from dataclasses import replace

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.sections.response_grids import grid_over_headings, to_grid
from wavetasks.readers.tables.table import SHORT_FREQUENCY_NAMES, Table, read_table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM, Qtf, Rao, Tabulated
from wavetasks.responses.tables import QtfTable, ResponseTable, TransferTable

_HEADING_NAMES = ("heading", "wave heading", "beta", "direction")
_DRIFT_NAMES = ("drift", "mean drift", "coefficient", "drift coefficient")
_MAX_RADIANS = 2 * np.pi + 1e-3  # A larger heading, even allowing for rounding, is in degrees.

# Period, heading, mode, modulus, phase, real part and imaginary part.
_WAMIT_COLUMNS = 7
# WAMIT numbers the modes of each body from 1: three translations, then three rotations.
_MODES_PER_BODY = 6
_TRANSLATIONS_PER_BODY = 3
_MAX_LISTED_MODES = 24


def read_transfer(section: Rao | Qtf) -> ResponseTable:
    """Return the transfer function in a response's file.

    Raises:
        InputError: The layout is unknown, the rows do not fill a grid, or there is one frequency.
    """
    table = read_table(section.path)
    result = _read_qtf(table, section) if isinstance(section, Qtf) else _read_rao(table, section)
    if len(result.freq) < 2:
        raise InputError(f"{section.path}: one frequency is not a table. Give two or more.")

    def as_lead(values: Complexes) -> Complexes:
        # Rounded to single precision, because the last bit of a sine differs between machines.
        return (values.conj() if section.phase == "lag" else values).astype(np.complex64)

    if isinstance(result, TransferTable):
        return replace(result, values=as_lead(result.values))
    parts = (None if part is None else as_lead(part) for part in (result.sum, result.difference))
    return QtfTable(result.freq, *parts)


def _read_rao(table: Table, section: Rao) -> TransferTable:
    """Return the RAO in a list with a header, in WAMIT's output, or in a matrix."""
    values = _read_complex(table, prefix="")
    if values is not None:
        return _grid_listed_values(table, values, section)
    if table.n_columns == _WAMIT_COLUMNS and not table.has_header:
        return _read_wamit(table, section)
    return _read_rao_matrix(table, section)


def _read_qtf(table: Table, section: Qtf) -> ResponseTable:
    """Return the mean drift coefficients in a table, or its QTFs over pairs of frequencies."""
    if table.has(_DRIFT_NAMES):
        return _grid_listed_values(table, table.numbers(_DRIFT_NAMES) + 0j, section)
    return _read_frequency_pairs(table)


def _read_complex(table: Table, prefix: str) -> Complexes | None:
    """Return the complex value of each row, or None if the table has no columns for it.

    The columns, whose names start with `prefix`, may hold amplitude and phase, real and imaginary
    parts, or complex numbers.
    """

    def find(*names: str) -> int | None:
        return table.find([f"{prefix}{name}" for name in names])

    phase_column = find("phase", "pha")
    amplitude_column = find("amplitude", "amp", "modulus", "magnitude")
    if amplitude_column is not None:
        if phase_column is None:
            raise InputError(
                f"{table.path}: amplitudes but no phases. Add a column {prefix}phase_deg."
            )
        phase = np.radians(table.numbers(phase_column, "deg"))
        return np.asarray(table.numbers(amplitude_column) * np.exp(1j * phase))
    real_column = find("re", "real")
    imaginary_column = find("im", "imag", "imaginary")
    if real_column is not None and imaginary_column is not None:
        return np.asarray(table.numbers(real_column) + 1j * table.numbers(imaginary_column))
    if real_column is not None or imaginary_column is not None:
        raise InputError(f"{table.path}: give both {prefix}re and {prefix}im, or neither.")
    complex_column = table.find(prefix or "rao")
    return None if complex_column is None else table.complexes(complex_column)


def _grid_listed_values(table: Table, values: Complexes, section: Tabulated) -> TransferTable:
    """Return one value for each row on the grid of the rows' frequencies and any headings."""
    heading = table.numbers(_HEADING_NAMES, "deg") if table.has(_HEADING_NAMES) else None
    return grid_over_headings(table.frequency(), heading, values, section, section.symmetry)


def _read_wamit(table: Table, section: Rao) -> TransferTable:
    """Return the RAO of one mode in WAMIT's output, in m/m or rad/m."""
    period, heading, modes, _, _, real, imaginary = map(table.numbers, range(_WAMIT_COLUMNS))
    mode = _wamit_mode(section)
    rows = (modes == mode) & (period > 0)  # Periods of -1 and 0 stand for the limits of frequency.
    if not rows.any():
        choices = ", ".join(f"{choice:g}" for choice in np.unique(modes)[:_MAX_LISTED_MODES])
        raise InputError(f"{section.path}: a WAMIT file holds several motions. Set dof: {choices}.")
    is_rotation = (mode - 1) % _MODES_PER_BODY >= _TRANSLATIONS_PER_BODY
    # WAMIT makes rotations dimensionless with its length scale.
    values = (real + 1j * imaginary)[rows] / (section.length if is_rotation else 1)
    # Sway, roll and yaw, the even-numbered modes, change sign between port and starboard.
    natural_symmetry = "odd" if mode % 2 == 0 else "even"
    symmetry = section.symmetry or natural_symmetry
    rao = grid_over_headings(1 / period[rows], heading[rows], values, section, symmetry)
    return replace(rao, units="rad" if is_rotation else "m")


def _wamit_mode(section: Rao) -> int:
    """Return the mode that `dof` or a name such as heave chooses, or 0 if neither does."""
    if section.dof:
        return section.dof
    name = section.name.lower()
    return DEGREES_OF_FREEDOM.index(name) + 1 if name in DEGREES_OF_FREEDOM else 0


def _read_rao_matrix(table: Table, section: Rao) -> TransferTable:
    """Return the RAO in a table with a row for each frequency and a column for each heading.

    Unless the corner says otherwise, frequencies are in rad/s. Headings are in degrees if any
    exceeds 2π, which needs a label in the corner, and are otherwise in radians.
    """
    heading = _matrix_headings(table)
    if not table.has_header:  # The headings were read as the first row.
        table = replace(table, cells=table.cells[1:], line_numbers=table.line_numbers[1:])
    freq = table.frequency() if table.frequency_column() else table.frequency(0, "rad/s")
    values = np.transpose([table.complexes(column) for column in range(1, table.n_columns)])
    freq_grid, heading_grid = np.meshgrid(freq, heading, indexing="ij")
    return grid_over_headings(
        freq_grid.ravel(), heading_grid.ravel(), values.ravel(), section, section.symmetry
    )


def _matrix_headings(table: Table) -> Floats:
    """Return the headings along the top of a matrix in degrees. Refuse any other table."""
    corner, *cells = table.headers if table.has_header else table.cells[0].tolist()
    try:
        heading = np.array([table.number(cell, "") for cell in cells])
    except InputError:
        heading = np.zeros(0)
    in_degrees = np.abs(heading).max(initial=0) > _MAX_RADIANS
    top_row_is_data = not table.has_header and normalize_name(corner)
    if not len(heading) or top_row_is_data or (in_degrees and not corner):
        raise InputError(
            f"{table.path}: not a known table of RAOs. Head its columns frequency_hz, amplitude, "
            "phase_deg and, if need be, heading_deg. If headings in degrees run along the top, "
            "write frequency_hz or omega_rad_s in the corner."
        )
    return heading if in_degrees else np.degrees(heading)


def _read_frequency_pairs(table: Table) -> QtfTable:
    """Return the QTFs of sum and of difference frequencies that a table has.

    Either triangle of pairs is enough: the sum QTF is symmetric and the difference QTF Hermitian.
    """
    sum_qtf = _read_complex(table, "sum_")
    difference_qtf = _read_complex(table, "difference_")
    if difference_qtf is None:
        difference_qtf = _read_complex(table, "diff_")
    freq_columns = _numbered_frequencies(table, 1) + _numbered_frequencies(table, 2)
    if len(freq_columns) != 2 or (sum_qtf is None and difference_qtf is None):
        raise InputError(
            f"{table.path}: not a known table of QTFs. Head its columns f1_hz, f2_hz, sum_re, "
            "sum_im, difference_re and difference_im; or frequency_hz and drift."
        )
    # Each row is entered twice: as it stands, and with its frequencies swapped.
    freq1, freq2 = freq_columns
    first = np.append(freq1, freq2)
    second = np.append(freq2, freq1)
    if sum_qtf is not None:
        values = np.append(sum_qtf, sum_qtf)
        _, _, sum_qtf = to_grid(first, second, values, table.path, " Hz")
    if difference_qtf is not None:
        values = np.append(difference_qtf, difference_qtf.conj())
        _, _, difference_qtf = to_grid(first, second, values, table.path, " Hz")
    return QtfTable(np.unique(first), sum_qtf, difference_qtf)


def _numbered_frequencies(table: Table, number: int) -> list[Floats]:
    """Return, in Hz, each column that has a name such as f1, omega1 or period1 for this number."""
    frequencies = []
    for unit, names in SHORT_FREQUENCY_NAMES.items():
        column = table.find([f"{name}{number}" for name in names])
        if column is not None:
            frequencies.append(table.frequency(column, unit))
    return frequencies
