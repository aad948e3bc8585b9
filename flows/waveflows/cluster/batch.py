"""What a task is given: a store's URL and some numbers."""

import socket

from waveflows.cluster.allocator import keep_freed_buffers
from waveflows.cluster.preflight import SHARE_THE_STORE, version_fault
from waveflows.credentials import locate_with
from wavestore import lifecycle
from wavestore.store import Store, cached_store, find_store, find_store_with
from wavetasks.errors import InputError
from wavetasks.version import __version__


class Batch:
    """Items of one stage in one store. It is no dataclass, whose items Prefect would walk."""

    def __init__(self, store: Store, items: list[int], credentials: str | None) -> None:
        self.url, self.recipe_hash = store.location.url, store.recipe_hash
        self.items, self.credentials, self.version = items, credentials, __version__

    def open(self) -> Store:
        """Return the store on a worker, after the checks that workers who joined late missed."""
        keep_freed_buffers()
        worker = f"a worker on {socket.gethostname()}"
        if fault := version_fault(__version__, self.version):
            raise InputError(f"{worker} {fault}")
        location = locate_with(self.url, self.credentials)
        store = find_store_with(location, self.recipe_hash) or find_store(location)
        if store is None:
            remedy = (
                SHARE_THE_STORE if location.folder else "Give it the same endpoint as the flow has."
            )
            raise InputError(f"{worker} sees no store at {self.url}. {remedy}")
        if store.recipe_hash != self.recipe_hash:
            raise lifecycle.replaced_error(location)
        return cached_store(store)
