"""Boxes of array indices, and how a range is cut into parts."""

import math
from typing import NamedTuple


class Window(NamedTuple):
    """A box of sample indices within one member."""

    time: range
    y: range
    x: range

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.time), len(self.y), len(self.x)


class Region(NamedTuple):
    """A box of indices within an ensemble."""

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
    return slice(indices.start - origin, indices.stop - origin)


def spans(indices: range, size: int) -> list[range]:
    """Consecutive pieces of `size` indices; the last may be shorter."""
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def even_part(size: int, most: int) -> int:
    """The length of nearly equal parts, no longer than `most`. A short last chunk is stored at
    full size, so equal parts waste least."""
    fewest = math.ceil(size / max(1, most))
    exact = (
        parts
        for parts in range(fewest, min(fewest * 3 // 2, fewest + 100) + 1)
        if size % parts == 0
    )
    return math.ceil(size / next(exact, fewest))
