"""A store's root document, which says what the store is and how far it has come."""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

import zarr

from wavestore.drafts import DRAFTS, ROOT, DraftLocation, draft_location, shared_location
from wavestore.failures import StoreError
from wavestore.format1 import format1_hash
from wavestore.inputs import SPECTRA, TABLES, decode_inputs
from wavestore.location import Location, StoreUrl, locate
from wavestore.zarr_store import Merge, ZarrStore
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.layout import Layout
from wavetasks.planning.plan import Plan
from wavetasks.recipe.checking import checked
from wavetasks.recipe.model import Recipe

FORMAT_VERSION = 2  # of new stores; an older store keeps its own
_ROOT_START = b'{\n "zarr_format"'  # as `root_document` writes it, and no Zarr library does

State = Literal["incomplete", "failed", "published"]


class Generation(NamedTuple):
    """An ensemble that a store holds, or held before it was extended. The names are stored keys."""

    recipe_hash: str
    format: int
    cases: int
    members: int


@dataclass(frozen=True, eq=False)
class Store:
    """A store as it was when opened. It holds all that a task needs, so tasks take just a URL."""

    location: Location
    attributes: dict[str, Any]

    @property
    def state(self) -> State:
        state: State = self.attributes["wavetasks_state"]
        return state

    @property
    def format_version(self) -> int:
        return int(self.attributes["wavetasks_format"])

    @property
    def recipe_hash(self) -> str:
        return str(self.attributes["recipe_hash"])

    @property
    def array_names(self) -> list[str]:
        """The names of the variables and the coordinates."""
        return re.findall(r"\w+", self.attributes["wavetasks_arrays"])

    @property
    def is_draft(self) -> bool:
        """Whether it is an extension that readers do not see yet."""
        return isinstance(self.location, DraftLocation) and self.state != "published"

    @cached_property
    def generations(self) -> list[Generation]:
        """The ensembles that it was extended from, oldest first, and then its own."""
        history = json.loads(self.attributes.get("wavetasks_history", "[]"))
        own = Generation(self.recipe_hash, self.format_version, *self.layout.shape[:2])
        return [*(Generation(**each) for each in history), own]

    def first_generation_with(self, cases: int, members: int = 1) -> Generation:
        """Return the oldest generation that has at least so many cases and members."""
        return next(
            each for each in self.generations if each.cases >= cases and each.members >= members
        )

    def has_hash_of(self, ensemble: Ensemble) -> bool:
        """Return whether an ensemble gives this store's hash, by the rule of the store's format."""
        found = format1_hash(ensemble) if self.format_version == 1 else ensemble.fingerprint
        return found == self.recipe_hash

    @cached_property
    def recipe(self) -> Recipe:
        content = json.loads(self.attributes["recipe"])
        return checked(Recipe, content, f"the recipe in {self.location.url}", {})

    @cached_property
    def layout(self) -> Layout:
        stored = json.loads(self.attributes["wavetasks_layout"])
        shape, chunk, block = (tuple(stored[key]) for key in ("shape", "chunk", "block"))
        others = stored["bands"], stored["streamed"], stored["steps"]
        return Layout(shape, chunk, block, *others, stored.get("sequential", False))

    @cached_property
    def ensemble(self) -> Ensemble:
        """The stored recipe with the stored inputs. Raises InputError if they fail their hash."""
        spectra, tables = self.location.get(SPECTRA), self.location.get(TABLES)
        with suppress(ValueError, LookupError, TypeError):
            ensemble = Ensemble(self.recipe, decode_inputs(spectra or b"", tables or b""))
            if self.has_hash_of(ensemble):
                return ensemble
        raise InputError(
            f"{self.location.url}: its recipe or inputs are missing or changed. "
            "Run `wavetasks run` with the original recipe to restore them."
        )

    @cached_property
    def plan(self) -> Plan:
        """The plan of the stored ensemble, with the layout that the store was begun with."""
        return Plan(self.ensemble, self.layout)

    @property
    def needs_work(self) -> bool:
        """Whether it is anything but published and settled, with its recipe and inputs intact."""
        if isinstance(self.location, DraftLocation):
            return True
        try:
            return self.state != "published" or not self.ensemble
        except InputError:
            return True

    def array(
        self, name: str, *, writable: bool = False, merge: Merge | None = None
    ) -> "zarr.Array[Any]":
        """Open one of the store's arrays."""
        objects = ZarrStore(self.location, read_only=not writable, merge=merge)
        array = zarr.open_array(objects, path=name, mode="r+" if writable else "r", zarr_format=3)
        return array.with_config({"write_empty_chunks": True})


def find_store(location: Location) -> Store | None:
    """Return the store that readers see at a location, or None if there is none of ours."""
    store = _read_root(shared_location(location))
    if store and "wavetasks_history" in store.attributes:
        draft = draft_location(location, store.recipe_hash)
        if store.location.get(draft.stored_key(ROOT)):
            return Store(draft, store.attributes)  # published, but not yet settled
    return store


def find_store_with(location: Location, recipe_hash: str) -> Store | None:
    """Return the store or the draft that has this hash now, or None if neither has."""
    store = find_store(location)
    if store is None or store.recipe_hash == recipe_hash:
        return store
    return _find_draft(store, recipe_hash)


def find_drafts(store: Store) -> list[Store]:
    """Return the extensions of a store that are begun. Only runs that race leave several."""
    return list(
        filter(None, (_find_draft(store, name) for name in store.location.children(DRAFTS)))
    )


def _find_draft(store: Store, recipe_hash: str) -> Store | None:
    draft = _read_root(draft_location(store.location, recipe_hash))
    return draft if draft and draft.generations[:-1] == store.generations else None


def _read_root(location: Location) -> Store | None:
    try:
        root = location.get(ROOT)
    except StoreError as error:
        if location.folder:
            raise InputError(f"{error} Check the path and its permissions.") from None
        raise
    try:
        attributes = json.loads(root or b"")["attributes"]
        version = attributes["wavetasks_format"]
    except (ValueError, KeyError, TypeError):
        return None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{location.url} has format version {version}, and this release reads versions "
            f"up to {FORMAT_VERSION}. Upgrade wavetasks."
        )
    return None if _is_copy(location, root or b"") else Store(location, attributes)


def _is_copy(location: Location, root: bytes) -> bool:
    """Return whether another program saved a Dataset here that still has a store's attributes.

    Such a copy has a root document in that program's style, and no object that is not Zarr's.
    """
    if root.startswith(_ROOT_START):
        return False
    return not any(location.get(key) for key in (SPECTRA, TABLES)) and not any(
        key.endswith(".json") and not key.endswith(ROOT) for key in location.keys("ledger")
    )


def open_store(url: StoreUrl) -> Store:
    """Return the store at a URL. Raises InputError if there is none."""
    location = locate(url)
    location.reach()
    if store := find_store(location):
        return store
    if location.get(ROOT):
        raise InputError(
            f"{location.url}: no wavetasks store is there, but other Zarr data, such as a copy "
            "saved from a Dataset. Open that with `xarray.open_zarr`."
        )
    raise InputError(
        f"{location.url}: no wavetasks store is there. Check the path, or make one with "
        "`wavetasks run`."
    )


def cached_store(store: Store) -> Store:
    """Return the Store that this process last used for the same place and root attributes.

    It comes with the cases and theory that were worked out for it. Those follow from the
    attributes, and no data is kept.
    """
    return _cached_store(store.location, json.dumps(store.attributes))


@lru_cache(maxsize=2)
def _cached_store(location: Location, attributes: str) -> Store:
    return Store(location, json.loads(attributes))


def root_document(attributes: dict[str, Any], nodes: dict[str, Any] | None = None) -> bytes:
    """Return the root `zarr.json`, with the metadata of `nodes` consolidated into it if given."""
    document = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    if nodes is not None:
        document["consolidated_metadata"] = {
            "kind": "inline",
            "must_understand": False,
            "metadata": nodes,
        }
    return json.dumps(document, indent=1).encode()


def layout_text(layout: Layout) -> str:
    """Return a layout as it is stored. It has the key `sequential` only where that is true."""
    keys = asdict(layout)
    if not layout.sequential:
        del keys["sequential"]
    return json.dumps(keys)
