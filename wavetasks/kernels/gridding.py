"""Sums of plane waves on a regular patch, by a non-uniform FFT.

Waves are spread onto a finer grid of wavenumbers, transformed, and divided by the transform of the
spreading kernel. FINUFFT does the same, but reaches this accuracy only in double precision and
takes one group of waves in a call. That made clips and bound waves about twice as slow.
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

Part = tuple[slice, slice]

_WIDTH = 8  # cells that a wave is spread over
_STEPS = 1024  # in a cell, of the kernel's table
_CACHED_CELLS = 2**16


def _kernel(offset: Floats, fineness: float) -> Floats:
    """The exponential of a semicircle (Barnett, Magland and af Klinteberg 2019)."""
    beta = 0.97 * math.pi * _WIDTH * (1 - 0.5 / fineness)
    return np.asarray(np.exp(beta * (np.sqrt(1 - (2 * offset / _WIDTH) ** 2) - 1)))


@lru_cache(maxsize=2)
def _table(fineness: float) -> Floats:
    """As (place within a cell, neighbour). The alternating sign centres the transform."""
    offset = np.arange(_WIDTH) - (_WIDTH / 2 - 1) - np.arange(_STEPS + 1)[:, None] / _STEPS
    return (_kernel(offset, fineness) * (-1) ** np.arange(_WIDTH)).astype(np.float32)


@lru_cache(maxsize=16)
def _axis(count: int, fineness: float) -> tuple[int, slice, Floats]:
    """The cells along one axis, where the sites lie in their transform, and the correction."""
    cells = 2 * fft.next_fast_len(max(_WIDTH, math.ceil(fineness * count / 2)), real=True)
    nodes, weights = np.polynomial.legendre.leggauss(64)
    offset, first = nodes * _WIDTH / 2, cells // 2 - count // 2
    turns = np.cos(2 * np.pi / cells * np.outer(np.arange(count) - count // 2, offset))
    gain = (turns * weights * _kernel(offset, fineness)).sum(axis=1) * _WIDTH / 2
    return cells, slice(first, first + count), 1 / gain


class Patch:
    """Rows `y` and columns `x` of a grid. The largest error is about 3e-6 of the deviation at a
    `fineness` of 2, and 3e-5 at 1.5."""

    def __init__(self, sites: Sites, y: range, x: range, fineness: float) -> None:
        if sites.spacing is None:
            raise ValueError("named points form no patch")
        self.y, self.x, self._spacing, self._table = y, x, sites.spacing, _table(fineness)
        # The transform counts from the middle of the patch.
        self.centre_y, self.centre_x = np.multiply([y[len(y) // 2], x[len(x) // 2]], sites.spacing)
        (rows, self._rows, down), (columns, self._columns, across) = (
            _axis(len(each), fineness) for each in (y, x)
        )
        self._correction = np.outer(down, across).astype(np.float32).repeat(2, axis=1)
        self._cells = np.empty(
            (max(1, _CACHED_CELLS // (rows * columns)), rows, columns + _WIDTH), np.complex64
        )

    def sum_groups(
        self, kx: Floats, ky: Floats, amplitude: Complexes, starts: Ints, out: Complexes
    ) -> None:
        """Fills `out` (group, y, x) with each group's sum of amplitude exp(i k · offset)."""
        for groups in spans(range(len(out)), len(self._cells)):
            cells, edges = self._cells[: len(groups)], starts[groups.start : groups.stop + 1]
            _spread(ky, kx, *self._spacing, amplitude, edges, self._table, cells.view(np.float32))
            rows = _transform(cells[..., :-_WIDTH], 1)[:, self._rows]
            field = _transform(rows, 2)[..., self._columns]
            np.multiply(
                field.view(np.float32), self._correction, out[as_slice(groups)].view(np.float32)
            )

    def overlap(self, window: Window) -> tuple[Part, Part]:
        """Where patch and window meet, as indices into the one and into the other."""
        y, x = _common(self.y, window.y), _common(self.x, window.x)
        return (
            (as_slice(y, self.y.start), as_slice(x, self.x.start)),
            (as_slice(y, window.y.start), as_slice(x, window.x.start)),
        )


def _transform(cells: Complexes, axis: int) -> Complexes:
    return np.asarray(fft.ifft(cells, axis=axis, norm="forward", overwrite_x=True, workers=1))


def _scaled_addition(_: Any, target: Any, weight: Any, source: Any) -> Any:
    """Adds weight times the 2 x _WIDTH float32 at one address to those at another, as one vector.
    Numba leaves so short a loop scalar, which took a quarter of the time of a second-order sea."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), 2 * _WIDTH)
        into, other = (builder.inttoptr(arguments[at], vector.as_pointer()) for at in (0, 2))
        weights = ir.Constant(vector, None)
        for substream in range(2 * _WIDTH):
            weights = builder.insert_element(weights, arguments[1], ir.IntType(32)(substream))
        scaled = builder.fmul(weights, builder.load(other, align=4))
        builder.store(builder.fadd(builder.load(into, align=4), scaled), into, align=4)

    return numba.void(numba.intp, numba.float32, numba.intp), generate


_add_scaled: Any = intrinsic(_scaled_addition)


@numba.njit(inline="always")
def _locate(angle: float, cells: int) -> tuple[int, int, np.float32]:
    """The first cell that a wave touches, and its row in the table with the share of the next."""
    turns = angle * (0.5 / math.pi) - (_WIDTH / 2 - 1) / cells
    place = (turns - math.floor(turns)) * (cells * _STEPS)
    step = max(0, min(int(place), cells * _STEPS - 1))
    return step // _STEPS, step % _STEPS, np.float32(place - step)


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
    """`cells` has real and imaginary parts in turn, and a margin in x that is folded back."""
    rows, columns = cells.shape[1], cells.shape[2] // 2 - _WIDTH
    along = np.empty(2 * _WIDTH, np.float32)
    cells[:] = 0
    for group in range(len(cells)):
        plane = cells[group]
        for wave in range(starts[group], starts[group + 1]):
            top, i, down = _locate(ky[wave] * dy, rows)
            left, j, across = _locate(kx[wave] * dx, columns)
            signed = np.complex64(amplitude[wave] * (1 - 2 * ((top + left) & 1)))
            for n in range(_WIDTH):
                weight = table[j, n] + across * (table[j + 1, n] - table[j, n])
                along[2 * n], along[2 * n + 1] = weight * signed.real, weight * signed.imag
            for n in range(_WIDTH):
                weight = table[i, n] + down * (table[i + 1, n] - table[i, n])
                row = top + n - rows * (top + n >= rows)
                _add_scaled(
                    plane.ctypes.data + row * plane.strides[0] + 8 * left, weight, along.ctypes.data
                )
        for line in plane:
            for at in range(2 * _WIDTH):
                line[at] += line[2 * columns + at]


def _common(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def patches(
    sites: Sites, window: Window, size: tuple[int, int], fineness: float
) -> Iterator[Patch]:
    """The patches that a window touches. They are cut from the grid, not from the window, so
    that the rounding at a site is the same under any chunking."""
    ny, nx = sites.shape
    for y in spans(range(ny), size[0]):
        for x in spans(range(nx), size[1]):
            if _common(y, window.y) and _common(x, window.x):
                yield Patch(sites, y, x, fineness)
