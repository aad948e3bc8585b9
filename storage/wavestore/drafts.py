"""Where an extension keeps its documents until it is published.

A *draft* is a larger ensemble that is being made in the store of a published one. The two share
chunks, factors and the ledger. What describes an ensemble as a whole is kept apart for the draft:
the metadata of the root and the arrays, the inputs, and the results of validation.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from wavestore.inputs import READINGS, SPECTRA, TABLES
from wavestore.location import Location

DRAFTS = "validation/drafts"
HASH_DIGITS = 16  # of a recipe hash, in the name of a folder
ROOT = "zarr.json"
_NODE = "node.json"  # stands for `zarr.json`, so that no reader takes a draft for a Zarr group


@dataclass(frozen=True)
class DraftLocation(Location):
    """A store's location as the draft with this `name` sees it. Listings are those of the store."""

    name: str = ""

    @cached_property
    def shared(self) -> Location:
        """The location as readers see it."""
        return Location(self.url, self.options)

    @property
    def prefix(self) -> str:
        return f"{DRAFTS}/{self.name}"

    def stored_key(self, key: str) -> str:
        """Return where the draft has the object that readers will find at `key`."""
        if key.endswith(ROOT):
            return f"{self.prefix}/{key.removesuffix(ROOT)}{_NODE}"
        is_document = key in (SPECTRA, TABLES, READINGS) or key.startswith("validation/")
        return f"{self.prefix}/{key}" if is_document else key

    def documents(self) -> list[str]:
        """Return the keys that the draft's own objects will have, with the metadata first."""
        keys = [key.removeprefix(f"{self.prefix}/") for key in self.keys(self.prefix)]
        nodes = [key.removesuffix(_NODE) + ROOT for key in keys if key.endswith(_NODE)]
        return [*sorted(nodes), *sorted(key for key in keys if not key.endswith(_NODE))]

    def is_published(self) -> bool:
        """Return whether the root document that readers see is this draft's."""
        with suppress(ValueError, LookupError, TypeError):
            attributes = json.loads(self.shared.get(ROOT) or b"")["attributes"]
            return bool(attributes["recipe_hash"][:HASH_DIGITS] == self.name)
        return False

    def get(self, key: str, part: slice = slice(None)) -> bytes | None:
        content = super().get(self.stored_key(key), part)
        # Once a draft is published, its documents move to their usual keys.
        if content is None and self.stored_key(key) != key and self.is_published():
            return super().get(key, part)
        return content

    def put(self, key: str, *parts: bytes | memoryview) -> None:
        super().put(self.stored_key(key), *parts)

    def put_new(self, key: str, content: bytes) -> bool:
        return super().put_new(self.stored_key(key), content)

    def delete(self, key: str) -> None:
        super().delete(self.stored_key(key))


def draft_location(location: Location, recipe_hash: str) -> DraftLocation:
    """Return the location of the draft of the ensemble with this hash."""
    return DraftLocation(location.url, location.options, recipe_hash[:HASH_DIGITS])


def shared_location(location: Location) -> Location:
    """Return a location as readers see it."""
    return location.shared if isinstance(location, DraftLocation) else location
