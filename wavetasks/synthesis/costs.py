"""Rough costs of the kernels, in seconds on one core.

They choose between kernels and size the tasks. They are constants and not timings, so that a
recipe takes the same kernel, and gives the same bits, on every run.
"""

import math

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.geometry import even_part
from wavetasks.job import Case, Job

FRAME_PATCH = 256  # side of the patches in which frames are made
MAX_BLOCK = 48 * 2**20  # values of 4 bytes
_TILE_SITES = 64 * 64


def tile_sites(job: Job, case: Case) -> int:
    """How many sites' whole series are held at once."""
    held = case.lattice.length if case.paired else 2 * len(case.lattice.indices)
    return max(1, min(_TILE_SITES, MAX_BLOCK // max(job.recipe.time.samples, held)))


def series_seconds(job: Job, case: Case) -> float:
    """Of one member by inverse FFTs in time."""
    length, waves = case.lattice.length, len(case.lattice.indices)
    transforms = job.sites.count * length * math.log2(2 * length) * 0.33e-9
    return transforms + sum(job.sites.shape) * waves * 12e-9 + job.sites.shape[0] * 30e-6


def frames_seconds(job: Job, waves: int) -> float:
    """Of one member by transforms in space."""
    if job.sites.spacing is None:
        return math.inf
    patches = math.prod(math.ceil(side / FRAME_PATCH) for side in job.sites.shape)
    per_frame = job.sites.count * 8e-9 + patches * (waves * 90e-9 + 30e-6)
    return job.recipe.time.samples * per_frame + patches * 3e-3


def by_frames(job: Job, case: Case) -> bool:
    """Of the first-order waves. The order does not enter, so it never changes their bits."""
    faster = frames_seconds(job, len(case.lattice.indices)) < series_seconds(job, case)
    return faster and job.recipe.method.kind == "plane-waves"


def _square_tile(job: Job, case: Case) -> tuple[int, int]:
    (ny, nx), sites = job.sites.shape, tile_sites(job, case)
    x = even_part(nx, sites // min(ny, math.isqrt(sites)))
    return even_part(ny, sites // x), x


def _bound_seconds(job: Job, case: Case) -> tuple[float, float, float]:
    """Of one member's bound waves: at each site, on patches, and as frames."""
    pairs, sites, series = case.paired**2, job.sites.count, series_seconds(job, case)
    direct = pairs * (8e-9 + sites * 1.5e-9) + 2 * series
    if job.sites.spacing is None:
        return direct, math.inf, math.inf
    sides = zip(job.sites.shape, _square_tile(job, case), strict=True)
    patches = math.prod(math.ceil(side / tile) for side, tile in sides)
    outputs = 2 * (case.lattice.indices.start + case.paired)
    on_patches = patches * (pairs * 100e-9 + outputs * 30e-6) + outputs * sites * 15e-9 + series
    return direct, on_patches, frames_seconds(job, pairs)


def bound_by_frames(job: Job, case: Case) -> bool:
    *others, frames = _bound_seconds(job, case)
    return frames < min(others)


def bound_tile(job: Job, case: Case) -> tuple[int, int] | None:
    """The size of the patches for bound waves, or None if they are best summed at each site."""
    direct, on_patches, _ = _bound_seconds(job, case)
    return _square_tile(job, case) if on_patches < direct else None


def made_in_frames(job: Job, case: Case) -> bool:
    """Whether blocks should be wide and short, to suit the kernel that costs most."""
    return by_frames(job, case) and (not case.paired or bound_by_frames(job, case))


def member_seconds(job: Job, case: Case) -> float:
    """Of one layer."""
    linear = series_seconds(job, case)
    if by_frames(job, case):
        linear = frames_seconds(job, len(case.lattice.indices))
    return 5e-4 + linear + (min(_bound_seconds(job, case)) if case.paired else 0)


def likely_ranks(job: Job, case: Case) -> Ints:
    """An upper estimate of the rank of the cross-spectral matrix at each frequency.

    Waves of one length have about 2 k R angular harmonics that matter on a disc of radius R.
    """
    phase = case.wavenumber * job.sites.extent / 2
    return np.minimum(2 * (phase + 2.5 * np.cbrt(phase)) + 4, job.sites.count).astype(np.int64)
