"""Writing a block, and reading it back. Both hold few of its layers at a time.

The ledger has a checksum of the whole block, because a chunk's own crc32c cannot tell if it was
rewritten, or moved to another place.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xxhash

from wavestore import ledger
from wavestore.factors import read_bands
from wavestore.skeleton import stored_shape
from wavestore.store import Store
from wavetasks.arrays import Array
from wavetasks.dataset import dimensions
from wavetasks.ensemble.variables.model import Layer
from wavetasks.methods.registry import realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.packing import pack, unpack
from wavetasks.validation.limits import DamagedBlock


def write_block(store: Store, block: int) -> None:
    """Data first, then the ledger entry. Repeating this writes the same bytes."""
    region, digest = store.layout.region(block), xxhash.xxh3_64()
    for layer, values in realize(store.ensemble, region, partial(read_bands, store)):
        index = _index(store, region, layer)
        shape = [part.stop - part.start for part in index]
        if step := store.layout.steps.get(layer.name):
            values = pack(values, step, layer.name)
        store.array(layer.name, writable=True)[index] = values.reshape(shape)
        digest.update(values.data)
    ledger.record(store.location, block, digest.hexdigest())


def read_block(store: Store, block: int) -> Iterator[tuple[Layer, Array]]:
    """Each layer as (case, member, time, y, x). Damage raises `DamagedBlock` when it shows."""
    region, digest = store.layout.region(block), xxhash.xxh3_64()
    for layer in store.ensemble.layers:
        try:
            stored = store.array(layer.name)[_index(store, region, layer)]
        except ValueError:
            raise DamagedBlock(
                f"has a chunk of {layer.name} that is truncated or corrupt"
            ) from None
        values = np.ascontiguousarray(stored).reshape(region.shape)
        digest.update(values.data)
        step = store.layout.steps.get(layer.name)
        yield layer, unpack(values, step) if step else values
    recorded = ledger.recorded_checksum(store.location, block)
    if recorded != digest.hexdigest():
        raise DamagedBlock("changed after it was written" if recorded else "has no ledger entry")


def _index(store: Store, region: Region, layer: Layer) -> tuple[Any, ...]:
    level = slice(layer.level, (layer.level or 0) + 1)
    return stored_shape(tuple(map(as_slice, region)), dimensions(store.ensemble)[layer.name], level)
