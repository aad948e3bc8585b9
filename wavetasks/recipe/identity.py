"""The hash that decides whether two recipes describe the same ensemble."""

import hashlib
import json
import unicodedata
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


def canonical_text(text: str) -> str:
    """Return text in Unicode NFC, so that "é" is one name whether it has one code point or two."""
    return unicodedata.normalize("NFC", text)


def fingerprint(recipe: Recipe, input_digest: str) -> str:
    """Return the SHA-256, in hex, of the keys that affect the data and of the inputs' digest."""
    entries = sorted(_hashed_values(recipe).items())
    return hashlib.sha256(json.dumps([entries, input_digest]).encode()).hexdigest()


def differences(first: Recipe, second: Recipe) -> list[str]:
    """Return the dotted names of the hashed keys in which two recipes differ, sorted."""
    unshared = _hashed_values(first).items() ^ _hashed_values(second).items()
    return sorted({key for key, _ in unshared})


def _hashed_values(recipe: Recipe) -> dict[str, str]:
    """Return the JSON text of each hashed value, by its dotted name."""
    return dict(_flatten(recipe.model_dump(exclude_defaults=True), ""))


def _flatten(value: Any, prefix: str) -> Iterator[tuple[str, str]]:
    """Yield the dotted name and the JSON text of each hashed scalar in nested dicts and lists."""
    if not isinstance(value, dict | list | tuple):
        yield prefix.removesuffix("."), _hashed_text(value)
        return
    children = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in children:
        if key not in _UNHASHED_KEYS:
            yield from _flatten(child, f"{prefix}{key}.")


def _hashed_text(value: Any) -> str:
    """Return a scalar as JSON text. Of a file it says only that there is one."""
    if isinstance(value, Path):
        value = "file"
    elif isinstance(value, str):
        value = canonical_text(value)
    return json.dumps(value, default=_json_value)
