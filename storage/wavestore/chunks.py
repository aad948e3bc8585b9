"""Writing and reading a box of whole chunks.

A plain chunk is its values followed by their crc32c. Zarr copies those several times on their way,
which costs more than making them, so plain chunks go to the store directly. Compressed chunks and
shards are left to Zarr. The array's stored metadata decides, as it does for any other reader.
"""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import google_crc32c
import numpy as np
import zarr

from wavestore.location import Location
from wavestore.store import Store
from wavestore.zarr_store import Merge
from wavetasks.arrays import Array
from wavetasks.numerics.indexing import as_slice, spans

Box = tuple[slice, ...]

_PLAIN_CODECS = [{"name": "bytes", "configuration": {"endian": "little"}}, {"name": "crc32c"}]
_CRC_BYTES = 4
_REQUESTS_AT_ONCE = 10  # as many as Zarr makes, to hide the wait for a disk or a bucket


class _Chunk(NamedTuple):
    key: str
    in_box: Box  # where its values lie in the box
    filled: Box  # the part of it that lies within the array


def write_box(store: Store, name: str, box: Box, values: Array, merge: Merge | None) -> None:
    """Write values into a box of whole chunks of an array. `merge` is as in `ZarrStore`."""
    array = store.array(name, writable=True, merge=merge)
    if not _is_plain(array):
        array[box] = values
        return
    dtype = array.dtype.newbyteorder("<")

    def write(chunk: _Chunk) -> None:
        body = values[chunk.in_box]
        if body.shape != array.chunks:
            body = np.full(array.chunks, array.fill_value, dtype)
            body[chunk.filled] = values[chunk.in_box]
        content = np.ascontiguousarray(body, dtype).reshape(-1).view(np.uint8)
        store.location.put(chunk.key, content.data, _checksum(content))

    _for_each(write, _chunks(array, box))


def read_box(store: Store, name: str, box: Box) -> Array:
    """Return the values in a box that begins where chunks do. An absent chunk gives the fill.

    Raises:
        ValueError: A chunk is truncated, or fails its checksum.
    """
    array = store.array(name)
    if not _is_plain(array):
        return np.ascontiguousarray(array[box])
    values = np.empty([part.stop - part.start for part in box], array.dtype)

    def read(chunk: _Chunk) -> None:
        body = _read_chunk(store.location, chunk.key, array)
        values[chunk.in_box] = array.fill_value if body is None else body[chunk.filled]

    _for_each(read, _chunks(array, box))
    return values


def _read_chunk(location: Location, key: str, array: "zarr.Array[Any]") -> Array | None:
    content = location.get(key)
    if content is None:
        return None
    body = np.frombuffer(content, np.uint8)[:-_CRC_BYTES]
    if _checksum(body) != content[-_CRC_BYTES:]:
        raise ValueError(f"{key} fails its checksum")
    return body.view(array.dtype.newbyteorder("<")).reshape(array.chunks)


def _is_plain(array: "zarr.Array[Any]") -> bool:
    metadata: Any = array.metadata
    return [codec.to_dict() for codec in metadata.codecs] == _PLAIN_CODECS


def _checksum(content: Any) -> bytes:
    return int(google_crc32c.value(content)).to_bytes(_CRC_BYTES, "little")


def _chunks(array: "zarr.Array[Any]", box: Box) -> list[_Chunk]:
    """Return the chunks of a box. Raises ValueError if it begins within one, or ends outside."""
    axes = list(zip(box, array.chunks, array.shape, strict=True))
    if any(part.start % size or part.stop > length for part, size, length in axes):
        raise ValueError(f"{box} is no box of chunks of {array.chunks} in {array.shape}")
    chunks = []
    for cell in itertools.product(*(spans(range(p.start, p.stop), size) for p, size, _ in axes)):
        number = tuple(span.start // size for span, size in zip(cell, array.chunks, strict=True))
        chunks.append(
            _Chunk(
                f"{array.path}/{array.metadata.encode_chunk_key(number)}",
                tuple(as_slice(span, part.start) for span, part in zip(cell, box, strict=True)),
                tuple(slice(len(span)) for span in cell),
            )
        )
    return chunks


def _for_each(work: Callable[[_Chunk], None], chunks: Sequence[_Chunk]) -> None:
    """Do some work on all chunks, several at once, and raise the first error."""
    if len(chunks) == 1:
        work(chunks[0])
        return
    pool = ThreadPoolExecutor(_REQUESTS_AT_ONCE)
    try:
        list(pool.map(work, chunks))
    except KeyboardInterrupt:
        pool.shutdown(wait=False, cancel_futures=True)  # a bucket may not answer for minutes
        raise
    except Exception:
        pool.shutdown(cancel_futures=True)  # so that no write follows what the caller does next
        raise
    pool.shutdown()
