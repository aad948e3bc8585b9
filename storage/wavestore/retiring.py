"""Deleting an old store so that no reader sees half of it."""

from contextlib import suppress

from wavestore import lifecycle
from wavestore.store import Store


def retire(store: Store) -> None:
    """Delete a store, and then its folder unless a user's own files are in it.

    If that breaks off, the store is incomplete, and a second call deletes the rest.
    """
    lifecycle.erase(store)
    if folder := store.location.folder:
        with suppress(OSError):
            folder.rmdir()
