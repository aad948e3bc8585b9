"""Writing a block, and reading it back. Both hold few of its layers at a time.

The ledger has a checksum of the whole block, because a chunk's own crc32c cannot tell if it was
rewritten, or moved to another place. The checksum starts from the recipe hash and the block's
number, so chunks do not pass in another store or block even if their ledger entry comes along.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import xxhash

from wavestore import ledger, lifecycle
from wavestore.factors import read_bands
from wavestore.skeleton import stored_shape
from wavestore.store import Store, find_store
from wavetasks.arrays import Array
from wavetasks.dataset.coordinates import dimensions
from wavetasks.ensemble.variables.model import Layer
from wavetasks.methods.registry import realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.packing import pack, unpack
from wavetasks.validation.survey import DamagedBlock


def missing_blocks(store: Store) -> list[int]:
    """Return the numbers of the blocks that have no entry in the ledger."""
    finished = ledger.finished_blocks(store.location, store.layout.blocks)
    return [block for block in range(store.layout.blocks) if block not in finished]


def write_missing_blocks(store: Store, blocks: Iterable[int]) -> None:
    """Write blocks, except those that another run or an earlier try has finished meanwhile."""
    for block in blocks:
        if ledger.recorded_checksum(store.location, block) is None:
            try:
                write_block(store, block)
            finally:
                _retract_if_replaced(store, block)


def _retract_if_replaced(store: Store, block: int) -> None:
    """Keep our block and its checksum from passing for those of a recipe that overwrote ours."""
    current = find_store(store.location)
    if current is None or current.recipe_hash != store.recipe_hash:
        store.location.delete(ledger.entry_key(block))
        if current and current.state == "published":
            lifecycle.withdraw(current)
        raise lifecycle.replaced_error(store.location)


def write_block(store: Store, block: int) -> None:
    """Write a block's data, and then its ledger entry. Repeating this writes the same bytes."""
    region, checksum = store.layout.region(block), _new_checksum(store, block)
    for layer, values in realize(store.ensemble, region, partial(read_bands, store)):
        if step := store.layout.steps.get(layer.name):
            values = pack(values, step, layer.name)
        index = _index(store, region, layer)
        shape = [part.stop - part.start for part in index]
        store.array(layer.name, writable=True)[index] = values.reshape(shape)
        checksum.update(values.data)
    ledger.record(store.location, block, checksum.hexdigest())


def read_block(store: Store, block: int) -> Iterator[tuple[Layer, Array]]:
    """Yield each layer as (case, member, time, y, x). Raises `DamagedBlock` at any damage."""
    region, checksum = store.layout.region(block), _new_checksum(store, block)
    for layer in store.ensemble.layers:
        try:
            stored = store.array(layer.name)[_index(store, region, layer)]
        except ValueError:
            raise DamagedBlock(
                f"has a chunk of {layer.name} that is truncated or corrupt"
            ) from None
        values = np.ascontiguousarray(stored).reshape(region.shape)
        checksum.update(values.data)
        step = store.layout.steps.get(layer.name)
        yield layer, unpack(values, step) if step else values
    recorded = ledger.recorded_checksum(store.location, block)
    if not recorded:
        raise DamagedBlock("has no ledger entry")
    if recorded != checksum.hexdigest():
        raise DamagedBlock("changed after it was written, or was copied from elsewhere")


def _new_checksum(store: Store, block: int) -> xxhash.xxh3_64:
    """Return the checksum of a block before any of its values are added."""
    if store.format_version == 1:
        return xxhash.xxh3_64()
    return xxhash.xxh3_64(f"{store.recipe_hash} {block}\n".encode())


def _index(store: Store, region: Region, layer: Layer) -> tuple[slice, ...]:
    """Return the place of one layer of a region in its stored array."""
    level = slice(layer.level, (layer.level or 0) + 1)
    return stored_shape(tuple(map(as_slice, region)), dimensions(store.ensemble)[layer.name], level)
