"""Sums of plane waves on a rectangular patch of the grid, by a non-uniform FFT.

Each wave is spread onto a regular, oversampled grid of wavenumbers. That grid is transformed, and
the result is divided by the transform of the spreading kernel. `fineness` is the oversampling
factor. FINUFFT is not used, because it needs double precision for this accuracy and takes only one
group of waves in a call.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans

Slices = tuple[slice, slice]

_KERNEL_WIDTH = 8  # chosen: wavenumber cells that a wave is spread over, along each axis
_TABLE_STEPS = 1024  # chosen: rows of the kernel's table within one cell
_CACHED_CELLS = 2**16  # chosen: cells transformed at once, few enough to stay in the CPU's cache
_SHAPE_FACTOR = 0.97  # safety factor on the kernel's shape parameter (Barnett et al. 2019)
_QUADRATURE_NODES = 64  # chosen, for the Fourier transform of the kernel
_CELL_BYTES = 8  # a complex64


def _kernel(offset: Floats, fineness: float) -> Floats:
    """Return the spreading kernel at offsets given in cells.

    It is the "exponential of a semicircle" of Barnett, Magland and af Klinteberg (2019).
    """
    beta = _SHAPE_FACTOR * math.pi * _KERNEL_WIDTH * (1 - 0.5 / fineness)
    return np.asarray(np.exp(beta * (np.sqrt(1 - (2 * offset / _KERNEL_WIDTH) ** 2) - 1)))


@lru_cache(maxsize=2)
def _kernel_table(fineness: float) -> Floats:
    """Return the kernel's weights; shape (position within a cell, neighbouring cell).

    The alternating sign moves the origin of the transform to its middle.
    """
    offset = (
        np.arange(_KERNEL_WIDTH)
        - (_KERNEL_WIDTH / 2 - 1)
        - np.arange(_TABLE_STEPS + 1)[:, None] / _TABLE_STEPS
    )
    return (_kernel(offset, fineness) * (-1) ** np.arange(_KERNEL_WIDTH)).astype(np.float32)


@lru_cache(maxsize=16)
def _plan_axis(n_sites: int, fineness: float) -> tuple[int, slice, Floats]:
    """Return the FFT length along one axis, the slice that holds the sites, and their correction.

    The correction is the reciprocal of the kernel's Fourier transform at each site.
    """
    half_length = max(_KERNEL_WIDTH, math.ceil(fineness * n_sites / 2))
    n_cells = 2 * fft.next_fast_len(half_length, real=True)
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    offset = nodes * _KERNEL_WIDTH / 2
    cosines = np.cos(2 * np.pi / n_cells * np.outer(np.arange(n_sites) - n_sites // 2, offset))
    gain = (cosines * weights * _kernel(offset, fineness)).sum(axis=1) * _KERNEL_WIDTH / 2
    first = n_cells // 2 - n_sites // 2
    return n_cells, slice(first, first + n_sites), 1 / gain


class Patch:
    """A rectangle of grid nodes, with the buffers for summing plane waves on it.

    The largest error is about 3e-6 of the standard deviation at a `fineness` of 2, and 3e-5 at 1.5.

    Attributes:
        y, x: The rows and columns of the grid that the patch covers.
        centre_y, centre_x: The position of its middle node, in m. Phases refer to this node.
    """

    def __init__(self, sites: Sites, y: range, x: range, fineness: float) -> None:
        if sites.spacing is None:
            raise ValueError("named points form no patch")
        self.y, self.x = y, x
        self.centre_y, self.centre_x = np.multiply([y[len(y) // 2], x[len(x) // 2]], sites.spacing)
        self._spacing = sites.spacing
        self._table = _kernel_table(fineness)
        n_rows, self._rows, correction_y = _plan_axis(len(y), fineness)
        n_columns, self._columns, correction_x = _plan_axis(len(x), fineness)
        # Each value is repeated, for the real and the imaginary part.
        self._correction = np.outer(correction_y, correction_x).astype(np.float32).repeat(2, axis=1)
        n_groups = max(1, _CACHED_CELLS // (n_rows * n_columns))
        self._cells = np.empty((n_groups, n_rows, n_columns + _KERNEL_WIDTH), np.complex64)

    def sum_groups(
        self, kx: Floats, ky: Floats, amplitude: Complexes, starts: Ints, out: Complexes
    ) -> None:
        """Fill `out` with Σ amplitude exp(i k · (position - centre)) for each group of waves.

        Args:
            kx, ky: Wavenumbers in rad/m; shape (wave,).
            amplitude: Complex amplitudes; shape (wave,).
            starts: Group g holds the waves from starts[g] up to starts[g + 1].
            out: Complex64; shape (group, y, x).
        """
        for groups in spans(range(len(out)), len(self._cells)):
            cells = self._cells[: len(groups)]
            edges = starts[groups.start : groups.stop + 1]
            _spread(ky, kx, *self._spacing, amplitude, edges, self._table, cells.view(np.float32))
            rows = _inverse_fft(cells[..., :-_KERNEL_WIDTH], 1)[:, self._rows]
            field = _inverse_fft(rows, 2)[..., self._columns]
            np.multiply(
                field.view(np.float32), self._correction, out[as_slice(groups)].view(np.float32)
            )

    def overlap(self, window: Window) -> tuple[Slices, Slices]:
        """Return the (y, x) slices of the common nodes: first in the patch, then in the window."""
        y, x = _intersection(self.y, window.y), _intersection(self.x, window.x)
        return (
            (as_slice(y, self.y.start), as_slice(x, self.x.start)),
            (as_slice(y, window.y.start), as_slice(x, window.x.start)),
        )


def _inverse_fft(cells: Complexes, axis: int) -> Complexes:
    """Return the unscaled inverse FFT along one axis, which may overwrite `cells`."""
    return np.asarray(fft.ifft(cells, axis=axis, norm="forward", overwrite_x=True, workers=1))


def _scaled_addition(_: Any, target: Any, weight: Any, source: Any) -> Any:
    """Define the Numba intrinsic `target += weight * source` on one row of the kernel.

    `target` and `source` are the addresses of 2 * _KERNEL_WIDTH float32 values. This is the
    innermost operation of spreading, and Numba does not vectorize so short a loop by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), 2 * _KERNEL_WIDTH)
        target_vector, source_vector = (
            builder.inttoptr(arguments[index], vector.as_pointer()) for index in (0, 2)
        )
        weights = ir.Constant(vector, None)
        for element in range(2 * _KERNEL_WIDTH):
            weights = builder.insert_element(weights, arguments[1], ir.IntType(32)(element))
        scaled = builder.fmul(weights, builder.load(source_vector, align=4))
        builder.store(
            builder.fadd(builder.load(target_vector, align=4), scaled), target_vector, align=4
        )

    return numba.void(numba.intp, numba.float32, numba.intp), generate


_add_scaled: Any = intrinsic(_scaled_addition)


@numba.njit(inline="always")
def _locate(angle: float, n_cells: int) -> tuple[int, int, np.float32]:
    """Return the first cell that a wave touches, its table row, and the weight of the next row.

    `angle` is the wave's phase advance from one grid node to the next, in radians.
    """
    turns = angle * (0.5 / math.pi) - (_KERNEL_WIDTH / 2 - 1) / n_cells
    position = (turns - math.floor(turns)) * (n_cells * _TABLE_STEPS)
    step = max(0, min(int(position), n_cells * _TABLE_STEPS - 1))
    return step // _TABLE_STEPS, step % _TABLE_STEPS, np.float32(position - step)


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def _spread(
    ky: Floats,
    kx: Floats,
    dy: float,
    dx: float,
    amplitude: Complexes,
    starts: Ints,
    table: Floats,
    cells: Floats,
) -> None:
    """Fill `cells` with the waves of each group, spread over the grid of wavenumbers.

    `cells` has the shape (group, row, 2 * column), with real and imaginary parts alternating. Each
    row ends in a margin of one kernel width, so that a wave's cells are contiguous.
    """
    n_rows, n_columns = cells.shape[1], cells.shape[2] // 2 - _KERNEL_WIDTH
    kernel_row = np.empty(2 * _KERNEL_WIDTH, np.float32)
    cells[:] = 0
    for group in range(len(cells)):
        plane = cells[group]
        for wave in range(starts[group], starts[group + 1]):
            top, i, fraction_y = _locate(ky[wave] * dy, n_rows)
            left, j, fraction_x = _locate(kx[wave] * dx, n_columns)
            # With the signs in the table, this gives each cell the sign (-1)^(row + column).
            signed_amplitude = np.complex64(amplitude[wave] * (1 - 2 * ((top + left) & 1)))
            for n in range(_KERNEL_WIDTH):
                weight = table[j, n] + fraction_x * (table[j + 1, n] - table[j, n])
                kernel_row[2 * n] = weight * signed_amplitude.real
                kernel_row[2 * n + 1] = weight * signed_amplitude.imag
            for n in range(_KERNEL_WIDTH):
                weight = table[i, n] + fraction_y * (table[i + 1, n] - table[i, n])
                row = top + n
                if row >= n_rows:
                    row -= n_rows
                address = plane.ctypes.data + row * plane.strides[0] + _CELL_BYTES * left
                _add_scaled(address, weight, kernel_row.ctypes.data)
        # The grid is periodic, so the margin belongs to the start of its row.
        for line in plane:
            for column in range(2 * _KERNEL_WIDTH):
                line[column] += line[2 * n_columns + column]


def _intersection(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def patches(
    sites: Sites, window: Window, size: tuple[int, int], fineness: float
) -> Iterator[Patch]:
    """Yield the patches, of at most `size` (rows, columns), that a window touches.

    Patches are cut from the whole grid and not from the window, so that the rounding at a site is
    the same under any chunking.
    """
    ny, nx = sites.shape
    for y in spans(range(ny), size[0]):
        for x in spans(range(nx), size[1]):
            if _intersection(y, window.y) and _intersection(x, window.x):
                yield Patch(sites, y, x, fineness)
