"""The numbers of a sea that `cases` may change, by their short or dotted names."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from wavetasks.errors import InputError
from wavetasks.recipe.checking import checked, key_path, with_value
from wavetasks.recipe.document import KeyPath
from wavetasks.recipe.sea import Parametric, SeaState
from wavetasks.text import spelt_as, suggestion


class Parameter(NamedTuple):
    name: str  # of its coordinate
    path: KeyPath  # within `sea`


def parameters_of(sea: SeaState) -> list[Parameter]:
    """With several systems, a name ends in the number of its system."""
    found = [Parameter(name, (name,)) for name in ("depth", "cutoff")]
    for index, system in enumerate(sea.systems):
        end, start = f"_{index}" * (len(sea.systems) > 1), ("systems", index)
        # A file's own directions rule, unless the recipe gives others.
        if isinstance(system.spectrum, Parametric) or system.from_direction is not None:
            found.append(Parameter(f"from_direction{end}", (*start, "from_direction")))
        if isinstance(system.spectrum, Parametric):
            keys = [key for key in type(system.spectrum).model_fields if key != "kind"]
            found += [Parameter(f"{key}{end}", (*start, "spectrum", key)) for key in keys]
        for key in type(system.spreading).model_fields if system.spreading else ():
            name = "spreading_sigma" if key == "sigma" else key
            found += [Parameter(f"{name}{end}", (*start, "spreading", key))] * (key != "kind")
    return found


def find_parameter(sea: SeaState, key: str, place: str) -> Parameter:
    by_name = {each.name: each for each in parameters_of(sea)}
    path = key_path(key.removeprefix("sea."))
    for each in by_name.values():
        if each.path == path or each.name == spelt_as(key, by_name):
            return each
    if "from_direction" in key and not any("from_direction" in name for name in by_name):
        raise InputError(f"{place}: to replace a file's directions, give the sea a from_direction.")
    raise InputError(f"{place}: this sea has no number '{key}'. {suggestion(key, by_name)}")


def varied(content: Any, values: Mapping[KeyPath, float], label: str) -> SeaState:
    """From the content of a sea. A period replaces whichever other period its system has."""
    for path in values:
        for other in Parametric.PERIODS if path[-1] in Parametric.PERIODS else ():
            if other in content[path[0]][path[1]][path[2]] and (*path[:-1], other) not in values:
                content = with_value(content, (*path[:-1], other), None)
    for path, value in values.items():
        content = with_value(content, path, value)
    return checked(SeaState, content, label, {})
