"""The ledger of finished blocks, from which an interrupted run resumes.

Each block has one small entry. It is written after the block's data, and holds their checksum.
"""

import json
import re

from wavestore.location import Location

_ENTRY_KEY = re.compile(r"ledger/(\d+)\.json")


def entry_key(block: int) -> str:
    """Return the key of a block's entry in the store."""
    return f"ledger/{block}.json"


def record(location: Location, block: int, checksum: str) -> None:
    """Mark a block as finished. Call this only after all of its data is written."""
    location.put(entry_key(block), json.dumps({"checksum": checksum}).encode())


def recorded_checksum(location: Location, block: int) -> str | None:
    """Return the checksum in a block's entry, or None if the entry is absent or damaged."""
    entry = location.get(entry_key(block))
    try:
        return str(json.loads(entry or b"")["checksum"])
    except (ValueError, KeyError, TypeError):
        return None


def finished_blocks(location: Location, total: int) -> set[int]:
    """Return the indices, below `total`, of the blocks that have an entry."""
    matches = map(_ENTRY_KEY.fullmatch, location.keys("ledger"))
    blocks = {int(match[1]) for match in matches if match}
    return {block for block in blocks if block < total}
