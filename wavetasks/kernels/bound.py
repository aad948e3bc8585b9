"""Ways to sum bound waves: at each site, from given bins, on patches of a grid, or by frames."""

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.kernels.gridding import Patch, patches
from wavetasks.kernels.space_nufft import sum_by_space_nufft
from wavetasks.kernels.time_fft import row_spectra
from wavetasks.numerics.geometry import Sampling, Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves
from wavetasks.waves.pairs import partners

_OVERSAMPLING = 1.5  # bound waves are a small part of the sea, and need fewer digits than it
_PAIRS_PER_FRAME_BATCH = 2**19
_SITE_BATCH_VALUES = 2**20


def add_at_sites(bound: BoundWaves, sites: Sites, window: Window, out: Floats) -> None:
    """Add bound waves to `out` (time, y, x), by a direct sum over the pairs at each site."""
    rows, columns = np.indices(window.shape[1:]).reshape(2, -1)
    width = max(1, _SITE_BATCH_VALUES // bound.lattice.length)
    for part in map(as_slice, spans(range(len(rows)), width)):
        x, y = sites.position(rows[part] + window.y.start, columns[part] + window.x.start)
        bins = bound.spectra_at(x, y).T.conj() / 2
        bins[0] *= 2  # the mean has no mirror image
        out[:, rows[part], columns[part]] += _series(bins, bound.lattice, window.time)


def sum_with_bins(
    free: Waves, bound: Complexes, lattice: Lattice, sites: Sites, window: Window, out: Floats
) -> None:
    """Fill `out` (time, y, x) with free waves and the FFT bins (index, y, x) of bound waves."""
    bins = np.zeros((lattice.length // 2 + 1, *out.shape[1:]), np.complex64)
    bins[: len(bound)] = bound
    for row, (of_columns, of_row) in enumerate(row_spectra(free, sites, window.y, window.x)):
        bins[as_slice(lattice.indices), row] += of_columns * of_row
    out[...] = _series(bins, lattice, window.time)


def sum_on_patches(
    free: Waves, bound: BoundWaves, sites: Sites, window: Window, size: tuple[int, int], out: Floats
) -> None:
    """Fill `out` (time, y, x) with free and bound waves, which share one FFT in time.

    The bound waves of each frequency are summed by one non-uniform FFT on each patch of `size`.
    """
    for patch in patches(sites, window, size, _OVERSAMPLING):
        (y, x), (rows, columns) = patch.overlap(window)
        bound_rows = _bins_on_patch(bound, patch)[y, :, x]
        free_rows = row_spectra(free, sites, patch.y[y], patch.x[x])
        both = zip(bound_rows, free_rows, strict=True)
        for row, (bins, (of_columns, of_row)) in enumerate(both, rows.start):
            bins[as_slice(bound.lattice.indices)] += of_columns * of_row
            out[:, row, columns] = _series(bins, bound.lattice, window.time)


def add_as_frames(bound: BoundWaves, sampling: Sampling, window: Window, out: Floats) -> None:
    """Add bound waves to `out` (time, y, x), treating each as a plane wave of its own."""
    for waves in bound.as_waves(_PAIRS_PER_FRAME_BATCH):
        sum_by_space_nufft(waves, sampling, window, out, add=True, oversampling=_OVERSAMPLING)
    out += np.float32(bound.mean)


def _bins_on_patch(bound: BoundWaves, patch: Patch) -> Complexes:
    """Return FFT bins, conj(c) / 2, of shape (y, lattice index, x): each row is in one piece."""
    waves = bound.waves
    shift = np.exp(1j * (waves.kx * patch.centre_x + waves.ky * patch.centre_y))
    amplitude = waves.amplitude * shift * 0.5**0.5  # so that products are halved
    others = partners(amplitude)
    bins = np.zeros((len(patch.y), bound.lattice.length // 2 + 1, len(patch.x)), np.complex64)
    bins[:, 0] = bound.mean
    for pairs, modes, coefficient in bound.batches():
        products = pairs.products(coefficient, amplitude, others).conj()
        by_frequency = bins[:, as_slice(pairs.indices)].swapaxes(0, 1)
        patch.sum_groups(-modes.kx, -modes.ky, products, pairs.starts, by_frequency)
    return bins


def _series(bins: Complexes, lattice: Lattice, time: range) -> Floats:
    series = fft.irfft(bins, lattice.length, axis=0, norm="forward", workers=1)
    return np.asarray(series[as_slice(time)], np.float32)
