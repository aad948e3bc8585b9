"""The steps between states: begin or resume a store, and conclude it with a verdict."""

import json
from collections.abc import Sequence
from importlib import metadata

from wavestore import extending, ledger, outbox
from wavestore.checkpoints import delete_checkpoints
from wavestore.drafts import ROOT
from wavestore.factors import delete_factors
from wavestore.location import Location
from wavestore.resuming import as_stored, ensemble_to_resume
from wavestore.skeleton import FOLDERS, array_names, node_metadata, skeleton
from wavestore.store import (
    FORMAT_VERSION,
    State,
    Store,
    find_store,
    find_store_with,
    layout_text,
    root_document,
)
from wavetasks.dataset.attributes import global_attributes
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.methods.registry import method_of
from wavetasks.planning.plan import Plan
from wavetasks.text import byte_size
from wavetasks.validation.verdict import Verdict
from wavetasks.version import __version__

_VERDICT = "validation/results.json"
REPORT, CURVES = "validation/report.html", "validation/curves.npz"
_RECORDED_PACKAGES = ("numpy", "scipy", "finufft", "numba", "zarr")


def check_target(
    location: Location, plan: Plan, *, overwrite: bool, extend: bool = False
) -> Store | None:
    """Return the store that a run would resume, or its draft, if there is one. Nothing is changed.

    Raises:
        InputError: The place holds something else, or another ensemble, or has too little room.
    """
    if overwrite and extend:
        raise InputError(
            "--extend keeps the ensemble in a store, and --overwrite replaces it. Give one."
        )
    location.reach()
    store = find_store(location)
    if store is None and not location.is_empty():
        store = find_store(location)  # another run may have begun it just now
        if store is None:
            raise InputError(
                f"{location.url} exists and is not a wavetasks store, so it is left alone, even "
                "with --overwrite. Choose a new or empty folder."
            )
    if extend and store is None:
        raise InputError(
            f"{location.url}: no store is there to extend. Check the path, or leave --extend out."
        )
    if extend and store and not as_stored(store, plan.ensemble):
        draft = extending.draft_of(store, plan.ensemble)
        _check_room(location, Plan(plan.ensemble, draft.layout), store)
        return draft
    if store and not overwrite:
        ensemble_to_resume(store, plan.ensemble)
        if not store.needs_work:
            return store
    _check_room(location, plan, store)
    return None if overwrite else store


def _check_room(location: Location, plan: Plan, existing: Store | None) -> None:
    if plan.stored_bytes <= (free := location.free_bytes()):
        return
    reusable = sum(map(location.bytes_under, _owned_names(existing))) if existing else 0
    if (needed := plan.stored_bytes - reusable) > free:
        raise InputError(
            f"{location.url}: the run needs {byte_size(needed)} of disk, and {byte_size(free)} "
            "are free. Make room, choose another disk, or ask for less."
        )


def _owned_names(store: Store) -> list[str]:
    """Return the names that a run writes in a store. A user's own files are never deleted."""
    # The ledger goes first, so that a store whose deletion broke off claims no finished block.
    return [*FOLDERS, *store.array_names, "target"]


def begin(location: Location, plan: Plan, *, overwrite: bool, extend: bool = False) -> Store:
    """Return the store or its draft, ready for the blocks it lacks; a published one as it is."""
    store = check_target(location, plan, overwrite=overwrite, extend=extend)
    if store and not store.needs_work:
        return store
    if found := find_store(location):
        found = extending.settled(found)
        if overwrite:
            erase(found)
        elif store and store.is_draft:
            extending.begin_draft(found, store)
        elif store and found.recipe_hash == store.recipe_hash:
            if not found.needs_work:
                return found
            store = found
            extending.discard_drafts(store)  # a repair rewrites chunks that they share
    store = store or _create(location, plan)
    ensemble = ensemble_to_resume(store, plan.ensemble)
    store = _reopen(store, ensemble)
    for key, content in skeleton(ensemble, store):
        store.location.put(key, content)
    return store


def erase(store: Store) -> None:
    """Withdraw a store and delete all that runs have written in it, the root document last."""
    store = withdraw(store)
    extending.discard_drafts(store)
    for name in (*_owned_names(store), ROOT):
        store.location.delete(name)


def _create(location: Location, plan: Plan) -> Store:
    """Write the root document if there is none, and return the store that is then there."""
    versions = {name: metadata.version(name) for name in _RECORDED_PACKAGES}
    attributes = {
        **global_attributes(plan.ensemble),
        "wavetasks_format": FORMAT_VERSION,
        "wavetasks_state": "incomplete",
        "wavetasks_arrays": " ".join(array_names(plan.ensemble)),
        "wavetasks_layout": layout_text(plan.layout),
        "wavetasks_versions": json.dumps({"wavetasks": __version__, **versions}),
    }
    location.put_new(ROOT, root_document(attributes))
    store = find_store(location)  # another run may have been first
    if store is None:
        raise InputError(f"{location.url} is being written by something else. Choose another.")
    return store


def _reopen(stored: Store, ensemble: Ensemble) -> Store:
    """Return the store as incomplete, with damaged blocks and a failing verdict forgotten."""
    location, verdict = stored.location, read_verdict(stored)
    if verdict:
        _forget_blocks(stored, ensemble, verdict.damaged_blocks)
    # What the hash leaves out may have changed: `validation`, file names and Unicode forms.
    current = global_attributes(ensemble)
    store = Store(location, stored.attributes | {key: current[key] for key in ("recipe", "title")})
    # Only what must change is written, so that another run's publishing is not undone.
    if stored.state != "incomplete" or store.attributes != stored.attributes:
        store = withdraw(store)
    if verdict and not verdict.passed:
        for key in (_VERDICT, REPORT, CURVES):
            location.delete(key)
    return store


def _forget_blocks(store: Store, ensemble: Ensemble, blocks: Sequence[int]) -> None:
    """Delete what would keep damaged blocks from being made afresh."""
    blocks = [block for block in blocks if block in range(store.layout.blocks)]
    # A wrong table of waves would spoil the block again. Other factors stay: they are costly, and
    # another machine may factor a matrix differently than it was for the blocks that remain.
    delivery = method_of(ensemble).delivers(ensemble)
    if blocks and (delivery.waves or not delivery.is_stationary):
        cases = {case for block in blocks for case in store.layout.region(block).case}
        delete_factors(store, cases)
    for block in blocks:
        if store.layout.sequential:
            delete_checkpoints(store, store.layout.region(block))
        ledger.forget(store, block)


def _set_state(store: Store, state: State) -> Store:
    """Write the root document. Only that of a published store has consolidated metadata."""
    store = extending.settled(store)
    if store.is_draft and state == "published":
        return extending.publish(store)
    attributes = store.attributes | {"wavetasks_state": state}
    if state == "published":
        store.location.put(ROOT, root_document(attributes, node_metadata(store)))
    else:
        # This comes first, so that no crash lets the next publication pass for announced.
        outbox.clear(store.location)
        store.location.put(ROOT, root_document(attributes))
    return Store(store.location, attributes)


def withdraw(store: Store) -> Store:
    """Mark a store as incomplete, and return it."""
    return _set_state(store, "incomplete")


def replaced_error(location: Location) -> RuntimeError:
    return RuntimeError(f"{location.url} was deleted or overwritten during this run")


def check_finished(store: Store) -> None:
    """Raise InputError if an incomplete store still lacks blocks."""
    total = store.layout.blocks
    done = len(ledger.finished_blocks(store))
    if store.state == "incomplete" and done < total:
        raise InputError(
            f"{store.location.url} is unfinished, with {done:,} of {total:,} blocks. "
            "Run the same `wavetasks run` command again to resume it."
        )


def conclude(store: Store, verdict: Verdict) -> Store:
    """Store the verdict, and return the store as published or failed.

    Whenever a crash comes, a store is published only while passing results are in it. A draft
    that fails leaves the published ensemble as it is.
    """
    if find_store_with(store.location, store.recipe_hash) is None:
        raise replaced_error(store.location)
    store = extending.settled(store)
    if not verdict.passed:
        store = _set_state(store, "failed")
    store.location.put(_VERDICT, json.dumps(verdict.as_json(), indent=1).encode())
    return _set_state(store, "published") if verdict.passed else store


def read_verdict(store: Store) -> Verdict | None:
    """Return the stored verdict, or None if there is none that can be read."""
    content = store.location.get(_VERDICT)
    try:
        return Verdict.from_json(json.loads(content or b""))
    except (ValueError, KeyError, TypeError):
        return None
