"""Finding old stores by their names, and deleting one so that no reader sees half of it."""

import asyncio
from contextlib import suppress

from wavestore import lifecycle
from wavestore.failures import explained
from wavestore.location import Location
from wavestore.store import Store


def child_names(location: Location) -> list[str]:
    """Return the names directly inside a folder or a bucket prefix."""
    if location.folder:
        return [path.name for path in location.folder.glob("*")]

    async def listed() -> list[str]:
        return [name async for name in location.zarr_store(read_only=True).list_dir("")]

    with explained(location.url):
        return asyncio.run(listed())


def retire(store: Store) -> None:
    """Delete a store, and then its folder unless a user's own files are in it.

    If that breaks off, the store is incomplete, and a second call deletes the rest.
    """
    lifecycle.erase(store)
    if folder := store.location.folder:
        with suppress(OSError):
            folder.rmdir()
