"""What the layouts of spectrum tables share: densities, directions, and their units."""

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import mask_missing_density
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.units import density_factor, unit_factor

# Names of the direction that waves travel to, clockwise from north.
TO_DIRECTION_NAMES = ("to_direction", "direction to", "towards")
# Hz. Without a header, larger numbers are taken for times or directions.
MAX_WAVE_FREQUENCY = 50

_FULL_CIRCLE_RADIANS = 6.3  # 2π, rounded up as a file might round it


def read_density(table: Table, column: int) -> Floats:
    """Return a column of densities in the file's unit. None may be negative or missing."""
    density = mask_missing_density(table.numbers(column))
    invalid = ~(density >= 0)
    if invalid.any():
        row = int(invalid.argmax())
        cause = "a missing-value code" if np.isnan(density[row]) else "negative"
        raise InputError(
            f"{table.describe_row(row)}: the density {table.cells[row, column]} is {cause}. "
            "Correct or remove this line."
        )
    return density


def density_conversion(
    table: Table, unit: str, frequency_unit: str, *, directional: bool
) -> tuple[float, list[str]]:
    """Return the factor to m²/Hz, or to m²/Hz/deg if `directional`, and notes on what was assumed.

    Args:
        table: The table, for messages.
        unit: The normalized unit of its densities, or an empty text.
        frequency_unit: "hz", "rad/s" or "s". It decides what a missing unit is taken to be.
        directional: Whether the densities are per unit of angle too.
    """
    default_unit = "m2/hz" if frequency_unit == "hz" else "m2s/rad"
    if directional:
        default_unit += "/deg"
    # Over angular frequency, many authors leave one "per radian" out of the unit.
    use_default = not unit or (frequency_unit == "rad/s" and unit == "m2s")
    if frequency_unit == "rad/s" and directional and unit == "m2s/rad":
        unit = "m2s/rad/rad"
    factor = density_factor(default_unit if use_default else unit, directional=directional)
    if factor is None or (not unit and frequency_unit == "s"):
        example = "m2/Hz/deg or m2/Hz/rad" if directional else "m2/Hz or m2 s/rad"
        cause = f"'{unit}' is not a unit of density here" if unit else "the density has no unit"
        raise InputError(f"{table.path}: {cause}. Put {example} in its header.")
    if directional:
        factor *= np.pi / 180
    notes = []
    if use_default and default_unit != "m2/hz":
        shown_unit = default_unit.replace("hz", "Hz")
        notes.append(f"the density was taken to be in {shown_unit}. Put its unit in the header.")
    return factor, notes


def to_degrees(table: Table, angles: Floats, unit: str) -> Floats:
    """Return directions in degrees. Without a unit, they must not look like radians."""
    if not unit and np.ptp(angles) > 0 and np.abs(angles).max() < _FULL_CIRCLE_RADIANS:
        raise InputError(
            f"{table.path}: the directions may be radians. Put deg or rad in the header."
        )
    if unit.lower() == "from":  # In "direction (from)", the brackets hold no unit.
        unit = ""
    return angles * unit_factor("deg", unit, f"{table.path}, the directions")


def check_distinct_rows(table: Table, coordinates: Floats, description: str) -> None:
    """Raise InputError at the first row whose coordinates repeat those of an earlier row."""
    _, first_rows = np.unique(coordinates, return_index=True, axis=0)
    if len(first_rows) < len(coordinates):
        row = int(np.setdiff1d(np.arange(len(coordinates)), first_rows)[0])
        raise InputError(
            f"{table.describe_row(row)}: this {description} occurs twice. Keep one spectrum a file."
        )
