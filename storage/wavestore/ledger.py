"""The ledger of finished blocks, from which an interrupted run resumes.

Each block has one small entry. It is written after the block's data, and holds their checksum.

An extension gives the blocks new numbers. So an entry belongs to the first generation of the store
that held all of the block, and is found by the number that the block had there.
"""

import json
import math
import re
from dataclasses import replace
from typing import NamedTuple

import xxhash

from wavestore.drafts import HASH_DIGITS
from wavestore.store import Generation, Store
from wavetasks.numerics.indexing import Region
from wavetasks.planning.layout import CASE, MEMBER, TIME, Layout

_ENTRY_KEY = re.compile(r"(ledger(?:/\w+)?)/(\d+)\.json")


class Entry(NamedTuple):
    """The place of a block in the ledger."""

    key: str
    preamble: bytes  # what its checksum covers before the values

    def new_checksum(self) -> xxhash.xxh3_64:
        """Return the checksum before any values are added."""
        return xxhash.xxh3_64(self.preamble)


def folder_of(store: Store, generation: Generation) -> str:
    """Return the prefix of the entries that belong to a generation."""
    if generation == store.generations[0]:
        return "ledger"
    return f"ledger/{generation.recipe_hash[:HASH_DIGITS]}"


def _layout_of(store: Store, generation: Generation) -> Layout:
    shape = generation.cases, generation.members, *store.layout.shape[TIME:]
    return replace(store.layout, shape=shape)


def entry_of(store: Store, region: Region) -> Entry:
    """Return the entry of a block, or of what an earlier generation held of it."""
    generation = store.first_generation_with(region.case.stop, region.member.stop)
    number = _layout_of(store, generation).block_at(region)
    preamble = f"{generation.recipe_hash} {number}\n" if generation.format > 1 else ""
    return Entry(f"{folder_of(store, generation)}/{number}.json", preamble.encode())


def record(store: Store, block: int, checksum: str) -> None:
    """Mark a block as finished. Call this only after all of its data is written."""
    key = entry_of(store, store.layout.region(block)).key
    store.location.put(key, json.dumps({"checksum": checksum}).encode())


def forget(store: Store, block: int) -> None:
    """Delete the entry of a block, so that the next run makes it again."""
    store.location.delete(entry_of(store, store.layout.region(block)).key)


def recorded_checksum(store: Store, region: Region) -> str | None:
    """Return the checksum in a block's entry, or None if the entry is absent or damaged."""
    content = store.location.get(entry_of(store, region).key)
    try:
        return str(json.loads(content or b"")["checksum"])
    except (ValueError, KeyError, TypeError):
        return None


def finished_blocks(store: Store) -> set[int]:
    """Return the present numbers of the blocks that have an entry."""
    layout, finished = store.layout, set()
    counts = layout.counts
    per_member = math.prod(counts[TIME:])
    folders = {
        folder_of(store, each): (each, _layout_of(store, each).counts) for each in store.generations
    }
    for match in map(_ENTRY_KEY.fullmatch, store.location.keys("ledger")):
        if not match or match[1] not in folders:
            continue
        generation, counts_then = folders[match[1]]
        row, rest = divmod(int(match[2]), per_member)
        case, member = divmod(row, counts_then[MEMBER])
        cases = min(layout.shape[CASE], (case + 1) * layout.block[CASE])
        members = min(layout.shape[MEMBER], (member + 1) * layout.block[MEMBER])
        if case < counts_then[CASE] and store.first_generation_with(cases, members) == generation:
            finished.add((case * counts[MEMBER] + member) * per_member + rest)
    return finished
