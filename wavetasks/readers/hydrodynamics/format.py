"""What the reader of a format is given, and what it returns."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.reading import Reading
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.recipe.responses import Tabulated
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.water import Water


@dataclass(frozen=True, eq=False)
class Request:
    """A file, and what the recipe says of it.

    Attributes:
        section: The response's part of the recipe.
        sea: The recipe's sea, or None if the file is only being described. Any kind of transfer
            function and any motion will then do.
    """

    section: Tabulated
    sea: SeaState | None

    @property
    def path(self) -> Path:
        """The file."""
        return self.section.path

    @cached_property
    def reading(self) -> Reading:
        """The record of how the file is read."""
        return reading_of(self.path)

    @cached_property
    def table(self) -> Table:
        """The file as a table of text."""
        return read_table(self.path)

    @property
    def water(self) -> Water:
        """The sea's water, which is deep unless the recipe gives a depth."""
        if self.sea is None:
            return Water(math.inf)
        depth = self.sea.depth if isinstance(self.sea.depth, float) else math.inf
        return Water(depth, self.sea.gravity, self.sea.density)

    def states(self, key: str) -> bool:
        """Return whether the recipe gives a key, even if it gives the default value."""
        return key in self.section.model_fields_set

    def error(self, sentences: str) -> InputError:
        """Return the error that refuses the file."""
        return InputError(f"{self.path}: {sentences}")


@dataclass(frozen=True, eq=False)
class Rows:
    """The values of one motion, in the file's own conventions. Each array has the shape (row,).

    Attributes:
        values: An RAO, a mean drift, or one or both QTFs, by their quantities in the vocabulary.
        freq: In Hz. A QTF has two arrays, one for each wave, and the others have one.
        heading: In degrees, likewise, or no array if the file has no headings.
        unit: That of each of the values, such as "kN/m", or "" if the file gives none.
        mode: The number of the motion, if that is known.
        phase: "lead" or "lag", if the file or its format says which a positive phase is.
        stores_unit: Whether the unit goes into the table. It enters the hash, so the layouts whose
            stored tables have never had one must stay without.
    """

    values: Mapping[Quantity, Complexes]
    freq: tuple[Floats, ...]
    heading: tuple[Floats, ...]
    unit: str = ""
    mode: int | None = None
    phase: str | None = None
    stores_unit: bool = True


@dataclass(frozen=True)
class Format:
    """A format of transfer functions.

    Attributes:
        fits: Whether a file that is known to hold a transfer function is in this format.
        read: The rows of the motion that the recipe asks for.
        is_certain: Whether a file that fits cannot well be a spectrum, a record or another table.
    """

    fits: Callable[[Request], bool]
    read: Callable[[Request], Rows]
    is_certain: Callable[[Request], bool] = lambda _: True
