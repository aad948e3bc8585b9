"""A store's root document, which says what the store is and how far it has come."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

import zarr

from wavestore.failures import StoreError
from wavestore.inputs import decode_measured
from wavestore.location import Location, StoreUrl, locate
from wavestore.npz import decode_arrays
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.layout import Layout
from wavetasks.recipe.checking import checked
from wavetasks.recipe.model import Recipe

FORMAT_VERSION = 1
ROOT = "zarr.json"
MEASURED, TABLES = "target/measured.json", "target/tables.npz"

State = Literal["incomplete", "failed", "published"]


@dataclass(frozen=True, eq=False)
class Store:
    """A store as it was when opened. It holds all that a task needs, so tasks take just a URL."""

    location: Location
    attributes: dict[str, Any]

    @property
    def state(self) -> State:
        state: State = self.attributes["wavetasks_state"]
        return state

    @cached_property
    def recipe(self) -> Recipe:
        content = json.loads(self.attributes["recipe"])
        return checked(Recipe, content, f"the recipe in {self.location.url}", {})

    @cached_property
    def layout(self) -> Layout:
        stored = json.loads(self.attributes["wavetasks_layout"])
        shape, chunk, block = (tuple(stored[key]) for key in ("shape", "chunk", "block"))
        return Layout(shape, chunk, block, stored["bands"], stored["streamed"], stored["steps"])

    @cached_property
    def ensemble(self) -> Ensemble:
        measured, tables = self.location.get(MEASURED), self.location.get(TABLES)
        try:
            ensemble = Ensemble(
                self.recipe, decode_measured(measured or b""), decode_arrays(tables or b"")
            )
            if ensemble.fingerprint == self.attributes["recipe_hash"]:
                return ensemble
        except (ValueError, KeyError, TypeError):
            pass
        raise InputError(
            f"{self.location.url}: its recipe or inputs are missing or changed. "
            "Run `wavetasks run` with the original recipe to restore them."
        )

    @property
    def needs_work(self) -> bool:
        """False of a published store that can still say what it holds."""
        try:
            return self.state != "published" or not self.ensemble
        except InputError:
            return True

    def same_recipe(self, other: "Store") -> bool:
        return bool(self.attributes["recipe_hash"] == other.attributes["recipe_hash"])

    def array(self, name: str, *, writable: bool = False) -> "zarr.Array[Any]":
        store = self.location.zarr_store(read_only=not writable)
        array = zarr.open_array(store, path=name, mode="r+" if writable else "r", zarr_format=3)
        return array.with_config({"write_empty_chunks": True})


def find_store(location: Location) -> Store | None:
    """None if there is no store of ours at `location`."""
    try:
        root = location.get(ROOT)
    except StoreError:
        raise
    except OSError as error:
        raise InputError(f"{location.url}: cannot be read ({error.strerror}).") from None
    try:
        attributes = json.loads(root or b"")["attributes"]
        version = attributes["wavetasks_format"]
    except (ValueError, KeyError, TypeError):
        return None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{location.url} has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}. Upgrade wavetasks."
        )
    return Store(location, attributes)


def remembered(store: Store) -> Store:
    """The Ensemble that this process last used for the same place and root attributes, with the
    job and theory that it has worked out. Those follow from the attributes, and data is not kept.
    """
    return _remembered(store.location, json.dumps(store.attributes))


@lru_cache(maxsize=2)
def _remembered(location: Location, attributes: str) -> Store:
    return Store(location, json.loads(attributes))


def open_store(url: StoreUrl) -> Store:
    location = locate(url)
    location.reach()
    if store := find_store(location):
        return store
    raise InputError(
        f"{location.url}: no wavetasks store is there. Check the path, or make one with "
        "`wavetasks run`."
    )


def root_document(attributes: dict[str, Any], nodes: dict[str, Any] | None = None) -> bytes:
    """With the metadata of `nodes` consolidated into it, if given."""
    document = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    if nodes is not None:
        document["consolidated_metadata"] = {
            "kind": "inline",
            "must_understand": False,
            "metadata": nodes,
        }
    return json.dumps(document, indent=1).encode()
