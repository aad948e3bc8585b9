"""The second-order interaction of two free waves, equal to that of Sharma and Dean.

A wave is signed: negating its frequency and wavenumber gives the difference term. Two waves force
a bound wave whose potential has the kernel F, and whose elevation has the kernel G:

    F = [2 W (g² d - w1² w2²) - w1 w2 (w1³ + w2³) + g² (|k1|² w2 + |k2|² w1)]
        / [2 w1 w2 (W² - g K tanh Kh)]
    G = [2 W F - g² d / (w1 w2) + w1 w2 + w1² + w2²] / (2 g)

Here W = w1 + w2, K = |k1 + k2| and d = k1 · k2. G is in 1/m, and F in 1/s. On a current, w1
and w2 are intrinsic frequencies.
"""

import math

import numba
import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.water import Water


@numba.njit(inline="always")
def _tanh(x: float) -> tuple[float, float]:
    """Return tanh x as a numerator and a denominator, to 1e-12.

    Unlike the library's, it vectorises. It takes a Padé approximant at x / 16, and doubles the
    argument four times. The factor 5e-7 keeps both parts near 1.
    """
    x = min(x, 16.0) / 16
    s = x * x
    top = x * (2027025 + s * (270270 + s * (6930 + s * 36))) * 5e-7
    bottom = (2027025 + s * (945945 + s * (51975 + s * (630 + s)))) * 5e-7
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    return 2 * top * bottom, top * top + bottom * bottom


@numba.njit(cache=True, nogil=True, error_model="numpy")
def fill_interaction_coefficients(
    first: tuple[Floats, Floats, Floats],
    second: tuple[Floats, Floats, Floats],
    depth: float,
    g: float,
    elevation_kernel: Floats,
    potential_kernel: Floats,
) -> None:
    """Fill in G and F for pairs of waves, each given as (omega, kx, ky).

    All is in float64, because for neighbouring frequencies F is a ratio of small differences.
    """
    depth = min(depth, 1e30)  # infinity times K = 0 would give NaN
    for i in range(len(elevation_kernel)):
        w1, kx1, ky1 = first[0][i], first[1][i], first[2][i]
        w2, kx2, ky2 = second[0][i], second[1][i], second[2][i]
        total, product, dot = w1 + w2, w1 * w2, g * g * (kx1 * kx2 + ky1 * ky2)
        k = math.sqrt((kx1 + kx2) ** 2 + (ky1 + ky2) ** 2)
        forcing = 2 * total * (dot - product * product) - product * (w1 * w1 * w1 + w2 * w2 * w2)
        forcing += g * g * ((kx1 * kx1 + ky1 * ky1) * w2 + (kx2 * kx2 + ky2 * ky2) * w1)
        tanh_top, tanh_bottom = _tanh(k * depth)
        detuning = 2 * (total * total * tanh_bottom - g * k * tanh_top)
        reciprocal = 1 / (product * detuning)  # one division serves both kernels
        f = forcing * tanh_bottom * reciprocal
        potential_kernel[i] = f
        twice_g_times_kernel = 2 * total * f - dot * detuning * reciprocal + total * total - product
        elevation_kernel[i] = twice_g_times_kernel * (0.5 / g)


def interaction_coefficients(first: Floats, second: Floats, water: Water) -> tuple[Floats, Floats]:
    """Return G and F of waves given as (omega or kx or ky, ...), whose other axes broadcast.

    A wave with its own negative gives 0, which keeps the mean level at zero.
    """
    first, second = np.broadcast_arrays(first, second)
    w1, kx1, ky1 = (np.array(row, float).ravel() for row in first)
    w2, kx2, ky2 = (np.array(row, float).ravel() for row in second)
    kernels = np.empty((2, len(w1)))
    fill_interaction_coefficients(
        (w1, kx1, ky1), (w2, kx2, ky2), water.depth, water.gravity, kernels[0], kernels[1]
    )
    kernels[:, (w1 + w2 == 0) & (kx1 + kx2 == 0) & (ky1 + ky2 == 0)] = 0
    elevation_kernel, potential_kernel = kernels.reshape(2, *first.shape[1:])
    return elevation_kernel, potential_kernel


def sum_and_difference_kernels(waves: Floats, water: Water) -> tuple[Floats, Floats]:
    """Return G for the sums and the differences of all pairs of `waves` (omega or kx or ky, n)."""
    rows, columns = waves[:, :, None], waves[:, None]
    sums, _ = interaction_coefficients(rows, columns, water)
    differences, _ = interaction_coefficients(rows, -columns, water)
    return sums, differences
