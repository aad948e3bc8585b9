"""What users of a store call."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from wavestore import ledger
from wavestore.ensemble import Ensemble, open_ensemble
from wavestore.lifecycle import read_verdict
from wavestore.location import StoreUrl, locate
from wavetasks.errors import InputError


def open(
    url: StoreUrl,
    *,
    allow_unpublished: bool = False,
    storage_options: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """The ensemble as a lazy Dataset of Dask arrays.

    An unfinished or failed store raises `InputError` unless `allow_unpublished` is set; what has
    not been written then reads as NaN. `storage_options` are obstore's settings for a bucket,
    beyond those in the environment.
    """
    ensemble = open_ensemble(locate(url, storage_options))
    published = ensemble.state == "published"
    if not published and not allow_unpublished:
        raise InputError(
            f"{ensemble.location.url} {_why_unpublished(ensemble)} "
            "To look at it anyway, pass allow_unpublished=True."
        )
    store = ensemble.location.zarr_store(read_only=True)
    dataset: xr.Dataset = xr.open_zarr(store, consolidated=published, zarr_format=3)
    return dataset


def _why_unpublished(ensemble: Ensemble) -> str:
    if ensemble.state == "incomplete":
        return "is incomplete. Run the same `wavetasks run` command again to finish it."
    verdict = read_verdict(ensemble)
    names = ", ".join(check.name for check in verdict.failed) if verdict else ""
    return f"failed validation ({names}). See `wavetasks status`."


def status(url: StoreUrl, *, storage_options: Mapping[str, str] | None = None) -> dict[str, Any]:
    """How far a store has come, as JSON values. It answers at any moment of a run.

    The keys are `store`, `name`, `state` ("incomplete", "failed" or "published"), `blocks_done`,
    `blocks_total`, and `validation`, which is None until there are results.
    """
    ensemble = open_ensemble(locate(url, storage_options))
    total, verdict = ensemble.layout.blocks, read_verdict(ensemble)
    done = ledger.finished_blocks(ensemble.location, total)
    return {
        "store": ensemble.location.url,
        "name": ensemble.attributes["title"],
        "state": ensemble.state,
        "blocks_done": len(done.difference(verdict.damaged_blocks if verdict else ())),
        "blocks_total": total,
        "validation": verdict.as_json() if verdict else None,
    }
