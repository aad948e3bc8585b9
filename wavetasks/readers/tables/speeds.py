"""The unit of a column of speeds."""

from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.points import SPEED_FACTORS
from wavetasks.readers.vocabulary.units import normalize_unit


def speed_factor(table: Table, column: int) -> float:
    """Return the factor that takes a column of speeds to m/s.

    Raises:
        InputError: Its unit is not one of speed.
    """
    if not (unit := table.units[column]):
        reading_of(table.path).assume(
            "speeds are taken to be in m/s. Head them 'speed (m/s)' or 'speed (kn)'."
        )
    if (factor := SPEED_FACTORS.get(normalize_unit(unit or "m/s"))) is None:
        raise InputError(
            f"{table.path}, {table.describe_column(column)}: the unit '{unit}' is unknown here. "
            "Use m/s, kn or km/h."
        )
    return factor
