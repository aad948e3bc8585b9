"""Checking plain content against a model, with one clear message for each fault."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from wavetasks.errors import InputError
from wavetasks.recipe.document import KeyPath

Model = TypeVar("Model", bound=BaseModel)

FROM_SETTING = 0  # the line number of a key that `--set` gave
_MAX_MESSAGES = 5


def checked(model: type[Model], content: Any, label: str, lines: Mapping[KeyPath, int]) -> Model:
    """Return `content` as an instance of `model`.

    Raises:
        InputError: For each fault it names the source `label`, the line from `lines`, and the key.
    """
    try:
        return model.model_validate(content)
    except ValidationError as error:
        messages = [_message(detail, label, lines) for detail in error.errors()]
        raise InputError("\n".join(messages[:_MAX_MESSAGES])) from None


def key_path(dotted: str) -> KeyPath:
    """Split a key such as `sea.systems[0].spectrum` into its names and list indices."""
    parts = dotted.strip().replace("[", ".").replace("]", "").split(".")
    return tuple(int(part) if part.isdecimal() else part for part in parts)


def with_value(content: Any, path: KeyPath, value: Any) -> Any:
    """Return a copy of nested containers with one value replaced or added."""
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


def _message(detail: ErrorDetails, label: str, lines: Mapping[KeyPath, int]) -> str:
    """Reword one of pydantic's errors as "place: key: cause"."""
    path, given = detail["loc"], detail["input"]
    cause = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if detail["type"] == "unknown_key":
        path = (*path, detail["ctx"]["key"])
    elif detail["type"] == "missing":
        cause = "is missing; add it"
    elif detail["type"] == "model_type":
        cause = f"should be a section of keys and values (got {given!r:.60})"
    elif detail["type"] == "string_pattern_mismatch":
        cause = "should be one line of text, without control characters"
    elif not isinstance(given, Mapping):
        cause += f" (got {'nothing' if given is None else given!s:.60})"
    return ": ".join(filter(None, [_place(path, label, lines), ".".join(map(str, path)), cause]))


def _place(path: KeyPath, label: str, lines: Mapping[KeyPath, int]) -> str:
    """Return where a key was written, or else the nearest section around it."""
    for depth in range(len(path), 0, -1):
        if (line := lines.get(path[:depth])) is not None:
            return "--set" if line == FROM_SETTING else f"{label}, line {line}"
    return label
