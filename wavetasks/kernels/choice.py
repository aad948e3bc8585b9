"""Choosing the fastest kernels for a case, and summing a member's waves with them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from wavetasks.arrays import Floats
from wavetasks.kernels import costs
from wavetasks.kernels.bound import add_as_frames, add_at_sites, sum_on_patches
from wavetasks.kernels.space_nufft import sum_by_space_nufft
from wavetasks.kernels.time_fft import sum_by_time_fft
from wavetasks.kernels.time_nufft import sum_by_time_nufft
from wavetasks.numerics.geometry import Sampling, Sites
from wavetasks.numerics.indexing import Window, even_part
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.lines import Lines
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves

LinearKernel = Literal["time fft", "time nufft", "space nufft"]
BoundKernel = Literal["at sites", "on patches", "as frames"]


@dataclass(frozen=True)
class Kernel:
    """The kernels that sum the free waves and the bound waves of one case."""

    linear: LinearKernel
    bound: BoundKernel
    patch: tuple[int, int] | None  # rows and columns, if patches are faster than single sites
    linear_seconds: float  # for one field of one member
    bound_seconds: float


def is_off_lattice(case: SeaCase, sites: Sites) -> bool:
    """Return whether the frequencies at the sites are other than the bins of an FFT."""
    return sites.moving or isinstance(case.lattice, Lines)


@lru_cache(maxsize=16)
def choose_kernel(case: SeaCase, sampling: Sampling) -> Kernel:
    """Return the kernels with the least estimated cost.

    The linear kernel does not depend on the order of the sea, so `elevation_linear` at order 2 has
    the bits of the elevation at order 1.
    """
    sites, n_waves = sampling.sites, len(case.lattice.indices)
    n_paired = case.n_interacting
    if isinstance(case.lattice, Lines):  # its bound waves are summed among the free ones
        n_waves, n_paired = n_waves + n_paired**2, 0
    linear: dict[LinearKernel, float]
    if is_off_lattice(case, sites):
        linear = {"time nufft": costs.time_nufft_seconds(n_waves, sampling)}
    else:
        linear = {"time fft": costs.time_fft_seconds(case.lattice, sites)}
    (in_time,) = linear.values()
    linear["space nufft"] = costs.space_nufft_seconds(n_waves, sampling)

    bound: dict[BoundKernel, float] = {
        "at sites": costs.bound_at_sites_seconds(case, sites) + 2 * in_time
    }
    patch = None
    if sites.kind == "grid" and not isinstance(case.lattice, Lines):
        square = _square_patch(case, sampling)
        bound["on patches"] = costs.bound_on_patches_seconds(case, sites, square) + in_time
        bound["as frames"] = costs.space_nufft_seconds(case.n_interacting**2, sampling)
        if bound["on patches"] < bound["at sites"]:
            patch = square

    best_linear, best_bound = min(linear, key=linear.__getitem__), min(bound, key=bound.__getitem__)
    bound_seconds = bound[best_bound] if n_paired else 0.0
    return Kernel(best_linear, best_bound, patch, linear[best_linear], bound_seconds)


def _square_patch(case: SeaCase, sampling: Sampling) -> tuple[int, int]:
    """Return the rows and columns of the largest nearly square patch that fits in memory."""
    ny, nx = sampling.sites.shape
    most_sites = costs.tile_sites(case, sampling)
    columns = even_part(nx, most_sites // min(ny, math.isqrt(most_sites)))
    return even_part(ny, most_sites // columns), columns


def sum_waves(
    kernel: Kernel,
    free: Waves,
    bound: BoundWaves | None,
    lattice: Lattice,
    sampling: Sampling,
    window: Window,
    out: Floats,
) -> None:
    """Fill `out` (time, y, x) with the sum of free waves, and of bound waves if there are any."""
    if bound and kernel.patch and kernel.bound == "on patches":
        sum_on_patches(free, bound, sampling.sites, window, kernel.patch, out)
        return

    if kernel.linear == "space nufft":
        sum_by_space_nufft(free, sampling, window, out)
    elif kernel.linear == "time nufft":
        sum_by_time_nufft(free, sampling, window, out)
    else:
        sum_by_time_fft(free, lattice, sampling.sites, window, out)

    if bound and kernel.bound == "as frames":
        add_as_frames(bound, sampling, window, out)
    elif bound:
        add_at_sites(bound, sampling.sites, window, out)
