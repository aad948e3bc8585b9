"""Which blocks validation reads together."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.numerics.indexing import Region
from wavetasks.planning.layout import MEMBER, TIME, Layout, Shape, X, Y

PROBES_PER_TILE = 20  # at most: four anchors with four partners each
_MAX_PROBE_VALUES = 2**26
_MAX_SIDE = 4


@dataclass(frozen=True)
class Units:
    """The parts of an ensemble whose statistics are gathered in one piece.

    A *tile* is the sites of one block. A *unit* is a rectangle of tiles, for all time and for the
    cases and members of one block. Units that cover the same rectangle form a *group*, and their
    statistics are added. Filtered noise may be of any length, so there a unit is one stretch of
    time, and counts as a member of its own.
    """

    layout: Layout

    @cached_property
    def side(self) -> int:
        """The tiles along each side of a unit: as many as leave room for the probes' series."""
        cases, members, _, y, x = self.layout.block
        per_tile = cases * members * self.layout.shape[TIME] * min(y * x, PROBES_PER_TILE)
        return max(1, min(_MAX_SIDE, math.isqrt(_MAX_PROBE_VALUES // per_tile)))

    @property
    def counts(self) -> Shape:
        """The number of units along each dimension."""
        cases, members, _, y, x = self.layout.counts
        stretches = self.layout.shape[TIME] // self.stretch
        return cases, members, stretches, math.ceil(y / self.side), math.ceil(x / self.side)

    @property
    def stretch(self) -> int:
        """The samples in a unit. The last unit of a record also takes what is left over."""
        samples = self.layout.shape[TIME]
        return min(samples, self.layout.block[TIME]) if self.layout.streamed else samples

    @property
    def hold_whole_cases(self) -> bool:
        """Whether each unit has all members and times of its cases."""
        return self.counts[MEMBER] == self.counts[TIME] == 1

    def __len__(self) -> int:
        return math.prod(self.counts)

    @property
    def groups(self) -> int:
        return math.prod(self.counts[Y:])

    def group(self, unit: int) -> int:
        return unit % self.groups

    def blocks(self, unit: int) -> list[int]:
        """Return the numbers of a unit's blocks."""
        case, member, stretch, row, column = map(int, np.unravel_index(unit, self.counts))
        counts = self.layout.counts
        is_last = stretch == self.counts[TIME] - 1
        places = itertools.product(
            range(stretch, counts[TIME] if is_last else stretch + 1),
            range(counts[Y])[row * self.side : (row + 1) * self.side],
            range(counts[X])[column * self.side : (column + 1) * self.side],
        )
        return [int(np.ravel_multi_index((case, member, *place), counts)) for place in places]

    def region(self, unit: int) -> Region:
        """Return the indices that a unit covers."""
        blocks = self.blocks(unit)
        corners = zip(self.layout.region(blocks[0]), self.layout.region(blocks[-1]), strict=True)
        return Region(*(range(first.start, last.stop) for first, last in corners))
