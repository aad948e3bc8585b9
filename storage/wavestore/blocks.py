"""Writing a block, and reading it back. Both hold few of its layers at a time.

The ledger has a checksum of the whole block, because a chunk's own crc32c cannot tell if it was
rewritten, or moved to another place. The checksum starts from the recipe hash and the block's
number, so chunks do not pass in another store or block even if their ledger entry comes along.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from wavestore import extending, ledger, lifecycle, shards
from wavestore.checkpoints import StoredCheckpoints
from wavestore.chunks import read_box, write_box
from wavestore.factors import read_bands
from wavestore.skeleton import stored_shape
from wavestore.store import Store, find_store, find_store_with
from wavestore.zarr_store import Merge
from wavetasks.arrays import Array
from wavetasks.dataset.coordinates import dimensions
from wavetasks.ensemble.variables.model import Layer
from wavetasks.errors import InputError
from wavetasks.methods.registry import realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.packing import pack, unpack
from wavetasks.validation.survey import DamagedBlock

StoredLayers = Iterator[tuple[Layer, Array]]  # as (case, member, time, y, x), packed if they are


def missing_blocks(store: Store) -> list[int]:
    """Return the numbers of the blocks that have no entry in the ledger."""
    finished = ledger.finished_blocks(store)
    return [block for block in range(store.layout.blocks) if block not in finished]


def write_missing_blocks(store: Store, blocks: Iterable[int]) -> None:
    """Write blocks, except those that another run or an earlier try has finished meanwhile."""
    for block in blocks:
        if ledger.recorded_checksum(store, store.layout.region(block)) is None:
            try:
                write_block(store, block)
            finally:
                _retract_if_replaced(store, block)


def _retract_if_replaced(store: Store, block: int) -> None:
    """Keep our block and its checksum from passing for those of a recipe that overwrote ours."""
    if find_store_with(store.location, store.recipe_hash):
        return
    current = find_store(store.location)
    if current and current.generations == store.generations[:-1]:
        # The published members are unharmed, but those of the draft that replaced ours may not be.
        extending.discard_drafts(current)
        store.location.delete(ledger.folder_of(store, store.generations[-1]))
    else:
        ledger.forget(store, block)
        if current and current.state == "published":
            lifecycle.withdraw(current)
    raise lifecycle.replaced_error(store.location)


def write_block(store: Store, block: int) -> None:
    """Write a block's data, and then its ledger entry. Repeating this writes the same bytes."""
    region = store.layout.region(block)
    checksum, published = (
        ledger.entry_of(store, region).new_checksum(),
        _published_part(store, region),
    )
    if published and _is_intact(store, published):
        layers = _completed(store, region, published)
    else:
        layers = _made(store, region)
    merge = _shard_merge(store) if published else None
    for layer, values in layers:
        index = _index(store, region, layer)
        shape = [part.stop - part.start for part in index]
        write_box(store, layer.name, index, values.reshape(shape), merge)
        checksum.update(values.data)
    ledger.record(store, block, checksum.hexdigest())


def _made(store: Store, region: Region) -> StoredLayers:
    factors, checkpoints = partial(read_bands, store), StoredCheckpoints(store)
    for layer, values in realize(store.ensemble, region, factors, checkpoints):
        step = store.layout.steps.get(layer.name)
        yield layer, pack(values, step, layer.name) if step else values


def _published_part(store: Store, region: Region) -> Region | None:
    """Return what readers already see of a draft's block, if anything."""
    if not store.is_draft:
        return None
    earlier = store.generations[-2]
    part = region._replace(
        case=range(region.case.start, min(region.case.stop, earlier.cases)),
        member=range(region.member.start, min(region.member.stop, earlier.members)),
    )
    return part if part.case and part.member else None


def _is_intact(store: Store, region: Region) -> bool:
    try:
        deque(_read(store, region), maxlen=0)
    except DamagedBlock:
        return False
    return True


def _completed(store: Store, region: Region, published: Region) -> StoredLayers:
    """Yield a block whose published part is read back, and whose other members are made."""
    more_members = published._replace(member=region.member[len(published.member) :])
    more_cases = region._replace(case=region.case[len(published.case) :])
    sources = {published: _read(store, published)}
    sources |= {part: _made(store, part) for part in (more_members, more_cases) if all(part.shape)}
    for layer in store.ensemble.layers:
        values = np.empty(store.ensemble.extent(layer, region).shape, store.recipe.output.dtype)
        for part, source in sources.items():
            cases = as_slice(part.case, region.case.start)
            _, values[cases, as_slice(part.member, region.member.start)] = next(source)
        yield layer, values
    next(sources[published], None)  # it ends by checking what it gave


def _shard_merge(store: Store) -> Merge | None:
    if not store.recipe.output.shards:
        return None
    chunks = math.prod(store.layout.block) // math.prod(store.layout.chunk)
    return partial(shards.appended, chunks=chunks)


def read_block(store: Store, block: int) -> Iterator[tuple[Layer, Array]]:
    """Yield each layer as (case, member, time, y, x). Raises `DamagedBlock` at any damage."""
    for layer, values in _read(store, store.layout.region(block)):
        step = store.layout.steps.get(layer.name)
        yield layer, unpack(values, step) if step else values


def _read(store: Store, region: Region) -> StoredLayers:
    """Yield the layers of a region that has a ledger entry, and then check them against it."""
    checksum = ledger.entry_of(store, region).new_checksum()
    for layer in store.ensemble.layers:
        try:
            stored = read_box(store, layer.name, _index(store, region, layer))
        except InputError:
            raise  # refused access is no damage
        except ValueError:
            raise DamagedBlock(
                f"has a chunk of {layer.name} that is truncated or corrupt"
            ) from None
        values = stored.reshape(store.ensemble.extent(layer, region).shape)
        checksum.update(values.data)
        yield layer, values
    recorded = ledger.recorded_checksum(store, region)
    if not recorded:
        raise DamagedBlock("has no ledger entry")
    if recorded != checksum.hexdigest():
        raise DamagedBlock("changed after it was written, or was copied from elsewhere")


def _index(store: Store, region: Region, layer: Layer) -> tuple[slice, ...]:
    """Return the place of one layer of a region in its stored array."""
    level = slice(layer.level, (layer.level or 0) + 1)
    return stored_shape(tuple(map(as_slice, region)), dimensions(store.ensemble)[layer.name], level)
