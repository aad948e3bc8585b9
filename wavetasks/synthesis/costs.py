"""Rough costs of the kernels, in seconds on one core.

They choose between kernels and size the tasks. They are constants and not timings, so that a
recipe takes the same kernel, and gives the same bits, on every run.
"""

import math

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.job import Case, Job

FRAME_PATCH = 256  # side of the patches in which frames are made


def series_seconds(job: Job, case: Case) -> float:
    """Of one member by inverse FFTs in time."""
    length, waves = case.lattice.length, len(case.lattice.indices)
    transforms = job.sites.count * length * math.log2(2 * length) * 0.33e-9
    return transforms + sum(job.sites.shape) * waves * 12e-9 + job.sites.shape[0] * 30e-6


def frames_seconds(job: Job, case: Case) -> float:
    """Of one member by transforms in space."""
    if job.sites.spacing is None:
        return math.inf
    patches = math.prod(math.ceil(side / FRAME_PATCH) for side in job.sites.shape)
    per_frame = job.sites.count * 8e-9 + patches * (len(case.lattice.indices) * 90e-9 + 30e-6)
    return job.recipe.time.samples * per_frame + patches * 3e-3


def by_frames(job: Job) -> bool:
    case = job.cases[0]
    faster = frames_seconds(job, case) < series_seconds(job, case)
    return faster and job.recipe.method.kind == "plane-waves"


def likely_ranks(job: Job, case: Case) -> Ints:
    """An upper estimate of the rank of the cross-spectral matrix at each frequency.

    Waves of one length have about 2 k R angular harmonics that matter on a disc of radius R.
    """
    phase = case.wavenumber * job.sites.extent / 2
    return np.minimum(2 * (phase + 2.5 * np.cbrt(phase)) + 4, job.sites.count).astype(np.int64)
