"""Estimated CPU seconds that each kernel takes for one field of one member.

The constants were fitted once to timings on one core. They are never measured at run time: they
choose the kernel, and a recipe must take the same kernel, and so give the same bits, on every run.
Changing one changes the last digits and the layout of released recipes.
"""

import math

from wavetasks.kernels.space_nufft import FRAME_PATCH
from wavetasks.kernels.time_nufft import STRETCH_SAMPLES
from wavetasks.numerics.geometry import Sampling, Sites
from wavetasks.spectra.case import Case, SeaCase
from wavetasks.spectra.lattice import Lattice

MAX_BLOCK = 48 * 2**20  # values of 4 bytes that a task holds as one array
MAX_TILE_SITES = 64 * 64
MEMBER_OVERHEAD = 5e-4

_FFT_PER_BUTTERFLY = 0.33e-9
_FFT_PER_PHASOR = 12e-9
_FFT_PER_ROW = 30e-6

_NUFFT_SETUP = 1e-3
_NUFFT_PER_SAMPLE = 12e-9
_NUFFT_PER_WAVE = 1e-7
_NUFFT_PER_STRETCH = 3e-5

_FRAME_PER_SITE = 8e-9
_FRAME_PER_WAVE = 90e-9
_FRAME_PER_PATCH = 30e-6
_PATCH_SETUP = 3e-3

_DIRECT_PER_PAIR = 8e-9
_DIRECT_PER_PAIR_AND_SITE = 1.5e-9
_GRIDDING_PER_PAIR = 60e-9
_GRIDDING_PER_FREQUENCY = 3e-6
_GRIDDING_PER_FREQUENCY_AND_SITE = 15e-9


def tile_sites(case: Case, sampling: Sampling) -> int:
    """Return the number of sites whose whole series or spectra can be held at once."""
    lattice = case.lattice
    spectrum_values = lattice.length if case.n_interacting else 2 * len(lattice.indices)
    return max(1, min(MAX_TILE_SITES, MAX_BLOCK // max(sampling.samples, spectrum_values)))


def time_fft_seconds(lattice: Lattice, sites: Sites) -> float:
    transforms = sites.count * lattice.length * math.log2(2 * lattice.length) * _FFT_PER_BUTTERFLY
    phasors = sum(sites.shape) * len(lattice.indices) * _FFT_PER_PHASOR
    return transforms + phasors + sites.shape[0] * _FFT_PER_ROW


def time_nufft_seconds(n_waves: int, sampling: Sampling) -> float:
    stretches = math.ceil(sampling.samples / STRETCH_SAMPLES)
    per_stretch = n_waves * _NUFFT_PER_WAVE + _NUFFT_PER_STRETCH
    per_site = sampling.samples * _NUFFT_PER_SAMPLE + stretches * per_stretch
    return _NUFFT_SETUP + sampling.sites.count * per_site


def space_nufft_seconds(n_waves: int, sampling: Sampling) -> float:
    """Return infinity where the sites are no grid."""
    sites = sampling.sites
    if sites.kind != "grid":
        return math.inf
    n_patches = math.prod(math.ceil(side / FRAME_PATCH) for side in sites.shape)
    per_patch = n_waves * _FRAME_PER_WAVE + _FRAME_PER_PATCH
    per_frame = sites.count * _FRAME_PER_SITE + n_patches * per_patch
    return sampling.samples * per_frame + n_patches * _PATCH_SETUP


def bound_at_sites_seconds(case: SeaCase, sites: Sites) -> float:
    """Return the seconds for the sums over pairs, without the transforms in time."""
    return case.n_interacting**2 * (_DIRECT_PER_PAIR + sites.count * _DIRECT_PER_PAIR_AND_SITE)


def bound_on_patches_seconds(case: SeaCase, sites: Sites, patch: tuple[int, int]) -> float:
    """Return the seconds for the transforms in space, without those in time."""
    sides = zip(sites.shape, patch, strict=True)
    n_patches = math.prod(math.ceil(side / patch_side) for side, patch_side in sides)
    n_freq = 2 * (case.lattice.indices.start + case.n_interacting)
    per_patch = case.n_interacting**2 * _GRIDDING_PER_PAIR + n_freq * _GRIDDING_PER_FREQUENCY
    return n_patches * per_patch + n_freq * sites.count * _GRIDDING_PER_FREQUENCY_AND_SITE
