"""The hash of stores of format 1, which they keep for life. Nothing here may change.

It also covers the wording of notes, the Unicode form of names, and the file names in `cases.table`
and `joint`.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xxhash

from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.model import Ensemble
from wavetasks.recipe.identity import portable

_UNHASHED_KEYS = {"path", "dataset", "record", "validation"}


def format1_hash(ensemble: Ensemble) -> str:
    """Return the `recipe_hash` that a store of format 1 has for an ensemble."""
    entries = sorted(_flatten(portable(ensemble.recipe), ""))
    return hashlib.sha256(json.dumps([entries, _digest(ensemble.inputs)]).encode()).hexdigest()


def _flatten(value: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the dotted name and the value of each hashed scalar in nested dicts and lists."""
    if not isinstance(value, dict | list):
        yield prefix.removesuffix("."), value
        return
    children = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in children:
        if key not in _UNHASHED_KEYS:
            yield from _flatten(child, f"{prefix}{key}.")


def _digest(inputs: Inputs) -> str:
    """Return a SHA-256 over the spectra, and over the bytes of every stored array."""
    digest = hashlib.sha256()
    for _, spectrum in sorted(inputs.spectra.items()):
        digest.update(spectrum.identity())
    for name, array in sorted(inputs.to_arrays().items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        content = np.ascontiguousarray(array).ravel().view(np.uint8)
        digest.update(xxhash.xxh3_128_digest(content.data))
    return digest.hexdigest()
