"""The steps between states: begin or resume a store, and conclude it with a verdict."""

import json
from dataclasses import asdict
from importlib import metadata

from wavestore import ledger
from wavestore.ensemble import FORMAT_VERSION, ROOT, Ensemble, State, find_ensemble, root_document
from wavestore.location import Location
from wavestore.skeleton import FOLDERS, node_metadata, skeleton
from wavetasks import __version__
from wavetasks.dataset import COORDINATES, dimensions, global_attributes
from wavetasks.errors import InputError
from wavetasks.job import Job
from wavetasks.planning.plan import Plan
from wavetasks.recipe.identity import differences
from wavetasks.text import byte_size
from wavetasks.validation.verdict import Verdict

_VERDICT = "validation/results.json"
REPORT, CURVES = "validation/report.html", "validation/curves.npz"
_PACKAGES = ("numpy", "scipy", "finufft", "numba", "zarr")


def check_target(location: Location, plan: Plan, *, overwrite: bool) -> Ensemble | None:
    """Refuses a place where the plan cannot be carried out, and touches nothing.

    Returns the store that a run would resume, if there is one.
    """
    found = find_ensemble(location)
    if found is None and not location.is_empty():
        raise InputError(
            f"{location.url} exists and is not a wavetasks store, so it is left alone, even with "
            "--overwrite. Choose a new or empty folder."
        )
    if found and not overwrite:
        _check_same_job(found, plan.job)
        if not found.needs_work:
            return found
    reusable = sum(location.bytes_under(name) for name in _owned(found)) if found else 0
    if (needed := plan.stored_bytes - reusable) > (free := location.free_bytes()):
        raise InputError(
            f"{location.url}: the run needs {byte_size(needed)} of disk, and {byte_size(free)} "
            "are free. Make room, choose another disk, or ask for less."
        )
    return None if overwrite else found


def _check_same_job(found: Ensemble, job: Job) -> None:
    if found.attributes["recipe_hash"] != job.fingerprint:
        keys = differences(found.recipe, job.recipe)
        cause = f"it differs in {', '.join(keys[:5])}" if keys else "its input spectrum differs"
        raise InputError(
            f"{found.location.url} holds the ensemble of another recipe: {cause}. "
            "Choose another store, or replace this one with --overwrite."
        )


def _owned(ensemble: Ensemble) -> list[str]:
    """The names that we write in a store. A user's own files there are never deleted."""
    job = Job(ensemble.recipe)
    # The ledger goes first, so that a store whose deletion broke off claims no finished block.
    return [*FOLDERS, *dimensions(job), *COORDINATES, "target"]


def begin(location: Location, plan: Plan, *, overwrite: bool) -> Ensemble:
    """The store, ready for the blocks that its ledger lacks. A published one is left as it is."""
    resumed = check_target(location, plan, overwrite=overwrite)
    if resumed and not resumed.needs_work:
        return resumed
    if overwrite and (old := find_ensemble(location)):
        _set_state(old, "incomplete")
        for name in (*_owned(old), ROOT):
            location.delete(name)
    if resumed is None:
        location.put_new(ROOT, root_document(_first_attributes(plan)))
        # Another run may have been first.
        resumed = find_ensemble(location)
        if resumed is None:
            raise InputError(f"{location.url} is being written by something else. Choose another.")
        _check_same_job(resumed, plan.job)
    for block in verdict.damaged_blocks if (verdict := read_verdict(resumed)) else ():
        location.delete(ledger.entry_key(block))
    # The recipe is written again, because its `validation` section may have changed.
    ensemble = Ensemble(
        location, resumed.attributes | {"recipe": global_attributes(plan.job)["recipe"]}
    )
    ensemble = _set_state(ensemble, "incomplete")
    for key in (_VERDICT, REPORT, CURVES):
        location.delete(key)
    for key, content in skeleton(plan.job, ensemble.layout).items():
        location.put(key, content)
    return ensemble


def _first_attributes(plan: Plan) -> dict[str, object]:
    versions = {"wavetasks": __version__} | {name: metadata.version(name) for name in _PACKAGES}
    return {
        **global_attributes(plan.job),
        "wavetasks_format": FORMAT_VERSION,
        "wavetasks_state": "incomplete",
        "wavetasks_layout": json.dumps(asdict(plan.layout)),
        "wavetasks_versions": json.dumps(versions),
    }


def _set_state(ensemble: Ensemble, state: State) -> Ensemble:
    """Only a published store has consolidated metadata. It comes in the same put as the state."""
    attributes = ensemble.attributes | {"wavetasks_state": state}
    nodes = node_metadata(ensemble) if state == "published" else None
    ensemble.location.put(ROOT, root_document(attributes, nodes))
    return Ensemble(ensemble.location, attributes)


def check_finished(ensemble: Ensemble) -> None:
    total = ensemble.layout.blocks
    done = len(ledger.finished_blocks(ensemble.location, total))
    if ensemble.state == "incomplete" and done < total:
        raise InputError(
            f"{ensemble.location.url} is unfinished, with {done:,} of {total:,} blocks. "
            "Run the same `wavetasks run` command again to resume it."
        )


def conclude(ensemble: Ensemble, verdict: Verdict) -> Ensemble:
    """A store is published only while passing results are in it, whenever a crash comes."""
    now = find_ensemble(ensemble.location)
    if now is None or now.attributes["recipe_hash"] != ensemble.attributes["recipe_hash"]:
        raise RuntimeError(f"{ensemble.location.url} was replaced during this run")
    if not verdict.passed:
        ensemble = _set_state(ensemble, "failed")
    ensemble.location.put(_VERDICT, json.dumps(verdict.as_json(), indent=1).encode())
    return _set_state(ensemble, "published") if verdict.passed else ensemble


def read_verdict(ensemble: Ensemble) -> Verdict | None:
    try:
        return Verdict.from_json(json.loads(ensemble.location.get(_VERDICT) or b""))
    except (ValueError, KeyError, TypeError):
        return None
