"""The report in a store, and the curves from which it can be drawn again."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from wavestore.inputs import READINGS, decode_readings
from wavestore.lifecycle import CURVES, REPORT, read_verdict
from wavestore.npz import decode_arrays, encode_arrays
from wavestore.store import Store
from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.report.ensemble import ensemble_page
from wavetasks.report.provenance import Provenance
from wavetasks.report.saving import save_page
from wavetasks.validation.verdict import Verdict

_VALIDATED = "validation/time"  # the name among the curves of the time of validation


def write_report(store: Store, verdict: Verdict) -> None:
    """Put the page, and the curves in its figures, into the store, with the present time."""
    now = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
    curves = {**verdict.curves, _VALIDATED: np.array(now)}
    store.location.put(CURVES, encode_arrays(curves))
    store.location.put(REPORT, _page(store, verdict, curves).encode())


def _page(store: Store, verdict: Verdict, curves: Mapping[str, Array]) -> str:
    provenance = Provenance(
        recipe_hash=store.recipe_hash,
        versions=json.loads(store.attributes.get("wavetasks_versions", "{}")),
        validated=str(curves.get(_VALIDATED, "")),
        steps=store.layout.steps,
    )
    readings = decode_readings(store.location.get(READINGS))
    ensemble = replace(store.ensemble, inputs=replace(store.ensemble.inputs, readings=readings))
    return ensemble_page(ensemble, replace(verdict, curves=curves), provenance)


def redrawn_report(store: Store) -> str:
    """Return the page, drawn from the stored results. No block is read."""
    verdict = read_verdict(store)
    try:
        curves = decode_arrays(store.location.get(CURVES) or b"")
    except ValueError:
        verdict = None
    if verdict is None:
        remedy = "Finish it with `wavetasks run`"
        if store.state != "incomplete":
            remedy = "Run `wavetasks validate` on it"
        raise InputError(f"{store.location.url} has no validation results to show. {remedy}.")
    return _page(store, verdict, curves)


def save_report(page: str, store: Store, path: Path | None) -> Path:
    """Save a page, by default beside a store on disk, or else in the working folder."""
    url = store.location.url
    default = url.rstrip("/").rpartition("/")[2] if "://" in url else url
    return save_page(page, path or Path(default))
