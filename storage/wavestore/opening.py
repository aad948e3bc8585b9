"""What users of a store call."""

from collections.abc import Mapping
from typing import Any, Literal

import xarray as xr

from wavestore import ledger
from wavestore.lifecycle import read_verdict
from wavestore.location import Location, StoreUrl, locate
from wavestore.store import Store, find_drafts, open_store
from wavestore.zarr_store import ZarrStore
from wavetasks.errors import InputError


def open(
    url: StoreUrl,
    *,
    allow_unpublished: bool = False,
    storage_options: Mapping[str, str] | None = None,
    chunks: Literal["stored"] | None = "stored",
) -> xr.Dataset:
    """Return the ensemble in a store as a lazy Dataset of Dask arrays.

    It can be read in forked and spawned processes, and waits for a bucket that is down.

    Args:
        url: A folder, or an s3://, gs:// or az:// URL.
        allow_unpublished: Also open an unfinished or failed store. Unwritten parts read as NaN.
        storage_options: obstore's settings for a bucket, beyond those in the environment.
        chunks: With None the arrays are lazy without Dask, which is faster for many small reads.

    Raises:
        InputError: There is no store, or it is not published.

    Example:
        >>> sea = wavestore.open("out/storm.zarr")
        >>> crests = sea.elevation.max("time").compute()
    """
    if chunks not in ("stored", None):
        raise InputError("chunks: give None, or leave it out and call `chunk` on the Dataset.")
    location = locate(url, storage_options)
    published = published_store(location, allow_unpublished).state == "published"
    objects = ZarrStore(location, read_only=True)
    dataset: xr.Dataset = xr.open_zarr(
        objects, chunks={} if chunks else None, consolidated=published, zarr_format=3
    )
    return dataset


def published_store(location: Location, allow_unpublished: bool = False) -> Store:
    """Return the store at a location, waiting for a bucket that is down.

    Raises:
        InputError: There is no store, or it is not published.
    """
    location.reach(patient=True)
    store = open_store(location)
    if store.state != "published" and not allow_unpublished:
        raise InputError(
            f"{store.location.url} {_why_unpublished(store)} "
            "To look at it anyway, pass allow_unpublished=True to `wavestore.open`."
        )
    return store


def _why_unpublished(store: Store) -> str:
    if store.state == "incomplete":
        return "is incomplete. Run the same `wavetasks run` command again to finish it."
    verdict = read_verdict(store)
    names = ", ".join(check.name for check in verdict.failed) if verdict else ""
    return f"failed validation ({names}). See `wavetasks status`."


def status(url: StoreUrl, *, storage_options: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return how far a store has come, as JSON values. It answers at any moment of a run.

    Args:
        url: A folder, or an s3://, gs:// or az:// URL.
        storage_options: obstore's settings for a bucket, beyond those in the environment.

    Returns:
        `store`, `name`, `state` ("incomplete", "failed" or "published"), `blocks_done`,
        `blocks_total`, and `validation`, which is None until there are results. While the store
        is being extended, `extension` has the same keys for the larger ensemble.

    Raises:
        InputError: There is no store.

    Example:
        >>> wavestore.status("out/storm.zarr")["state"]
        'published'
    """
    store = open_store(locate(url, storage_options))
    drafts = find_drafts(store)
    return status_of(store) | ({"extension": status_of(drafts[0])} if drafts else {})


def status_of(store: Store) -> dict[str, Any]:
    """Return the keys of `status` for one store or draft."""
    total, verdict = store.layout.blocks, read_verdict(store)
    done = ledger.finished_blocks(store)
    return {
        "store": store.location.url,
        "name": store.attributes["title"],
        "state": store.state,
        "blocks_done": len(done.difference(verdict.damaged_blocks if verdict else ())),
        "blocks_total": total,
        "validation": verdict.as_json() if verdict else None,
    }
