"""A job that is known to be feasible, with what it will take."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.kernels import choice as costs
from wavetasks.kernels.choice import MAX_BLOCK
from wavetasks.planning.feasibility import check_feasible
from wavetasks.planning.layout import Layout, factor_bytes, lay_out
from wavetasks.planning.warnings import cautions
from wavetasks.text import byte_size
from wavetasks.validation.sample import Units

MAX_BYTES = 10**15
MAX_BLOCKS = 10**7
MAX_CHUNKS_IN_BLOCK = 2**16
MAX_TASK_BYTES = 16 * 4 * MAX_BLOCK

_PAGE = 4096
_TARGET_BYTES = 2**14  # of each case, with its coordinates and its folder
_REPORT_BYTES = 2**21  # with the store's metadata

# A Prefect task costs about a third of a second, so each should carry several.
_TASK_SECONDS = 4.0
_MAX_TASKS = 256
_MANY_OBJECTS = 10**6
_WRITE_SECONDS_PER_BYTE = 1.5e-9
_SECONDS_PER_CHUNK = 1e-3


@dataclass(frozen=True, eq=False)
class Plan:
    ensemble: Ensemble
    layout: Layout

    @property
    def data_bytes(self) -> int:
        return self.value_bytes * math.prod(self.layout.shape) * len(self.ensemble.layers)

    @property
    def value_bytes(self) -> int:
        return 2 if self.layout.steps else 4

    @property
    def block_bytes(self) -> int:
        return 4 * math.prod(map(min, self.layout.block, self.layout.shape))

    @property
    def chunks(self) -> int:
        sizes = zip(self.layout.shape, self.layout.chunk, strict=True)
        return math.prod(-(-size // chunk) for size, chunk in sizes) * len(self.ensemble.layers)

    @property
    def stored_bytes(self) -> int:
        """An upper estimate: chunks, factors and targets, with pages for files and folders."""
        chunks = self.chunks * (self.value_bytes * math.prod(self.layout.chunk) + 2 * _PAGE)
        case = factor_bytes(self.ensemble) + self.layout.bands * _PAGE + _TARGET_BYTES
        return chunks + len(self.ensemble.cases) * case + self.layout.blocks * _PAGE + _REPORT_BYTES

    @property
    def task_memory(self) -> int:
        """An upper estimate of the bytes that a task holds at once, beyond the interpreter."""
        lattice = self.ensemble.extreme_cases[0].lattice
        working = 2**26 + 1000 * len(lattice.indices)
        working += 40 * (costs.STRETCH if costs.off_lattice(self.ensemble) else lattice.length)
        working += sum(table.nbytes for table in self.ensemble.tables.values())
        if self.ensemble.recipe.by_channel:
            # Validation holds whole records of all channels, and the theory of every pair.
            records = math.prod(self.layout.block[:2]) * Units(self.layout).stretch
            working += 8 * records * self.ensemble.sites.count + min(
                2**29, 2**17 * self.ensemble.sites.count**2
            )
        if self.ensemble.recipe.method.kind == "cholesky":
            spectra = 2 * len(lattice.indices) / min(self.layout.block[2], self.layout.shape[2])
            band = min(factor_bytes(self.ensemble), 2**26)
            working += int(spectra * self.block_bytes) + 3 * band
        if (case := self.ensemble.extreme_cases[0]).n_interacting:
            sites = min(self.ensemble.sites.count, costs.tile_sites(self.ensemble, case))
            working += 2**27 + 4 * lattice.length * sites
        if self.ensemble.recipe.condition:
            working += (
                4 * self.block_bytes
                + 16 * self.ensemble.tables.get("condition/values", np.zeros(0)).size ** 2
            )
        if self.ensemble.layers[1:]:
            working += (7 if self.ensemble.recipe.stretched else 2) * self.block_bytes
        # A block is held as an array and as encoded chunks, and the allocator keeps some more.
        return working + 7 * self.block_bytes // 2

    @property
    def band_seconds(self) -> float:
        if self.ensemble.recipe.method.kind != "cholesky":
            return 1.0 if self.ensemble.recipe.streamed else 0.005
        ranks = costs.likely_ranks(self.ensemble, self.ensemble.extreme_cases[0]).astype(float)
        seconds = 3e-4 + ranks * 2e-5 + ranks**2 * self.ensemble.sites.count * 4e-10
        return float(seconds.sum()) / self.layout.bands

    @property
    def block_seconds(self) -> float:
        ensemble, case = self.ensemble, self.ensemble.extreme_cases[0]
        member = costs.member_seconds(ensemble, case) * len(ensemble.layers)
        if ensemble.recipe.method.kind == "cholesky":
            member += factor_bytes(ensemble) * 2e-10
        making = member * math.prod(self.layout.shape[:2]) * self._repeats / self.layout.blocks
        return making + self._storing_seconds

    @property
    def survey_seconds(self) -> float:
        """To validate the whole ensemble."""
        members = math.prod(self.layout.shape[:2])
        spectra = members * self.layout.shape[2] * min(self.ensemble.sites.count, 30) * 3e-8
        return 2 * self._storing_seconds * self.layout.blocks + spectra + self._theory_seconds

    @property
    def _theory_seconds(self) -> float:
        pairs = self.ensemble.extreme_cases[0].n_interacting ** 2 * min(
            self.ensemble.recipe.members, 32
        )
        return len(self.ensemble.cases) * (0.04 + pairs * 3e-8)

    @property
    def _storing_seconds(self) -> float:
        """To write one block, or to read it back."""
        chunks = self.chunks / self.layout.blocks
        size = self.block_bytes * len(self.ensemble.layers)
        return size * _WRITE_SECONDS_PER_BYTE + chunks * _SECONDS_PER_CHUNK

    @property
    def _repeats(self) -> int:
        """How often the same series is made, because blocks hold only a part of it."""
        in_parts = costs.off_lattice(self.ensemble) or costs.made_in_frames(
            self.ensemble, self.ensemble.extreme_cases[0]
        )
        return 1 if in_parts else self.layout.counts[2]

    @cached_property
    def warnings(self) -> list[str]:
        found = cautions(self.ensemble)
        if self._repeats > 1:
            found.append(
                f"These chunks are so wide that each series is made {self._repeats} times. "
                "Chunks of fewer points are faster."
            )
        if self.chunks > _MANY_OBJECTS and not self.ensemble.recipe.output.shards:
            found.append(
                f"{self.chunks:,} chunks are as many files or requests. With output.shards: true "
                f"they would be {self.layout.blocks * len(self.ensemble.layers):,}."
            )
        return found


def task_count(items: int, seconds_each: float, workers: int) -> int:
    """Enough tasks to keep the workers busy, and few enough for Prefect to keep up."""
    worthwhile = math.ceil(items * seconds_each / _TASK_SECONDS)
    rounds = math.ceil(min(worthwhile, _MAX_TASKS) / workers)
    return min(items, rounds * workers, math.ceil(items * seconds_each / 0.25))


def make_plan(ensemble: Ensemble) -> Plan:
    """Refuses what has no meaning or is beyond the limits."""
    check_feasible(ensemble)
    plan = Plan(ensemble, lay_out(ensemble))
    if plan.data_bytes > MAX_BYTES or plan.layout.blocks > MAX_BLOCKS:
        raise InputError(
            f"the ensemble would hold {byte_size(plan.data_bytes)} in {plan.layout.blocks:,} "
            f"blocks; the limits are {byte_size(MAX_BYTES)} and {MAX_BLOCKS:,} blocks. "
            "Ask for fewer members, a smaller grid or a shorter record."
        )
    if plan.chunks > MAX_CHUNKS_IN_BLOCK * plan.layout.blocks * len(ensemble.layers):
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
    return plan
