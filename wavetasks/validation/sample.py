"""What is kept of the blocks of one unit, for the statistics of one case."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.estimators.welch import Welch, triad_welch, welch_for
from wavetasks.evolution.solver import State
from wavetasks.methods.model import Checkpoints, FactorSource
from wavetasks.methods.registry import method_of
from wavetasks.numerics.indexing import Region, as_slice, spans
from wavetasks.planning.layout import Layout, Y
from wavetasks.planning.units import Units
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.validation.probes import clip_spots, place_probes, probe_every_channel
from wavetasks.validation.theory.channels import channel_welch
from wavetasks.validation.theory.elevation import Target, target_of
from wavetasks.waves.components import Waves

_FLOAT32_SUM_LENGTH = 512  # samples that can be summed in single precision without loss


class BlockValues(NamedTuple):
    """One layer of one block, for one case. Arrays have the shape (member, time, y, x)."""

    block: int
    region: Region
    layer: Layer
    stored: Floats
    unconditioned: Floats  # the same, less whatever a design condition added
    lowest_at: int  # the flat index in `stored` of its first lowest value
    highest_at: int  # and of its first highest


class Sample:
    """The probes' series and other excerpts of one case in one unit, gathered block by block."""

    def __init__(
        self,
        ensemble: Ensemble,
        layout: Layout,
        unit: int,
        case: Case,
        factors: FactorSource,
        checkpoints: Checkpoints,
        neg_log_alpha: float,
    ) -> None:
        self.factors = factors  # those that the members were made from
        self.checkpoints = checkpoints
        units = Units(layout)
        self.ensemble, self.layout, self.case = ensemble, layout, case
        self.region, self.group = units.region(unit), units.group(unit)
        self.neg_log_alpha = neg_log_alpha  # of each check, in one case and group
        self.delivery = method_of(ensemble).delivers(ensemble)
        self.record_samples = units.stretch  # the length of record that the theory reckons with

        members, samples = len(self.region.member), len(self.region.time)
        self.welch = welch_for(case.peak, samples, case.lattice.step)
        self.triad_welch = triad_welch(case.peak, samples, case.lattice.step)
        self.spots: Ints = np.zeros((0, 0, 3), int)
        if self.delivery.by_channel:
            self.probes = probe_every_channel(self.region)
        else:
            self.probes = place_probes(ensemble.sites, self.sea, self.region, layout.block[Y:])
            if not self.welch:
                self.spots = clip_spots(ensemble, self.sea, self.region.window)

        # Of the first variable, without what a design condition added.
        self.series = np.full((members, len(self.probes.y), samples), np.nan, np.float32)
        self.spot_values = np.full((members, *self.spots.shape[:2]), np.nan, np.float32)
        self.site_variance = np.zeros((members, len(self.region.y), len(self.region.x)))
        # Of its first member as stored, for the report.
        self.first_frame = np.zeros(self.site_variance.shape[1:], np.float32)
        self.first_series = np.empty(samples, np.float32)
        self.crest = 0.0, 0  # the highest value in the latest block, and its flat index there
        # One member and probe, whose series are kept for every layer. Units take turns.
        turn = case.index + self.region.member.start // members
        self.witness = (members - 1 - turn) % members, turn % self.probes.anchors
        self.witnessed = {layer: np.empty(samples, np.float32) for layer in ensemble.layers}
        # The unpacked elevation of the block being read, by its number, if a check has made it.
        self.surfaces: dict[int, Floats] = {}
        # What a check keeps of one layer or block until it is handed the next, by keys of its own.
        self.kept: dict[object, Floats] = {}
        self.states: dict[int, State] = {}  # how far each member has been stepped again
        # Of each response at up to three probes.
        self.responses = {
            (name, probe): np.empty((members, samples), np.float32)
            for name in ensemble.recipe.responses_by_name
            for probe in sorted({0, self.probes.anchors // 2, self.probes.anchors - 1})
        }

    @property
    def sea(self) -> SeaCase:
        """The case, for checks that apply only to a sea."""
        return as_sea(self.case)

    @cached_property
    def member_waves(self) -> list[Waves]:
        """The waves of each member of the unit, drawn afresh; none if the method has no waves."""
        if not self.delivery.waves:
            return []
        return list(self.delivery.waves(self.sea, self.region.member, self.ensemble.condition))

    @cached_property
    def target(self) -> Target:
        """What theory expects of the elevation. A sea that evolves is shown beside order 2."""
        case = self.sea
        if self.is_evolving:
            case = replace(case, cutoff=case.sea.default_cutoff)
        return target_of(self.ensemble, case)

    @property
    def is_random(self) -> bool:
        """Whether there are waves, drawn at random, so that the members have statistics."""
        return self.delivery.is_random and not self.case.is_flat

    @property
    def by_channel(self) -> bool:
        """Whether each site is judged by a spectrum of its own."""
        return self.is_random and self.delivery.by_channel

    @property
    def is_evolving(self) -> bool:
        """Whether there are waves that exchange energy, so that no statistic can judge them."""
        return self.is_random and not self.delivery.is_stationary

    @property
    def _is_one_sea(self) -> bool:
        return self.is_random and self.delivery.is_stationary and not self.delivery.by_channel

    @property
    def is_long_record(self) -> bool:
        """Whether the sites sample one sea, for long enough to estimate its spectrum."""
        return self._is_one_sea and self.welch is not None

    @property
    def is_clip(self) -> bool:
        """Whether the sites sample one sea, too briefly to estimate its spectrum."""
        return self._is_one_sea and self.welch is None

    @property
    def unresolved(self) -> float:
        """The repeat period over the length of the record."""
        return max(1, self.case.lattice.length / self.record_samples)

    @property
    def records(self) -> int:
        """The number of records that one site of the case has in the whole ensemble."""
        return self.ensemble.recipe.members * (
            self.ensemble.sampling.samples // self.record_samples
        )

    @cached_property
    def channel_welch(self) -> Welch | None:
        """The estimator for checks by channel."""
        # Sums over waves are judged in small groups, and other channels as one matrix.
        channels = 1 if self.delivery.waves else self.ensemble.sites.count
        return channel_welch(self.case, self.record_samples, channels)

    def rounding_variance(self, name: str | None = None) -> float:
        """Return more than the variance that packing adds to a variable; by default the first."""
        return self.layout.steps.get(name or self.ensemble.layers[0].name, 0.0) ** 2 / 4

    def take(self, values: BlockValues) -> None:
        """Keep what is needed of one layer of one block."""
        if not self.ensemble.variables[values.layer.name].at_each_site:
            return
        block = values.region
        time = as_slice(block.time, self.region.time.start)

        def copy_probe(probe: int, source: Floats, series: Floats) -> None:
            y, x = int(self.probes.y[probe]), int(self.probes.x[probe])
            if y in block.y and x in block.x:
                series[..., time] = source[..., y - block.y.start, x - block.x.start]

        member, probe = self.witness
        copy_probe(probe, values.stored[member], self.witnessed[values.layer])
        for (name, probe), series in self.responses.items():
            if name == values.layer.name:
                copy_probe(probe, values.unconditioned, series)
        if values.layer == self.ensemble.layers[0]:
            copy_probe(0, values.stored[0], self.first_series)
            self.crest = float(values.stored.flat[values.highest_at]), values.highest_at
            tile = as_slice(block.y, self.region.y.start), as_slice(block.x, self.region.x.start)
            if block.time.start == 0:
                self.first_frame[tile] = values.stored[0, 0]
            self._take_elevation(block, tile, values.unconditioned)

    def _take_elevation(self, block: Region, tile: tuple[slice, slice], values: Floats) -> None:
        y, x = self.probes.y - block.y.start, self.probes.x - block.x.start
        inside = (y >= 0) & (y < len(block.y)) & (x >= 0) & (x < len(block.x))
        time = as_slice(block.time, self.region.time.start)
        self.series[:, inside, time] = values[:, :, y[inside], x[inside]].swapaxes(1, 2)

        spots = self.spots - [indices.start for indices in block.window]
        inside = np.asarray(((spots >= 0) & (spots < block.window.shape)).all(axis=-1))
        self.spot_values[:, inside] = values[:, *spots[inside].T]

        for times in spans(range(len(block.time)), _FLOAT32_SUM_LENGTH):
            part = values[:, as_slice(times)]
            squares = np.einsum("mtyx,mtyx->myx", part, part)
            self.site_variance[:, *tile] += squares.astype(float) / len(self.region.time)
