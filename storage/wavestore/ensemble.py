"""A store's root document, which says what the store is and how far it has come."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import zarr

from wavestore.location import Location, StoreUrl, locate
from wavestore.measured import decode_measured
from wavetasks.errors import InputError
from wavetasks.job import Job
from wavetasks.planning.layout import Layout
from wavetasks.recipe.loading import checked
from wavetasks.recipe.model import Recipe

FORMAT_VERSION = 1
ROOT = "zarr.json"
MEASURED = "target/measured.json"

State = Literal["incomplete", "failed", "published"]


@dataclass(frozen=True, eq=False)
class Ensemble:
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
        return Layout(shape, chunk, block, stored["bands"])

    @cached_property
    def job(self) -> Job:
        try:
            job = Job(self.recipe, decode_measured(self.location.get(MEASURED) or b""))
            if job.fingerprint == self.attributes["recipe_hash"]:
                return job
        except (ValueError, KeyError, TypeError):
            pass
        raise InputError(
            f"{self.location.url}: its recipe or input spectra are missing or changed. "
            "Run `wavetasks run` with the original recipe to restore them."
        )

    @property
    def needs_work(self) -> bool:
        """False of a published store that can still say what it holds."""
        try:
            return self.state != "published" or not self.job
        except InputError:
            return True

    def array(self, name: str, *, writable: bool = False) -> "zarr.Array[Any]":
        store = self.location.zarr_store(read_only=not writable)
        array = zarr.open_array(store, path=name, mode="r+" if writable else "r", zarr_format=3)
        return array.with_config({"write_empty_chunks": True})


def find_ensemble(location: Location) -> Ensemble | None:
    """None if there is no store of ours at `location`."""
    try:
        attributes = json.loads(location.get(ROOT) or b"")["attributes"]
        version = attributes["wavetasks_format"]
    except (ValueError, KeyError, TypeError):
        return None
    except OSError as error:
        raise InputError(f"{location.url}: cannot be read ({error.strerror}).") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{location.url} has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}. Upgrade wavetasks."
        )
    return Ensemble(location, attributes)


def open_ensemble(url: StoreUrl) -> Ensemble:
    location = locate(url)
    if ensemble := find_ensemble(location):
        return ensemble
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
