"""Check the data elements of a MATLAB file of version 5 to 7, before SciPy parses them.

SciPy trusts their types and sizes. A wrong type can crash the interpreter, and a wrong size can
exhaust the memory. The layout is that of MathWorks' "MAT-File Format".
"""

import math
import struct
import zlib
from collections.abc import Iterator

_HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})  # numbers and text
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, 15, 17
_COMPLEX_FLAG = 0x800
_HEADER_PARTS = 3  # the flags, the shape and the name of an array

Element = tuple[int, memoryview]  # its type and its data


def unpacked_size(content: bytes, limit: int) -> int:
    """Return the bytes that the variables take when unpacked, counting no further than `limit`.

    Raises:
        ValueError, struct.error, zlib.error: An element is malformed.
    """
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    total = 0
    for kind, data in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(data, limit - total + 1)
            if total + len(unpacked) > limit:
                return total + len(unpacked)
            kind, data = next(_elements(memoryview(unpacked), order), (0, data))
        if kind != _MATRIX:
            raise ValueError("an element is not a variable")
        _check_array(data, order)
        total += len(data)
        if total > limit:
            break
    return total


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    """Yield the elements that follow one another in some bytes."""
    position = 0
    while position + _TAG_BYTES <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        position += _TAG_BYTES
        if small_length := kind >> 16:  # Up to four bytes of data lie within the tag.
            yield kind & 0xFFFF, data[position - 4 : position][:small_length]
            continue
        if position + length > len(data):
            raise ValueError("it ends within a variable")
        yield kind, data[position : position + length]
        position += length if kind == _COMPRESSED else length + -length % _TAG_BYTES


def _check_array(data: memoryview, order: str) -> None:
    """Raise ValueError unless an array has the parts that its class and shape call for."""
    if not data:
        return
    parts = list(_elements(data, order))
    if len(parts) < _HEADER_PARTS or len(parts[0][1]) != _TAG_BYTES:
        raise ValueError("a variable has no header")
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    array_class = flags & 0xFF
    inner = [part for kind, part in parts if kind == _MATRIX]
    if any(kind not in _DATA_TYPES and kind != _MATRIX for kind, _ in parts):
        raise ValueError("a variable has data of an unknown type")
    if array_class != _OPAQUE:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        if not _has_its_parts(flags, shape, len(parts) - _HEADER_PARTS, len(inner), len(data)):
            raise ValueError("the data of a variable do not fit its class and shape")
    for part in inner:
        _check_array(part, order)


def _has_its_parts(
    flags: int, shape: tuple[int, ...], n_parts: int, n_arrays: int, n_bytes: int
) -> bool:
    """Return whether an array has enough parts after its header, of which `n_arrays` are arrays."""
    array_class = flags & 0xFF
    if len(shape) < 2 or min(shape) < 0:
        return False
    if array_class == _CELL:
        return n_arrays == n_parts == math.prod(shape)
    if array_class != _SPARSE and math.prod(shape) > n_bytes:
        return False
    if array_class in (_STRUCT, _OBJECT) or array_class > _LAST_NUMERIC:
        return True
    n_values = 2 if flags & _COMPLEX_FLAG and array_class != _CHAR else 1
    n_indices = 2 if array_class == _SPARSE else 0
    return not n_arrays and n_parts == n_indices + n_values
