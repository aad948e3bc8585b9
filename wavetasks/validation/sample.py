"""Which blocks are read together, and what is kept of them for the statistics."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.estimators.welch import triad_welch, welch_for
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.layout import Layout
from wavetasks.validation.probes import PROBES_PER_TILE, Probes, clip_spots
from wavetasks.validation.theory.elevation import Target, target_of

_MAX_PROBE_VALUES = 2**26


@dataclass(frozen=True)
class Units:
    """A unit is a rectangle of tiles, for all time and for the members of one block.

    Filtered noise may be of any length, so there a unit is one stretch of time, and counts as a
    member of its own. Units that cover the same rectangle form a group. Their statistics are added.
    """

    layout: Layout

    @cached_property
    def side(self) -> int:
        """Tiles along each side of a unit: as many as leave room for the probes' series."""
        cases, members, _, y, x = self.layout.block
        per_tile = cases * members * self.layout.shape[2] * min(y * x, PROBES_PER_TILE)
        return max(1, min(4, math.isqrt(_MAX_PROBE_VALUES // per_tile)))

    @property
    def counts(self) -> tuple[int, ...]:
        cases, members, _, y, x = self.layout.counts
        stretches = self.layout.shape[2] // self.stretch
        return cases, members, stretches, math.ceil(y / self.side), math.ceil(x / self.side)

    @property
    def stretch(self) -> int:
        """Samples in a unit. The last of a record also takes what is left over."""
        samples = self.layout.shape[2]
        return min(samples, self.layout.block[2]) if self.layout.streamed else samples

    def __len__(self) -> int:
        return math.prod(self.counts)

    @property
    def groups(self) -> int:
        return math.prod(self.counts[3:])

    def group(self, unit: int) -> int:
        return unit % self.groups

    def blocks(self, unit: int) -> list[int]:
        case, member, time, row, column = map(int, np.unravel_index(unit, self.counts))
        times, rows, columns = map(range, self.layout.counts[2:])
        times = times[time:] if time == self.counts[2] - 1 else times[time : time + 1]
        places = itertools.product(
            times, rows[row * self.side :][: self.side], columns[column * self.side :][: self.side]
        )
        return [int(np.ravel_multi_index((case, member, *at), self.layout.counts)) for at in places]

    def region(self, unit: int) -> Region:
        blocks = self.blocks(unit)
        corners = zip(self.layout.region(blocks[0]), self.layout.region(blocks[-1]), strict=True)
        return Region(*(range(first.start, last.stop) for first, last in corners))


class Sample:
    """What one case of a unit leaves behind, gathered block by block."""

    def __init__(
        self, ensemble: Ensemble, case: Case, region: Region, probes: Probes, layout: Layout
    ) -> None:
        self.ensemble, self.case, self.region, self.probes = ensemble, case, region, probes
        self.nominal = Units(layout).stretch  # the samples that the theory reckons with
        self.steps = layout.steps
        # More than the variance of rounding to int16.
        self.noise = layout.steps.get(ensemble.layers[0].name, 0.0) ** 2 / 4
        members, samples = len(region.member), len(region.time)
        self.series = np.full((members, len(probes.y), samples), np.nan, np.float32)
        self.site_variance = np.zeros((members, len(region.y), len(region.x)))
        self.welch = welch_for(case.sea.peak, samples, case.lattice.step)
        self.triad_welch = triad_welch(case.sea.peak, samples, case.lattice.step)
        self.spots = (
            np.zeros((0, 0, 3), int)
            if self.welch or ensemble.recipe.by_channel
            else clip_spots(ensemble, case, region.window)
        )
        self.spot_values = np.full((members, *self.spots.shape[:2]), np.nan, np.float32)

        self.first_frame = np.zeros(self.site_variance.shape[1:], np.float32)
        # One member and probe, whose series are kept for every layer. Units differ in it.
        turn = case.index + region.member.start // members
        self.witness = (members - 1 - turn) % members, turn % probes.anchors
        self.witnessed = {layer: np.empty(samples, np.float32) for layer in ensemble.layers}
        self.first_series = np.empty(samples, np.float32)
        watched = sorted({0, probes.anchors // 2, probes.anchors - 1})
        self.responses = {
            (name, probe): np.empty((members, samples), np.float32)
            for name in ensemble.recipe.responses_by_name
            for probe in watched
        }

    @cached_property
    def target(self) -> Target:
        return target_of(self.ensemble, self.case)

    @property
    def overlap(self) -> float:
        """The repeat period over the length of the record."""
        return max(1, self.case.lattice.length / self.nominal)

    @property
    def channels(self) -> int:
        """How many are judged as one matrix, at most."""
        return 1 if self.ensemble.recipe.has_waves else self.ensemble.sites.count

    @property
    def stretches(self) -> int:
        return self.ensemble.recipe.time.samples // self.nominal

    def take(self, block: Region, layer: Layer, values: Floats, free: Floats) -> None:
        """`values` is (member, time, y, x) as stored, and `free` the same without conditioning."""
        time = as_slice(block.time, self.region.time.start)

        def keep(probe: int, source: Floats, into: Floats) -> None:
            y, x = int(self.probes.y[probe]), int(self.probes.x[probe])
            if y in block.y and x in block.x:
                into[..., time] = source[..., y - block.y.start, x - block.x.start]

        keep(self.witness[1], values[self.witness[0]], self.witnessed[layer])
        for (name, probe), series in self.responses.items():
            if name == layer.name:
                keep(probe, free, series)
        if layer == self.ensemble.layers[0]:
            keep(0, values[0], self.first_series)
            tile = as_slice(block.y, self.region.y.start), as_slice(block.x, self.region.x.start)
            if block.time.start == 0:
                self.first_frame[tile] = values[0, 0]
            self._take_elevation(block, tile, free)

    def _take_elevation(self, block: Region, tile: tuple[slice, slice], values: Floats) -> None:
        y, x = self.probes.y - block.y.start, self.probes.x - block.x.start
        inside = (y >= 0) & (y < len(block.y)) & (x >= 0) & (x < len(block.x))
        picked = values[:, :, y[inside], x[inside]].swapaxes(1, 2)
        self.series[:, inside, as_slice(block.time, self.region.time.start)] = picked
        spots = self.spots - [indices.start for indices in block.window]
        here = np.asarray(((spots >= 0) & (spots < block.window.shape)).all(axis=-1))
        self.spot_values[:, here] = values[:, *spots[here].T]
        for stretch in _stretches(values):
            squares = np.einsum("mtyx,mtyx->myx", stretch, stretch)
            self.site_variance[:, *tile] += squares.astype(float) / len(self.region.time)


def _stretches(values: Floats) -> Iterator[Floats]:
    """Short enough for sums in float32."""
    return (values[:, start : start + 512] for start in range(0, values.shape[1], 512))
