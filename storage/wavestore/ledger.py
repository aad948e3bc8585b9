"""One small object for each finished block, written after its data."""

import json
import re

from wavestore.location import Location

_ENTRY = re.compile(r"ledger/(\d+)\.json")


def entry_key(block: int) -> str:
    return f"ledger/{block}.json"


def record(location: Location, block: int, checksum: str) -> None:
    location.put(entry_key(block), json.dumps({"checksum": checksum}).encode())


def recorded_checksum(location: Location, block: int) -> str | None:
    entry = location.get(entry_key(block))
    try:
        return str(json.loads(entry or b"")["checksum"])
    except (ValueError, KeyError, TypeError):
        return None


def finished_blocks(location: Location, total: int) -> set[int]:
    entries = (_ENTRY.fullmatch(key) for key in location.keys("ledger"))
    return {block for entry in entries if entry and (block := int(entry[1])) < total}
