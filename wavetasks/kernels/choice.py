"""Rough costs of the kernels, in seconds on one core.

They choose between kernels and size the tasks. They are constants and not timings, so that a
recipe takes the same kernel, and gives the same bits, on every run.
"""

import math

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.numerics.indexing import even_part
from wavetasks.recipe.methods import LatticeMethod

FRAME_PATCH = 256  # side of the patches in which frames are made
STRETCH = 2**15  # samples in which waves off the lattice are summed
MAX_BLOCK = 48 * 2**20  # values of 4 bytes
_TILE_SITES = 64 * 64


def off_lattice(ensemble: Ensemble) -> bool:
    """Whether records are made in stretches, and not by one FFT over a whole period."""
    return ensemble.recipe.moving or not isinstance(ensemble.recipe.method, LatticeMethod)


def tile_sites(ensemble: Ensemble, case: Case) -> int:
    """How many sites' series are held at once."""
    if ensemble.recipe.streamed:
        return _TILE_SITES
    held = case.lattice.length if case.n_interacting else 2 * len(case.lattice.indices)
    return max(1, min(_TILE_SITES, MAX_BLOCK // max(ensemble.recipe.time.samples, held)))


def series_seconds(ensemble: Ensemble, case: Case) -> float:
    """Of one member by transforms in time."""
    length, waves = case.lattice.length, len(case.lattice.indices)
    sites, samples = ensemble.sites.count, ensemble.recipe.time.samples
    if ensemble.recipe.streamed:
        return sites * max(samples, 4096) * (80e-9 + sites * 3e-9)
    if off_lattice(ensemble):
        waves *= 1 if ensemble.recipe.has_waves else sites
        return 1e-3 + sites * (
            samples * 12e-9 + math.ceil(samples / STRETCH) * (waves * 1e-7 + 3e-5)
        )
    transforms = sites * length * math.log2(2 * length) * 0.33e-9
    return transforms + sum(ensemble.sites.shape) * waves * 12e-9 + ensemble.sites.shape[0] * 30e-6


def frames_seconds(ensemble: Ensemble, waves: int) -> float:
    """Of one member by transforms in space."""
    if ensemble.sites.spacing is None:
        return math.inf
    patches = math.prod(math.ceil(side / FRAME_PATCH) for side in ensemble.sites.shape)
    per_frame = ensemble.sites.count * 8e-9 + patches * (waves * 90e-9 + 30e-6)
    return ensemble.recipe.time.samples * per_frame + patches * 3e-3


def by_frames(ensemble: Ensemble, case: Case) -> bool:
    """Of the first-order waves. The order does not enter, so it never changes their bits."""
    faster = frames_seconds(ensemble, len(case.lattice.indices)) < series_seconds(ensemble, case)
    return faster and ensemble.recipe.has_waves


def _square_tile(ensemble: Ensemble, case: Case) -> tuple[int, int]:
    (ny, nx), sites = ensemble.sites.shape, tile_sites(ensemble, case)
    x = even_part(nx, sites // min(ny, math.isqrt(sites)))
    return even_part(ny, sites // x), x


def _bound_seconds(ensemble: Ensemble, case: Case) -> tuple[float, float, float]:
    """Of one member's bound waves: at each site, on patches, and as frames."""
    pairs, sites, series = (
        case.n_interacting**2,
        ensemble.sites.count,
        series_seconds(ensemble, case),
    )
    direct = pairs * (8e-9 + sites * 1.5e-9) + 2 * series
    if ensemble.sites.spacing is None:
        return direct, math.inf, math.inf
    sides = zip(ensemble.sites.shape, _square_tile(ensemble, case), strict=True)
    patches = math.prod(math.ceil(side / tile) for side, tile in sides)
    outputs = 2 * (case.lattice.indices.start + case.n_interacting)
    on_patches = patches * (pairs * 60e-9 + outputs * 3e-6) + outputs * sites * 15e-9 + series
    return direct, on_patches, frames_seconds(ensemble, pairs)


def bound_by_frames(ensemble: Ensemble, case: Case) -> bool:
    *others, frames = _bound_seconds(ensemble, case)
    return frames < min(others)


def bound_tile(ensemble: Ensemble, case: Case) -> tuple[int, int] | None:
    """The size of the patches for bound waves, or None if they are best summed at each site."""
    direct, on_patches, _ = _bound_seconds(ensemble, case)
    return _square_tile(ensemble, case) if on_patches < direct else None


def made_in_frames(ensemble: Ensemble, case: Case) -> bool:
    """Whether blocks should be wide and short, to suit the kernel that costs most."""
    return by_frames(ensemble, case) and (not case.n_interacting or bound_by_frames(ensemble, case))


def member_seconds(ensemble: Ensemble, case: Case) -> float:
    """Of one layer."""
    linear = series_seconds(ensemble, case)
    if by_frames(ensemble, case):
        linear = frames_seconds(ensemble, len(case.lattice.indices))
    if any(each.kind == "qtf" for each in ensemble.recipe.responses):
        linear += len(case.lattice.indices) ** 2 * 5e-8
    if ensemble.recipe.condition:
        linear += (
            len(ensemble.tables.get("condition/values", ())) ** 2 * 1e-7
            + case.n_interacting**2 * 2e-7
        )
    return 5e-4 + linear + (min(_bound_seconds(ensemble, case)) if case.n_interacting else 0)


def likely_ranks(ensemble: Ensemble, case: Case) -> Ints:
    """An upper estimate of the rank of the cross-spectral matrix at each frequency.

    Waves of one length have about 2 k R angular harmonics that matter on a disc of radius R.
    """
    if case.joint:
        return np.full(len(case.lattice.indices), ensemble.sites.count)
    phase = case.wavenumber * ensemble.sites.extent / 2
    return np.minimum(2 * (phase + 2.5 * np.cbrt(phase)) + 4, ensemble.sites.count).astype(np.int64)
