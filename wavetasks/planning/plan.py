"""A job that is known to be feasible, with what it will take."""

import math
from dataclasses import dataclass
from functools import cached_property

from wavetasks.errors import InputError
from wavetasks.job import Case, Job
from wavetasks.planning.cautions import cautions
from wavetasks.planning.layout import Layout, factor_bytes, lay_out
from wavetasks.synthesis import costs
from wavetasks.synthesis.costs import MAX_BLOCK
from wavetasks.text import byte_size, rounded_down

MAX_BYTES = 10**15
MAX_BLOCKS = 10**7
MAX_CHUNKS_IN_BLOCK = 2**16
MAX_TASK_BYTES = 12 * 4 * MAX_BLOCK
MAX_PAIRED_WAVES = 50_000
MAX_CHOLESKY_SITES = 4096
MAX_CHOLESKY_PHASE = 2000  # k times the distance across the sites

# A Prefect task costs about a third of a second, so each should carry several.
_TASK_SECONDS = 4.0
_MAX_TASKS = 256
_WRITE_SECONDS_PER_BYTE = 1.5e-9
_SECONDS_PER_CHUNK = 1e-3


@dataclass(frozen=True, eq=False)
class Plan:
    job: Job
    layout: Layout

    @property
    def data_bytes(self) -> int:
        return 4 * math.prod(self.layout.shape) * len(self.job.layers)

    @property
    def block_bytes(self) -> int:
        return 4 * math.prod(map(min, self.layout.block, self.layout.shape))

    @property
    def chunks(self) -> int:
        sizes = zip(self.layout.shape, self.layout.chunk, strict=True)
        return math.prod(-(-size // chunk) for size, chunk in sizes) * len(self.job.layers)

    @property
    def stored_bytes(self) -> int:
        """An upper estimate: whole chunks, a disk page for each, and the factors."""
        chunks = self.chunks * (4 * math.prod(self.layout.chunk) + 4096)
        return chunks + len(self.job.cases) * factor_bytes(self.job)

    @property
    def task_memory(self) -> int:
        """An upper estimate of the bytes that a task holds at once, beyond the interpreter."""
        lattice = self.job.cases[0].lattice
        working = 2**26 + 40 * lattice.length + 1000 * len(lattice.indices)
        if self.job.recipe.method.kind == "cholesky":
            spectra = 2 * len(lattice.indices) / min(self.layout.block[2], self.layout.shape[2])
            band = min(factor_bytes(self.job), 2**26)
            working += int(spectra * self.block_bytes) + 3 * band
        if (case := self.job.cases[0]).paired:
            sites = min(self.job.sites.count, costs.tile_sites(self.job, case))
            working += 2**27 + 4 * lattice.length * sites
        if self.job.layers[1:]:
            working += (7 if self.job.recipe.sea.stretching == "wheeler" else 2) * self.block_bytes
        # A block is held twice: as an array and as encoded chunks.
        return working + 2 * self.block_bytes

    @property
    def band_seconds(self) -> float:
        if self.job.recipe.method.kind != "cholesky":
            return 0.02
        ranks = costs.likely_ranks(self.job, self.job.cases[0]).astype(float)
        seconds = 3e-4 + ranks * 2e-5 + ranks**2 * self.job.sites.count * 4e-10
        return float(seconds.sum()) / self.layout.bands

    @property
    def block_seconds(self) -> float:
        job, case = self.job, self.job.cases[0]
        member = costs.member_seconds(job, case) * len(job.layers)
        if job.recipe.method.kind == "cholesky":
            member += factor_bytes(job) * 2e-10
        making = member * math.prod(self.layout.shape[:2]) * self._repeats / self.layout.blocks
        return making + self._storing_seconds

    @property
    def survey_seconds(self) -> float:
        """To validate the whole ensemble."""
        members = math.prod(self.layout.shape[:2])
        spectra = members * self.layout.shape[2] * min(self.job.sites.count, 30) * 3e-8
        return 2 * self._storing_seconds * self.layout.blocks + spectra

    @property
    def _storing_seconds(self) -> float:
        """To write one block, or to read it back."""
        chunks = self.chunks / self.layout.blocks
        size = self.block_bytes * len(self.job.layers)
        return size * _WRITE_SECONDS_PER_BYTE + chunks * _SECONDS_PER_CHUNK

    @property
    def _repeats(self) -> int:
        """How often the same series is made, because blocks hold only a part of it."""
        return 1 if costs.made_in_frames(self.job, self.job.cases[0]) else self.layout.counts[2]

    @cached_property
    def warnings(self) -> list[str]:
        found = cautions(self.job)
        if self._repeats > 1:
            found.append(
                f"These chunks are so wide that each series is made {self._repeats} times. "
                "Chunks of fewer points are faster."
            )
        return found


def task_count(items: int, seconds_each: float, workers: int) -> int:
    """Enough tasks to keep the workers busy, and few enough for Prefect to keep up."""
    worthwhile = math.ceil(items * seconds_each / _TASK_SECONDS)
    rounds = math.ceil(min(worthwhile, _MAX_TASKS) / workers)
    return min(items, rounds * workers, math.ceil(items * seconds_each / 0.25))


def make_plan(job: Job) -> Plan:
    """Refuses what has no meaning or is beyond the limits."""
    _check_band(job)
    _check_pairs(job.cases[0])
    if job.recipe.method.kind == "cholesky":
        _check_cholesky(job)
    plan = Plan(job, lay_out(job))
    if plan.data_bytes > MAX_BYTES or plan.layout.blocks > MAX_BLOCKS:
        raise InputError(
            f"the ensemble would hold {byte_size(plan.data_bytes)} in {plan.layout.blocks:,} "
            f"blocks; the limits are {byte_size(MAX_BYTES)} and {MAX_BLOCKS:,} blocks. "
            "Ask for fewer members, a smaller grid or a shorter record."
        )
    if plan.chunks > MAX_CHUNKS_IN_BLOCK * plan.layout.blocks * len(job.layers):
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


def _check_band(job: Job) -> None:
    case = job.cases[0]
    if case.variance < 1e-6 * case.sea.variance:
        low, high = case.sea.default_band()
        raise InputError(
            f"sea.band {list(case.lattice.band)} holds none of the energy, which lies between "
            f"{low:.3g} and {high:.3g} Hz. Give the band in Hz, or leave it out."
        )


def _check_pairs(case: Case) -> None:
    lattice = case.lattice
    last = lattice.indices.start + case.paired - 1
    if case.paired and 2 * last > (lattice.length - 1) // 2:
        top, nyquist = min(case.cutoff, lattice.band[1]), 0.5 / lattice.step
        raise InputError(
            f"sea.order: waves up to {top:.3g} Hz make bound waves up to {2 * top:.3g} Hz, which "
            f"would alias at the Nyquist frequency of {nyquist:.3g} Hz. Use a time.step of "
            f"{rounded_down(0.2499 / top):g} s or less, or a sea.cutoff of "
            f"{rounded_down(0.4999 * nyquist):g} Hz or less."
        )
    if case.paired > MAX_PAIRED_WAVES:
        raise InputError(
            f"sea.order: {case.paired:,} waves would pair, more than the limit of "
            f"{MAX_PAIRED_WAVES:,}. Shorten time.duration and add members, or lower sea.cutoff."
        )


def _check_cholesky(job: Job) -> None:
    if job.sites.count > MAX_CHOLESKY_SITES:
        raise InputError(
            f"method: cholesky is limited to {MAX_CHOLESKY_SITES:,} points, and here are "
            f"{job.sites.count:,}. Use plane-waves, which has the same cross-spectra."
        )
    if (reach := MAX_CHOLESKY_PHASE / job.cases[0].wavenumber[-1]) < job.sites.extent:
        raise InputError(
            f"method: with this band, cholesky is limited to points within {reach:.4g} m of each "
            f"other, and these span {job.sites.extent:.4g} m. Use plane-waves."
        )
