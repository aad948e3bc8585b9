"""From a path, a mapping or a model to a checked recipe, or to one clear message."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page, decode, read_bytes
from wavetasks.readers.sections.points import read_points
from wavetasks.recipe.document import KeyPath, parse_document
from wavetasks.recipe.model import Recipe

RecipeSource = Recipe | Mapping[str, Any] | str | os.PathLike[str]
Model = TypeVar("Model", bound=BaseModel)

_MAX_BYTES = 2**21
_MAX_COMPLAINTS = 5


def load_recipe(source: RecipeSource, settings: Sequence[str] = ()) -> Recipe:
    """The recipe, with absolute paths. Each of `settings` is `dotted.key=value`."""
    content: Any
    lines: dict[KeyPath, int] = {}
    label, folder = "recipe", Path.cwd()
    if isinstance(source, str | os.PathLike):
        label, folder = str(source), Path(source).expanduser().absolute().parent
        content, lines = _read_document(Path(source).expanduser(), label)
    else:
        # A model is checked again, because `model_copy(update=...)` skips the checks.
        content = source.model_dump(warnings=False) if isinstance(source, Recipe) else source
    if not isinstance(content, Mapping):
        raise InputError(f"{label}: not a recipe. It needs keys such as 'sea', 'time' and 'grid'.")
    for setting in settings:
        content, changed = _apply_setting(content, setting)
        lines = {path: line for path, line in lines.items() if path[: len(changed)] != changed}
        lines[changed] = 0
    if isinstance(table := content.get("points"), str | os.PathLike):
        content = {**content, "points": read_points(folder / Path(table).expanduser())}
    recipe: Recipe = _with_absolute_paths(checked(Recipe, content, label, lines), folder)
    return recipe


def _read_document(path: Path, label: str) -> tuple[Any, dict[KeyPath, int]]:
    decoded = decode(read_bytes(path, _MAX_BYTES), path)
    content, lines = parse_document(decoded.text, label)
    for keys, line in lines.items() if decoded.legacy else ():
        with suppress(LookupError):  # a merged mapping has left its key
            if isinstance(value := reduce(getitem, keys, content), str):
                check_code_page(value, f"{label}, line {line}")
    return content, lines


def checked(model: type[Model], content: Any, label: str, lines: Mapping[KeyPath, int]) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        complaints = [_complaint(detail, label, lines) for detail in error.errors()]
        raise InputError("\n".join(complaints[:_MAX_COMPLAINTS])) from None


def key_path(dotted: str) -> KeyPath:
    parts = dotted.strip().replace("[", ".").replace("]", "").split(".")
    return tuple(int(part) if part.isdecimal() else part for part in parts)


def with_value(content: Any, path: KeyPath, value: Any) -> Any:
    """A copy of nested containers with one value replaced or added."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(content, list | tuple):
        if not isinstance(key, int) or key >= len(content):
            raise KeyError(f"'{key}' is no place in a list of {len(content)}; count from 0")
        return [*content[:key], with_value(content[key], rest, value), *content[key + 1 :]]
    if content is not None and not isinstance(content, Mapping):
        raise KeyError(f"the value {content!r} has no key '{key}'; set it as a whole")
    content = content or {}
    return {**content, key: with_value(content.get(key), rest, value)}


def _apply_setting(content: Any, setting: str) -> tuple[Any, KeyPath]:
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {setting}: write it as key=value, such as time.duration=600")
    value, _ = parse_document(text, f"--set {key}")
    try:
        return with_value(content, key_path(key), value), key_path(key)
    except KeyError as error:
        raise InputError(f"--set {setting}: {error.args[0]}") from None


def _complaint(detail: ErrorDetails, label: str, lines: Mapping[KeyPath, int]) -> str:
    path = detail["loc"]
    message = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if detail["type"] == "unknown_key":
        path = (*path, detail["ctx"]["key"])
    elif detail["type"] == "missing":
        message = "is missing; add it"
    elif detail["type"] == "model_type":
        message = f"should be a section of keys and values (got {detail['input']!r:.60})"
    elif detail["type"] == "string_pattern_mismatch":
        message = "should be one line of text, without control characters"
    elif not isinstance(detail["input"], Mapping):
        message += f" (got {'nothing' if detail['input'] is None else detail['input']!s:.60})"
    line = next((lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines), None)
    place = label if line is None else f"{label}, line {line}" if line else "--set"
    return ": ".join(filter(None, [place, ".".join(map(str, path)), message]))


def _with_absolute_paths(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return folder / value.expanduser()
    if isinstance(value, list):
        return [_with_absolute_paths(item, folder) for item in value]
    if isinstance(value, BaseModel):
        given = value.model_fields_set
        return value.model_copy(
            update={key: _with_absolute_paths(getattr(value, key), folder) for key in given}
        )
    return value
