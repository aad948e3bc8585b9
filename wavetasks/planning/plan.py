"""An ensemble that is known to be feasible, with the time, memory and disk that it will take."""

import math
from dataclasses import dataclass
from functools import cached_property

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.kernels.costs import MAX_BLOCK
from wavetasks.methods.model import Cost
from wavetasks.methods.registry import method_of
from wavetasks.planning.feasibility import check_feasible
from wavetasks.planning.layout import TIME, Layout, Y, lay_out
from wavetasks.planning.units import Units
from wavetasks.planning.warnings import warnings_of
from wavetasks.text import byte_size

MAX_BYTES = 10**15
MAX_BLOCKS = 10**7
MAX_CHUNKS_IN_BLOCK = 2**16
MAX_TASK_BYTES = 16 * 4 * MAX_BLOCK
_MANY_OBJECTS = 10**6

# On disk.
_PAGE = 4096
_TARGET_BYTES = 2**14  # of each case, with its coordinates and its folder
_REPORT_BYTES = 2**21  # with the store's metadata

# In memory. These are fitted upper bounds.
_BASE_TASK_BYTES = 2**26
_BYTES_PER_FREQUENCY = 1000
_BYTES_PER_WAVE = 40  # validation holds the waves of a block's members
_THEORY_BYTES_PER_PAIR, _MAX_THEORY_BYTES = 2**17, 2**29  # for pairs of channels

# Fitted CPU seconds.
_STORING_PER_BYTE = 1.5e-9
_STORING_PER_CHUNK = 1e-3
_WELCH_PER_SAMPLE, _TYPICAL_PROBES = 3e-8, 30
_THEORY_PER_CASE = 0.04
_RERUN_FACTOR = 1.2  # of making a sequential record, to step through it again and replay parts
_THEORY_PER_PAIR, _THEORY_DRAWS = 3e-8, 32

# A Prefect task costs about a third of a second, so each should carry several seconds of work.
_TASK_SECONDS, _SHORTEST_TASK_SECONDS = 4.0, 0.25
_MAX_TASKS = 256


@dataclass(frozen=True, eq=False)
class Plan:
    """An ensemble with its layout. Times are estimated CPU seconds."""

    ensemble: Ensemble
    layout: Layout

    @cached_property
    def cost(self) -> Cost:
        return method_of(self.ensemble).cost(self.ensemble)

    @property
    def value_bytes(self) -> int:
        """The size of one stored value."""
        return 2 if self.layout.steps else 4

    @property
    def data_bytes(self) -> int:
        """The size of all stored values, before any compression."""
        ensemble = self.ensemble
        extents = (ensemble.extent(layer, ensemble.whole) for layer in ensemble.layers)
        return self.value_bytes * sum(math.prod(extent.shape) for extent in extents)

    @property
    def block_bytes(self) -> int:
        """The size of one layer of the largest block, in memory."""
        return 4 * math.prod(map(min, self.layout.block, self.layout.shape))

    @property
    def chunks(self) -> int:
        """The number of chunks in all variables."""
        return sum(count for count, _ in self._chunks_by_layer)

    @cached_property
    def _chunks_by_layer(self) -> list[tuple[int, int]]:
        """The number of chunks in each layer, and the number of values in each of those."""
        found = []
        for layer in self.ensemble.layers:
            shape = self.ensemble.extent(layer, self.ensemble.whole).shape
            chunk = (*self.layout.chunk[:Y], *map(min, self.layout.chunk[Y:], shape[Y:]))
            counts = (math.ceil(size / side) for size, side in zip(shape, chunk, strict=True))
            found.append((math.prod(counts), math.prod(chunk)))
        return found

    @property
    def stored_bytes(self) -> int:
        """An upper estimate of the store's size on disk, with pages for its files and folders."""
        chunks = sum(
            count * (self.value_bytes * values + 2 * _PAGE)
            for count, values in self._chunks_by_layer
        )
        per_case = self.cost.factor_bytes + self.layout.bands * _PAGE + _TARGET_BYTES
        ledger = self.layout.blocks * _PAGE
        states = math.prod(self.layout.shape[:TIME]) * (
            self.cost.checkpoints + self.layout.chain_length
        )
        kept = len(self.ensemble.cases) * per_case + states * self.cost.checkpoint_bytes
        return chunks + kept + ledger + _REPORT_BYTES

    @property
    def task_memory(self) -> int:
        """An upper estimate of the bytes that a task holds at once, beyond the interpreter."""
        ensemble, layout = self.ensemble, self.layout
        total = _BASE_TASK_BYTES + self.cost.working_bytes
        total += _BYTES_PER_FREQUENCY * len(ensemble.slowest_case.lattice.indices)
        total += sum(array.nbytes for array in ensemble.inputs.to_arrays().values())
        block_samples = min(layout.block[TIME], layout.shape[TIME])
        total += int(self.cost.held_per_record / block_samples * self.block_bytes)
        delivery = method_of(ensemble).delivers(ensemble)
        if delivery.waves:
            members = math.prod(map(min, layout.block[:TIME], layout.shape[:TIME]))
            total += _BYTES_PER_WAVE * members * len(ensemble.slowest_case.lattice.indices)
        if delivery.by_channel:
            # Validation holds whole records of all channels, and the theory of every pair.
            channels = ensemble.sites.count
            total += 8 * math.prod(layout.block[:TIME]) * Units(layout).stretch * channels
            total += min(_MAX_THEORY_BYTES, _THEORY_BYTES_PER_PAIR * channels**2)
        if ensemble.inputs.gauges:
            total += 16 * ensemble.inputs.gauges.values.size**2  # their covariance, and its lags
        return total + int(self._copies_of_block * self.block_bytes)

    @property
    def _copies_of_block(self) -> float:
        """How many arrays of the size of a block a task holds at once."""
        copies = 3.5  # the array, its encoded chunks, and what the allocator keeps
        if self.ensemble.condition:
            copies += 4  # validation makes the block again, with and without the condition
        if len(self.ensemble.layers) > 1:
            copies += 4  # the elevation, the previous layer, and what validation makes of them
        if self.ensemble.recipe.stretched:
            copies += 8  # the heights, masks and partial sums of the interpolation
        return copies

    @property
    def band_seconds(self) -> float:
        """The time to factor one band."""
        return self.cost.band_seconds

    @property
    def block_seconds(self) -> float:
        """The time to make and write one block."""
        member = (
            self.cost.member_seconds * len(self.ensemble.layers) + self.cost.factor_read_seconds
        )
        making = member * math.prod(self.layout.shape[:TIME]) * self._repeats / self.layout.blocks
        return making + self._storing_seconds

    @property
    def survey_seconds(self) -> float:
        """The time to validate the whole ensemble."""
        ensemble = self.ensemble
        reading = 2 * self._storing_seconds * self.layout.blocks
        samples = math.prod(self.layout.shape[:Y]) * min(ensemble.sites.count, _TYPICAL_PROBES)
        pairs = ensemble.slowest_case.n_interacting**2 * min(ensemble.recipe.members, _THEORY_DRAWS)
        theory = len(ensemble.cases) * (_THEORY_PER_CASE + pairs * _THEORY_PER_PAIR)
        again = _RERUN_FACTOR * self.making_seconds if self.layout.sequential else 0.0
        return reading + samples * _WELCH_PER_SAMPLE + theory + again

    @property
    def making_seconds(self) -> float:
        """The time to make and write all blocks."""
        return self.block_seconds * self.layout.blocks

    @property
    def _storing_seconds(self) -> float:
        """The time to write one block, or to read it back."""
        size = self.block_bytes * len(self.ensemble.layers)
        return size * _STORING_PER_BYTE + self.chunks / self.layout.blocks * _STORING_PER_CHUNK

    @property
    def _repeats(self) -> int:
        """How often the same record is made, because each block holds only a part of it."""
        splits = method_of(self.ensemble).splits(self.ensemble)
        return self.layout.counts[TIME] if splits.makes_whole_records else 1

    @cached_property
    def warnings(self) -> list[str]:
        """What the user should know of the sea and of its layout."""
        warnings = warnings_of(self.ensemble)
        if self._repeats > 1:
            warnings.append(
                f"These chunks are so wide that each series is made {self._repeats} times. "
                "Chunks of fewer points are faster."
            )
        if self.chunks > _MANY_OBJECTS and not self.ensemble.recipe.output.shards:
            warnings.append(
                f"{self.chunks:,} chunks are as many files or requests. With output.shards: true "
                f"they would be {self.layout.blocks * len(self.ensemble.layers):,}."
            )
        return warnings


def task_count(items: int, seconds_each: float, workers: int) -> int:
    """Return enough tasks to keep the workers busy, and few enough for Prefect to keep up."""
    seconds = items * seconds_each
    rounds = math.ceil(min(math.ceil(seconds / _TASK_SECONDS), _MAX_TASKS) / workers)
    return min(items, rounds * workers, math.ceil(seconds / _SHORTEST_TASK_SECONDS))


def make_plan(ensemble: Ensemble) -> Plan:
    """Return the plan of an ensemble.

    Raises:
        InputError: The ensemble has no meaning, or is beyond the limits of size or memory.
    """
    check_feasible(ensemble)
    plan = Plan(ensemble, lay_out(ensemble))
    check_limits(plan)
    return plan


def check_limits(plan: Plan) -> None:
    """Raise InputError if a plan is beyond the limits of size or memory."""
    if plan.data_bytes > MAX_BYTES or plan.layout.blocks > MAX_BLOCKS:
        raise InputError(
            f"the ensemble would hold {byte_size(plan.data_bytes)} in {plan.layout.blocks:,} "
            f"blocks; the limits are {byte_size(MAX_BYTES)} and {MAX_BLOCKS:,} blocks. "
            "Ask for fewer members, a smaller grid or a shorter record."
        )
    if plan.chunks > MAX_CHUNKS_IN_BLOCK * plan.layout.blocks * len(plan.ensemble.layers):
        raise InputError(
            f"output.chunks: {plan.chunks:,} chunks of "
            f"{byte_size(4 * math.prod(plan.layout.chunk))} are too many and too small to write. "
            "Choose larger chunks."
        )
    if plan.task_memory > MAX_TASK_BYTES:
        raise InputError(
            f"one task would need {byte_size(plan.task_memory)}; the limit is "
            f"{byte_size(MAX_TASK_BYTES)}. Choose smaller output.chunks, or a shorter record."
        )
