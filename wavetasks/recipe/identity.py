"""What makes two recipes the same ensemble."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import InMemory

# Keys that say how the input was found or how the output is judged, not what is made.
_INCIDENTAL = {"path", "dataset", "record", "validation"}


def portable(recipe: Recipe) -> dict[str, Any]:
    """The recipe as JSON values, without folders.

    Defaults are left out, so that a key added later leaves the hash of older stores alone.
    """

    def plain(value: Any) -> str | None:
        if isinstance(value, InMemory):
            return None
        return value.name if isinstance(value, Path) else str(value.isoformat())

    content: dict[str, Any] = json.loads(
        json.dumps(recipe.model_dump(exclude_defaults=True), default=plain)
    )
    return content


def fingerprint(recipe: Recipe, input_digest: str) -> str:
    """SHA-256 over the keys that shape the data, and the numbers taken from input files."""
    keys = sorted(_leaves(portable(recipe), ""))
    return hashlib.sha256(json.dumps([keys, input_digest]).encode()).hexdigest()


def differences(first: Recipe, second: Recipe) -> list[str]:
    """The dotted keys in which two recipes differ."""
    a, b = (dict(_leaves(portable(recipe), "")) for recipe in (first, second))
    return sorted(key for key in a | b if a.get(key) != b.get(key))


def _leaves(value: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in _INCIDENTAL:
                yield from _leaves(item, f"{prefix}{key}.")
    else:
        yield prefix.removesuffix("."), value
