"""Deleting the old stores of a deployment, as its key `keep` asks."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import datetime

from waveflows.schedule_file import Deployment
from wavestore.location import locate
from wavestore.retiring import retire
from wavestore.store import Store, find_store
from wavetasks.errors import InputError


def retire_old_stores(
    section: Deployment, recipe_seed: int, options: dict[str, str], spared: Collection[str]
) -> list[str]:
    """Delete the deployment's stores that are older than its newest `keep` published ones.

    Args:
        section: The deployment.
        recipe_seed: The seed in its recipe file, by which its stores are recognized.
        options: obstore's settings for a bucket.
        spared: The URLs, as `store_at` gives them, of the stores that are still being worked on.

    Returns:
        The URLs of the deleted stores.
    """
    if section.keep is None:
        return []
    retired, n_kept = [], 0
    for slot, store in _own_stores(section, recipe_seed, options):
        if n_kept < section.keep:
            n_kept += store.state == "published"
        elif section.store_at(slot) not in spared:
            retire(store)
            retired.append(store.location.url)
    return retired


def _own_stores(
    section: Deployment, recipe_seed: int, options: dict[str, str]
) -> Iterator[tuple[datetime, Store]]:
    """Yield each slot that has a store of this deployment, and that store, the newest first."""
    names = locate(section.parent_of_stores, options).children("")
    for slot in sorted(filter(None, map(section.slot_named, names)), reverse=True):
        store = None
        with suppress(InputError):  # what cannot be read is not known to be ours
            store = find_store(locate(section.store_at(slot), options))
        if store and section.has_made(store, slot, recipe_seed):
            yield slot, store
