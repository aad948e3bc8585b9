"""The steps between states: begin or resume a store, and conclude it with a verdict."""

import json
import re
from dataclasses import asdict
from importlib import metadata

from wavestore import ledger, outbox
from wavestore.location import Location
from wavestore.skeleton import FOLDERS, array_names, node_metadata, skeleton
from wavestore.store import FORMAT_VERSION, ROOT, State, Store, find_store, root_document
from wavetasks.dataset import global_attributes
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan
from wavetasks.recipe.identity import differences
from wavetasks.text import byte_size
from wavetasks.validation.verdict import Verdict
from wavetasks.version import __version__

_VERDICT = "validation/results.json"
REPORT, CURVES = "validation/report.html", "validation/curves.npz"
_PACKAGES = ("numpy", "scipy", "finufft", "numba", "zarr")


def check_target(location: Location, plan: Plan, *, overwrite: bool) -> Store | None:
    """Refuses a place where the plan cannot be carried out, and touches nothing.

    Returns the store that a run would resume, if there is one.
    """
    location.reach()
    found = find_store(location)
    # Asked twice, because another run may have begun the store in between.
    if found is None and not location.is_empty() and not (found := find_store(location)):
        raise InputError(
            f"{location.url} exists and is not a wavetasks store, so it is left alone, even with "
            "--overwrite. Choose a new or empty folder."
        )
    if found and not overwrite:
        _check_same_job(found, plan.ensemble)
        if not found.needs_work:
            return found
    _check_room(location, plan, found)
    return None if overwrite else found


def _check_room(location: Location, plan: Plan, found: Store | None) -> None:
    if plan.stored_bytes <= (free := location.free_bytes()):
        return
    reusable = sum(location.bytes_under(name) for name in _owned(found)) if found else 0
    if (needed := plan.stored_bytes - reusable) > free:
        raise InputError(
            f"{location.url}: the run needs {byte_size(needed)} of disk, and {byte_size(free)} "
            "are free. Make room, choose another disk, or ask for less."
        )


def _check_same_job(found: Store, ensemble: Ensemble) -> None:
    if found.attributes["recipe_hash"] != ensemble.fingerprint:
        keys = differences(found.recipe, ensemble.recipe)
        if not keys:
            raise InputError(
                f"{found.location.url} was begun from other input: the file has changed since, or "
                "the recipe names another file or record. Restore the input, choose another "
                "store, or replace this one with --overwrite."
            )
        raise InputError(
            f"{found.location.url} holds the ensemble of another recipe: it differs in "
            f"{', '.join(keys[:5])}. Choose another store, or replace this one with --overwrite."
        )


def _owned(store: Store) -> list[str]:
    """The names that we write in a store. A user's own files there are never deleted."""
    arrays = re.findall(r"\w+", store.attributes["wavetasks_arrays"])
    # The ledger goes first, so that a store whose deletion broke off claims no finished block.
    return [*FOLDERS, *arrays, "target"]


def begin(location: Location, plan: Plan, *, overwrite: bool) -> Store:
    """The store, ready for the blocks that its ledger lacks. A published one is left as it is."""
    resumed = check_target(location, plan, overwrite=overwrite)
    if resumed and not resumed.needs_work:
        return resumed
    if overwrite and (old := find_store(location)):
        withdraw(old)
        for name in (*_owned(old), ROOT):
            location.delete(name)
    if resumed is None:
        location.put_new(ROOT, root_document(_first_attributes(plan)))
        # Another run may have been first.
        resumed = find_store(location)
        if resumed is None:
            raise InputError(f"{location.url} is being written by something else. Choose another.")
        _check_same_job(resumed, plan.ensemble)
    verdict = read_verdict(resumed)
    for block in verdict.damaged_blocks if verdict else ():
        location.delete(ledger.entry_key(block))
    # The recipe is written again, because its `validation` section may have changed.
    store = Store(
        location, resumed.attributes | {"recipe": global_attributes(plan.ensemble)["recipe"]}
    )
    # Only what must change is written, so that another run's publishing is not undone.
    if resumed.state != "incomplete" or store.attributes != resumed.attributes:
        store = withdraw(store)
    if verdict and not verdict.passed:
        for key in (_VERDICT, REPORT, CURVES):
            location.delete(key)
    for key, content in skeleton(plan.ensemble, store.layout):
        location.put(key, content)
    return store


def _first_attributes(plan: Plan) -> dict[str, object]:
    versions = {"wavetasks": __version__} | {name: metadata.version(name) for name in _PACKAGES}
    return {
        **global_attributes(plan.ensemble),
        "wavetasks_format": FORMAT_VERSION,
        "wavetasks_state": "incomplete",
        "wavetasks_arrays": " ".join(array_names(plan.ensemble)),
        "wavetasks_layout": json.dumps(asdict(plan.layout)),
        "wavetasks_versions": json.dumps(versions),
    }


def _set_state(store: Store, state: State) -> Store:
    """Only a published store has consolidated metadata. It comes in the same put as the state."""
    attributes = store.attributes | {"wavetasks_state": state}
    nodes = node_metadata(store) if state == "published" else None
    if state != "published":
        # First, so that no crash lets the next publication pass for announced.
        outbox.clear(store.location)
    store.location.put(ROOT, root_document(attributes, nodes))
    return Store(store.location, attributes)


def withdraw(store: Store) -> Store:
    return _set_state(store, "incomplete")


def replaced(location: Location) -> RuntimeError:
    return RuntimeError(f"{location.url} was deleted or overwritten during this run")


def check_finished(store: Store) -> None:
    total = store.layout.blocks
    done = len(ledger.finished_blocks(store.location, total))
    if store.state == "incomplete" and done < total:
        raise InputError(
            f"{store.location.url} is unfinished, with {done:,} of {total:,} blocks. "
            "Run the same `wavetasks run` command again to resume it."
        )


def conclude(store: Store, verdict: Verdict) -> Store:
    """A store is published only while passing results are in it, whenever a crash comes."""
    now = find_store(store.location)
    if now is None or not now.same_recipe(store):
        raise replaced(store.location)
    if not verdict.passed:
        store = _set_state(store, "failed")
    store.location.put(_VERDICT, json.dumps(verdict.as_json(), indent=1).encode())
    return _set_state(store, "published") if verdict.passed else store


def read_verdict(store: Store) -> Verdict | None:
    content = store.location.get(_VERDICT)
    try:
        return Verdict.from_json(json.loads(content or b""))
    except (ValueError, KeyError, TypeError):
        return None
