"""Adding chunks to a shard that others may be reading.

A reader fetches a shard's index, and then the bytes that it points to. If the shard were packed
afresh in between, those bytes could be another chunk, with a valid checksum.
"""

import google_crc32c
import numpy as np
from numpy.typing import NDArray

_ABSENT = 2**64 - 1  # the offset and the length of a chunk that the shard lacks
_ENTRY_BYTES, _CRC_BYTES = 16, 4


def appended(stored: bytes, fresh: bytes, *, chunks: int) -> bytes:
    """Return a shard with the content of `fresh`, in which the chunks of `stored` have not moved.

    Both have an index of `chunks` entries at their end. A stored shard whose index is damaged has
    no readers, and is replaced.
    """
    old, new = _index(stored, chunks), _index(fresh, chunks)
    if old is None or new is None:
        return fresh
    body = bytearray(stored[: -chunks * _ENTRY_BYTES - _CRC_BYTES])
    index = new.copy()
    for number, (start, length) in enumerate(new.tolist()):
        if start == _ABSENT:
            continue
        chunk, place = fresh[start : start + length], int(old[number, 0])
        if place == _ABSENT or body[place : place + length] != chunk:
            place = len(body)
            body += chunk
        index[number, 0] = place
    return bytes(body) + _with_checksum(index.tobytes())


def _index(shard: bytes, chunks: int) -> NDArray[np.uint64] | None:
    """Return the offset and the length of each chunk, or None if they are damaged."""
    size = chunks * _ENTRY_BYTES
    tail = shard[-size - _CRC_BYTES :]
    if len(tail) < size or tail != _with_checksum(tail[:size]):
        return None
    return np.frombuffer(tail[:size], "<u8").reshape(chunks, 2)


def _with_checksum(content: bytes) -> bytes:
    return content + int(google_crc32c.value(content)).to_bytes(_CRC_BYTES, "little")
