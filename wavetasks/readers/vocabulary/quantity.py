"""What a column or a variable may hold, and how its name is recognized."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from wavetasks.errors import InputError


def normalize_name(name: str) -> str:
    """Return a name without letter case, spaces, hyphens and underscores.

    Unlike `text.normalize_word`, this also equates Unicode variants, such as ² and 2, or ϑ and θ.
    """
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name)).casefold()


@dataclass(frozen=True)
class Quantity:
    """Something that a file may give.

    Attributes:
        name: What messages call it, such as "significant wave height".
        unit: The unit in which the package works, as `units.UNIT_FACTORS` spells it; or "".
        synonyms: The names that files give it, CF standard names included. Messages suggest the
            first.
    """

    name: str
    unit: str
    synonyms: tuple[str, ...]

    @cached_property
    def _normalized(self) -> frozenset[str]:
        return frozenset(map(normalize_name, self.synonyms))

    def is_called(self, name: str) -> bool:
        """Return whether a name, without its unit, is one of this quantity's."""
        return normalize_name(name) in self._normalized


def match_names(
    names: Sequence[str], quantities: Iterable[Quantity], place: str
) -> dict[Quantity, int]:
    """Return the position in `names` of each of the quantities that is among them.

    A short name means different things in different files, so each reader says which quantities it
    expects. A name goes to the first of them that it fits. `place` names the file, for the message.

    Raises:
        InputError: Two names give the same quantity.
    """
    found: dict[Quantity, int] = {}
    for quantity in quantities:
        free = (position for position in range(len(names)) if position not in found.values())
        positions = [position for position in free if quantity.is_called(names[position])]
        if len(positions) > 1:
            first, second = (names[position] for position in positions[:2])
            raise InputError(
                f"{place}: '{first}' and '{second}' both give the {quantity.name}. Keep one."
            )
        if positions:
            found[quantity] = positions[0]
    return found
