"""Boxes of array indices, and how a range is cut into parts.

Inside the package every field has the axes (time, y, x). Named points and the channels of a joint
process form one row: y has length 1, and x counts them.
"""

import math
from typing import NamedTuple

# How many more parts `even_part` tries, at most, in search of an exact division.
_MAX_EXTRA_PARTS = 100


class Window(NamedTuple):
    """A box of sample indices within one member."""

    time: range
    y: range
    x: range

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.time), len(self.y), len(self.x)


class Region(NamedTuple):
    """A box of sample indices within an ensemble."""

    case: range
    member: range
    time: range
    y: range
    x: range

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(indices) for indices in self)

    @property
    def window(self) -> Window:
        return Window(self.time, self.y, self.x)


def as_slice(indices: range, origin: int = 0) -> slice:
    """Return the slice that picks `indices` from an array whose first element is `origin`."""
    return slice(indices.start - origin, indices.stop - origin)


def spans(indices: range, size: int) -> list[range]:
    """Cut a range into consecutive parts of `size` indices; the last may be shorter."""
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def even_part(size: int, longest: int) -> int:
    """Return a length, at most `longest`, that cuts `size` into nearly equal parts.

    A short last chunk is stored at full size, so equal parts waste least. Up to half as many parts
    again are accepted if they divide `size` exactly.
    """
    fewest = math.ceil(size / max(1, longest))
    for parts in range(fewest, min(fewest * 3 // 2, fewest + _MAX_EXTRA_PARTS) + 1):
        if size % parts == 0:
            return size // parts
    return math.ceil(size / fewest)
