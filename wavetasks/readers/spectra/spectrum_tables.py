"""What the layouts of spectrum tables share."""

import re

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import mask_missing_density
from wavetasks.readers.spectra.meaning import settle_sense
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.waves import sense_phrases
from wavetasks.recipe.sea import Sense, SpectrumFile

# Hz. Without a header, larger numbers are taken for times or directions.
MAX_WAVE_FREQUENCY = 50

_ABOUT_DIRECTIONS = re.compile(r"\bdir(?:ections?)?\b", re.IGNORECASE)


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


def table_sense(table: Table, header: str, section: SpectrumFile) -> Sense:
    """Return the convention of the directions under a header, which a title may also state."""
    titles = [sense_phrases(line) for line in table.preamble if _ABOUT_DIRECTIONS.search(line)]
    return settle_sense(section, [header, *titles])


def check_distinct_rows(table: Table, coordinates: Floats, description: str) -> None:
    """Raise InputError at the first row whose coordinates repeat those of an earlier row."""
    _, first_rows = np.unique(coordinates, return_index=True, axis=0)
    if len(first_rows) < len(coordinates):
        row = int(np.setdiff1d(np.arange(len(coordinates)), first_rows)[0])
        raise InputError(
            f"{table.describe_row(row)}: this {description} occurs twice. Keep one spectrum a file."
        )
