"""The hash that decides whether two recipes describe the same ensemble."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import InMemory

# Keys that say how the input was found or how the output is judged, not what is made.
_UNHASHED_KEYS = {"path", "dataset", "record", "validation"}


def portable(recipe: Recipe) -> dict[str, Any]:
    """Return the recipe as JSON values, with each path reduced to its file name.

    Defaults are left out, so that a key added later leaves the hash of older stores alone.
    """
    text = json.dumps(recipe.model_dump(exclude_defaults=True), default=_json_value)
    content: dict[str, Any] = json.loads(text)
    return content


def _json_value(value: Any) -> str | None:
    """Convert the values that JSON has no type for: datasets, paths and times."""
    if isinstance(value, InMemory):
        return None
    if isinstance(value, Path):
        return value.name
    return str(value.isoformat())


def fingerprint(recipe: Recipe, input_digest: str) -> str:
    """Return the SHA-256, in hex, of the keys that affect the data and of the inputs' digest."""
    entries = sorted(_flatten(portable(recipe), ""))
    return hashlib.sha256(json.dumps([entries, input_digest]).encode()).hexdigest()


def differences(first: Recipe, second: Recipe) -> list[str]:
    """Return the dotted names of the hashed keys in which two recipes differ, sorted."""
    first_values = dict(_flatten(portable(first), ""))
    second_values = dict(_flatten(portable(second), ""))
    keys = first_values.keys() | second_values.keys()
    return sorted(key for key in keys if first_values.get(key) != second_values.get(key))


def _flatten(value: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the dotted name and the value of each hashed scalar in nested dicts and lists."""
    if not isinstance(value, dict | list):
        yield prefix.removesuffix("."), value
        return
    children = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in children:
        if key not in _UNHASHED_KEYS:
            yield from _flatten(child, f"{prefix}{key}.")
