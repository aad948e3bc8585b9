"""Read the restoring force of an oscillator from a table: a GZ curve, or that of a mooring."""

from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.tables.titles import note_unit_in_titles
from wavetasks.readers.vocabulary.quantity import Quantity, match_names
from wavetasks.readers.vocabulary.responses import si_unit
from wavetasks.readers.vocabulary.restoring import HEEL, LEVER, OFFSET, RESTORING
from wavetasks.recipe.responses import Oscillator
from wavetasks.responses.oscillator import RestoringTable

_LARGEST_ANGLE = 3.15  # rad: half a turn, rounded up
_NO_FORCE = 1e-3  # chosen: of the largest value, for rounding in the row at zero


def read_restoring(path: Path, section: Oscillator | None = None) -> RestoringTable:
    """Return a table in SI units, or with the displacement in the `units` of its oscillator.

    A table of one side is mirrored.

    Raises:
        InputError: The columns cannot be told apart, a displacement is repeated, the force does not
            oppose the displacement, or the section's `limit` lies beyond the table.
    """
    table, reading = read_table(path), reading_of(path)
    across, down = _columns(table, by_position=section is not None)
    reading.format = "table of restoring forces"
    table.leave_out(
        column
        for column in range(table.n_columns)
        if column not in (across, down) and not table.is_row_number(column)
    )
    x, units = _displacements(table, across, section.units or "" if section else "")
    x, values = _both_sides(table, x, _values(table, down, section))
    inner = np.linspace(x[0], x[-1], 401)[150:251] - (x[0] + x[-1]) / 2
    if not (_opposes(x, values, inner) or _opposes(x, values, 2 * inner)):
        raise InputError(
            f"{path}: the force has the opposite sign to the displacement, or is 0, and so would "
            "not bring the body back. Give it as positive where the displacement is."
        )
    if section and section.limit and section.limit > min(-x[0], x[-1]) * (1 + 1e-4):
        raise InputError(
            f"{path}: the table runs from {x[0]:.6g} to {x[-1]:.6g} {units}, which does not reach "
            f"the limit of ±{section.limit:g}. Add rows, lower the limit, or leave it out."
        )
    reading.facts["range"] = f"{x[0]:.4g} to {x[-1]:.4g} {units}".strip()
    return RestoringTable(x, values, units)


def _opposes(x: Floats, values: Floats, at: Floats) -> bool:
    return bool(np.interp(at, x, values) @ at > 0)


def _columns(table: Table, *, by_position: bool) -> tuple[int, int]:
    """Return the columns of the displacement and of the force."""

    def named(*quantities: Quantity) -> int | None:
        found = (match_names(table.names, [each], str(table.path)) for each in quantities)
        return next((column for match in found for column in match.values()), None)

    across, down = named(HEEL, OFFSET), named(LEVER, RESTORING)
    if across is not None and down is not None:
        return across, down
    columns = [column for column in range(table.n_columns) if not table.is_row_number(column)]
    if len(columns) != 2 or not by_position:
        raise InputError(
            f"{table.path}: no columns of displacement and restoring (it has "
            f"{table.describe_headers()}). Head them 'heel (deg)' and 'GZ (m)', or 'offset (m)' "
            "and 'force (N)'."
        )
    if across == columns[1] or down == columns[0]:
        return columns[1], columns[0]
    if across is None and down is None:
        reading_of(table.path).assume(
            "the first column is taken as the displacement, and the second as the restoring "
            "force. Head them 'heel (deg)' and 'GZ (m)', or 'offset (m)' and 'force (N)'."
        )
    return columns[0], columns[1]


def _si_unit(table: Table, column: int, allowed: tuple[str, ...]) -> tuple[str, float]:
    """Return the SI unit of a column that has a unit, and the factor to it."""
    known = si_unit(table.units[column])
    if known is None or known[0] not in allowed:
        raise InputError(
            f"{table.path}, {table.describe_column(column)}: the unit '{table.units[column]}' is "
            f"unknown here. Give the values in {' or '.join(allowed)}."
        )
    return known


def _displacements(table: Table, column: int, wanted: str) -> tuple[Floats, str]:
    """Return the displacements in the `wanted` unit, or else in m or rad, and that unit."""
    x, reading = table.numbers(column), reading_of(table.path)
    if table.units[column]:
        unit, factor = _si_unit(table, column, ("m", "rad"))
    elif HEEL.is_called(table.names[column]):
        guess = "deg" if np.abs(x).max() > _LARGEST_ANGLE else "rad"
        reading.assume(f"its angles are taken to be in {guess}. Head them 'heel ({guess})'.")
        unit, factor = "rad", np.pi / 180 if guess == "deg" else 1.0
    else:
        reading.assume(
            "its displacements have no unit, and are taken as they stand. Head them 'heel (deg)' "
            "or 'offset (m)'."
        )
        table.record_use(column, "displacement")
        return x, wanted
    table.record_use(column, f"displacement, used in {wanted or unit}")
    known = si_unit(wanted or unit)
    if known is None or known[0] != unit:
        raise InputError(
            f"{table.path}: its displacements can be given in {unit}, but units is {wanted}. "
            "Correct units, or leave it out."
        )
    return x * (factor / known[1]), wanted or unit


def _values(table: Table, column: int, section: Oscillator | None) -> Floats:
    """Return the restoring force, moment or lever in SI units."""
    values, reading = table.numbers(column), reading_of(table.path)
    is_lever = LEVER.is_called(table.names[column])
    unit, factor = "", 1.0
    if table.units[column]:
        unit, factor = _si_unit(table, column, ("m",) if is_lever else ("N", "N m", "m"))
    elif is_lever:
        note_unit_in_titles(table.preamble, table.path)
    table.record_use(column, f"restoring, used in {unit}" if unit else "restoring")
    if is_lever or unit == "m":
        if section and "restoring_scale" not in section.model_fields_set:
            reading.assume(
                "its levers are taken as the restoring moment. Set restoring_scale to the ship's "
                "weight in N, or to 1 to confirm that."
            )
    elif factor != 1:
        reading.assume(
            f"its values are converted from {table.units[column]} to {unit}, so mass, damping and "
            f"gain must be in SI units too. Give the table in {unit} to confirm that."
        )
    return values * factor


def _both_sides(table: Table, x: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return the rows in ascending order. One side is mirrored, with the opposite sign."""
    order = np.argsort(x, kind="stable")
    x, values = x[order], values[order]
    if len(repeats := np.flatnonzero(np.diff(x) == 0)):
        raise InputError(
            f"{table.describe_row(int(order[repeats[0] + 1]))}: this displacement is given twice. "
            "Keep one row for each."
        )
    if x[0] < 0 < x[-1]:
        return x, values
    if not x.any() or (np.abs(values[x == 0]) > _NO_FORCE * np.abs(values).max()).any():
        raise InputError(
            f"{table.path}: a table of one side is mirrored, so it needs rows beyond 0, and no "
            "force at 0. Take away any pretension, or give both sides."
        )
    if x[0] < 0:
        x, values = -x[::-1], -values[::-1]
    reading_of(table.path).facts["sides"] = "one, which is mirrored"
    x, values = x[x > 0], values[x > 0]
    return np.concatenate([-x[::-1], [0], x]), np.concatenate([-values[::-1], [0], values])
