"""A worker's writes, in a store that other runs may be writing or replacing."""

from collections.abc import Iterable

from wavestore import ledger, lifecycle
from wavestore.blocks import write_block
from wavestore.store import Store, find_store


def write_missing_blocks(store: Store, blocks: Iterable[int]) -> None:
    """Passes over what another run, or an earlier try of this task, has finished meanwhile."""
    for block in blocks:
        if ledger.recorded_checksum(store.location, block) is None:
            try:
                write_block(store, block)
            finally:
                _disown_if_replaced(store, block)


def _disown_if_replaced(store: Store, block: int) -> None:
    """After an overwrite, our block and its checksum would pass for those of the new recipe."""
    now = find_store(store.location)
    if now is None or not now.same_recipe(store):
        store.location.delete(ledger.entry_key(block))
        if now and now.state == "published":
            lifecycle.withdraw(now)
        raise lifecycle.replaced(store.location)
