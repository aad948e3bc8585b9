"""The numbers of a sea that `cases` may change, by their short or dotted names."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wavetasks.errors import InputError
from wavetasks.recipe.checking import checked, key_path, with_value
from wavetasks.recipe.document import KeyPath
from wavetasks.recipe.sea import Parametric, SeaState, SpectrumFile, WaveListFile, WaveSystem
from wavetasks.text import spelt_as, suggestion


class Parameter(NamedTuple):
    """A number of the sea that may vary between cases."""

    name: str  # the short name, which is also that of its coordinate in the store
    path: KeyPath  # where it lies within the `sea` section


def parameters_of(sea: SeaState) -> list[Parameter]:
    """Return every parameter of a sea that cases may change.

    With several wave systems or currents, a name ends in the index of its own, as in `hs_1`.
    """
    parameters = [Parameter(name, (name,)) for name in ("depth", "cutoff")]
    for index, system in enumerate(sea.systems):
        suffix = f"_{index}" if len(sea.systems) > 1 else ""
        for name, path in _system_parameters(system):
            parameters.append(Parameter(name + suffix, ("systems", index, *path)))
    for index in range(len(sea.current)):
        suffix = f"_{index}" if len(sea.current) > 1 else ""
        for key in ("speed", "to_direction"):
            parameters.append(Parameter(f"current_{key}{suffix}", ("current", index, key)))
    return parameters


def _system_parameters(system: WaveSystem) -> Iterator[Parameter]:
    """Yield the parameters of one wave system, with paths relative to that system."""
    is_parametric = not isinstance(system.spectrum, SpectrumFile | WaveListFile)
    # A file keeps its own directions, unless the recipe gives one.
    if is_parametric or system.from_direction is not None:
        yield Parameter("from_direction", ("from_direction",))
    if is_parametric:
        for key in type(system.spectrum).model_fields:
            if key not in ("kind", "band"):
                # The name `phase` is that of wave components, which have it in radians.
                yield Parameter("wave_phase" if key == "phase" else key, ("spectrum", key))
    if system.spreading:
        for key in type(system.spreading).model_fields:
            if key != "kind":
                # A Gaussian spectrum has a `sigma` too.
                name = "spreading_sigma" if key == "sigma" else key
                yield Parameter(name, ("spreading", key))


def find_parameter(sea: SeaState, key: str, place: str) -> Parameter:
    """Return the parameter that a short name (`hs`) or a dotted key refers to.

    Raises:
        InputError: The sea has no such parameter. The message starts with `place`.
    """
    by_name = {parameter.name: parameter for parameter in parameters_of(sea)}
    path = key_path(key.removeprefix("sea."))
    if len(sea.current) == 1 and len(path) == 2 and path[0] == "current":
        path = ("current", 0, path[1])  # one current may be written without a list
    for parameter in by_name.values():
        if parameter.path == path or parameter.name == spelt_as(key, by_name):
            return parameter
    if "from_direction" in key and not any("from_direction" in name for name in by_name):
        raise InputError(f"{place}: to replace a file's directions, give the sea a from_direction.")
    raise InputError(f"{place}: this sea has no number '{key}'. {suggestion(key, by_name)}")


def varied(content: Any, values: Mapping[KeyPath, float], label: str) -> SeaState:
    """Return the sea with some values replaced. A period replaces its system's other period.

    Args:
        content: The `sea` section as plain dicts and lists.
        values: The new value of each parameter, by its path.
        label: The name by which messages refer to this sea.

    Raises:
        InputError: The new values do not make a valid sea.
    """
    for path in values:
        if path[-1] not in Parametric.PERIODS:
            continue
        system_index = path[1]
        for period in Parametric.PERIODS:
            period_path = (*path[:-1], period)
            if period in content["systems"][system_index]["spectrum"] and period_path not in values:
                content = with_value(content, period_path, None)
    if isinstance(content.get("current"), Mapping):
        content = {**content, "current": [content["current"]]}
    for path, value in values.items():
        content = with_value(content, path, value)
    return checked(SeaState, content, label, {})
