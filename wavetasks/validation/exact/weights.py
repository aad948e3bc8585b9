"""Weights for the sites along one axis, and their sum with a wave of any wavenumber.

Each weight has magnitude 1, so an error in one sample shows at its full size. Their Fourier
transform is nearly flat, so an error shaped like a wave, or like an offset, shows as noise of the
same size would: it can neither cancel nor pile up.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numba
import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.numerics.random import NO_CASE, RandomStream

_FLATTENING_STEPS = 60
_TABLE_POINTS_PER_SITE = 64  # cubic interpolation then errs by about 1e-7


@dataclass(frozen=True, eq=False)
class AxisWeights:
    """Complex weights w of n sites, with a table of W(angle) = Σ w[j] exp(i angle (j - n // 2))."""

    values: Complexes
    # Rows at equal steps over one turn, from one step before it to two after. The columns are the
    # real and imaginary parts of W(angle) and of W(-angle).
    table: Floats
    peak_gain: float  # the largest magnitude of W, over √n


@lru_cache(maxsize=64)
def axis_weights(count: int, axis: int) -> AxisWeights:
    """Return the weights of `count` sites. Each `axis` has others, so a transposed field shows."""
    phases = RandomStream(0, NO_CASE, axis).uniforms(range(count))[:, 0]
    weights = np.exp(2j * np.pi * phases)
    # Gerchberg and Saxton's iteration: unit magnitude is imposed in each domain in turn.
    for _ in range(_FLATTENING_STEPS):
        spectrum = np.exp(1j * np.angle(np.fft.fft(weights, 4 * count)))
        weights = np.exp(1j * np.angle(np.fft.ifft(spectrum)[:count]))

    # A phase ramp shifts the transform, so that it has its mean size at wavenumber 0.
    size, offsets = (
        2 ** (_TABLE_POINTS_PER_SITE * count - 1).bit_length(),
        np.arange(count) - count // 2,
    )
    padded = np.zeros(size, complex)
    padded[offsets] = weights
    transform = np.fft.ifft(padded, norm="forward")
    gains = np.abs(transform) / math.sqrt(count)
    shift, steps = int(np.abs(gains - 1).argmin()), np.arange(-1, size + 2)
    table = np.column_stack([transform[(shift + steps) % size], transform[(shift - steps) % size]])
    shifted = weights * np.exp(2j * np.pi * shift / size * offsets)
    return AxisWeights(shifted, table.view(float), float(gains.max()))


@numba.njit(inline="always")
def _interpolate(table: Floats, angle: float) -> tuple[complex, complex]:
    """Return W(angle) and W(-angle), by the cubic through four rows of a table."""
    steps = len(table) - 3  # a power of 2
    place = angle * (steps / (2 * math.pi))
    node = math.floor(place)
    s, row = place - node, np.uint64(node & (steps - 1))
    outer, inner = s * (s - 1) / 6, (s + 1) * (s - 2) / 2
    a, b, c, d = outer * (2 - s), inner * (s - 1), -inner * s, outer * (s + 1)
    p, q, r, t = row, row + np.uint64(1), row + np.uint64(2), row + np.uint64(3)
    return (
        complex(
            a * table[p, 0] + b * table[q, 0] + c * table[r, 0] + d * table[t, 0],
            a * table[p, 1] + b * table[q, 1] + c * table[r, 1] + d * table[t, 1],
        ),
        complex(
            a * table[p, 2] + b * table[q, 2] + c * table[r, 2] + d * table[t, 2],
            a * table[p, 3] + b * table[q, 3] + c * table[r, 3] + d * table[t, 3],
        ),
    )


@numba.njit(cache=True, nogil=True, fastmath=True)
def weigh_on_grid(
    amplitude: Complexes, angle_y: Floats, angle_x: Floats, rows: Floats, columns: Floats
) -> Complexes:
    """Return Σ w c and Σ w conj(c) over a grid, for plane waves of amplitude c; shape (2, wave).

    `amplitude` holds at the middle site, and the angles are the phases from one site to the next.
    `rows` and `columns` are the tables of the two axes.
    """
    sums = np.empty((2, len(amplitude)), np.complex128)
    for i in range(len(amplitude)):
        along_y, against_y = _interpolate(rows, angle_y[i])
        along_x, against_x = _interpolate(columns, angle_x[i])
        sums[0, i] = amplitude[i] * along_y * along_x
        sums[1, i] = amplitude[i].conjugate() * against_y * against_x
    return sums


@numba.njit(cache=True, nogil=True, fastmath=True)
def weigh_pairs_at_points(
    coefficient: Complexes,
    first: Ints,
    second: Ints,
    amplitudes: Complexes,
    others: Complexes,
    weights: Complexes,
) -> Complexes:
    """Return Σ w c and Σ w conj(c) over points, for the bound wave of each pair; shape (2, pair).

    There c = coefficient amplitudes[first] others[second], and both arrays are (wave, point).
    """
    sums = np.empty((2, len(coefficient)), np.complex128)
    for pair in range(len(coefficient)):
        a, b = amplitudes[first[pair]], others[second[pair]]
        plain = conjugated = 0j
        for point in range(len(weights)):
            product = a[point] * b[point]
            plain += weights[point] * product
            conjugated += weights[point] * product.conjugate()
        sums[0, pair] = coefficient[pair] * plain
        sums[1, pair] = coefficient[pair].conjugate() * conjugated
    return sums


def weigh_samples(values: Floats, y: int, x: int, rows: Complexes, columns: Complexes) -> Complexes:
    """Return Σ rows[i] columns[j] values[:, y + i, x + j] at each time."""
    scale = float(np.abs(columns).max())  # keeps the weights within the range of float32
    parts = np.array([columns.real / scale, columns.imag / scale], np.float32)
    return np.asarray(scale * _weigh_samples(np.ascontiguousarray(values), y, x, rows, parts))


@numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _weigh_samples(values: Floats, y: int, x: int, rows: Complexes, columns: Floats) -> Complexes:
    sums = np.zeros(len(values), np.complex128)
    real_weights, imaginary_weights = columns[0], columns[1]
    for time in range(len(values)):
        total = 0j
        for i in range(len(rows)):
            line = values[time, y + i, x:]
            real = imaginary = np.float32(0)
            for j in range(len(real_weights)):
                real += real_weights[j] * line[j]
                imaginary += imaginary_weights[j] * line[j]
            total += rows[i] * complex(real, imaginary)
        sums[time] = total
    return sums
