"""The variables of an ensemble.

A variable on a grid may have several depths. Each depth of each variable is a *layer*: one array
of (case, member, time, y, x), made, written and read on its own.
"""

from typing import NamedTuple

from wavetasks.recipe.fields import FIELD_GROUPS, SUBMERGED
from wavetasks.recipe.model import Recipe


class Layer(NamedTuple):
    name: str
    level: int | None = None  # its place in grid.z

    @property
    def key(self) -> str:
        return self.name if self.level is None else f"{self.name}[{self.level}]"


def variable_names(recipe: Recipe) -> list[str]:
    """The elevation is always there, and first: validation and other fields rest on it."""
    if recipe.joint:
        return ["series"]
    asked = [name for field in recipe.fields for name in FIELD_GROUPS.get(field, [field])]
    wet = ["wet"] if recipe.has_submerged_fields else []
    return list(dict.fromkeys(["elevation", *asked, *wet, *recipe.responses_by_name]))


def has_levels(recipe: Recipe, name: str) -> bool:
    return recipe.grid is not None and name in (*SUBMERGED, "wet")


def layers_of(recipe: Recipe) -> list[Layer]:
    levels = range(len(recipe.grid.z or ())) if recipe.grid else ()
    return [
        Layer(name, level)
        for name in variable_names(recipe)
        for level in (levels if has_levels(recipe, name) else [None])
    ]
