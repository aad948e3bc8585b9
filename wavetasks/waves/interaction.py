"""The second-order kernel: the bound wave that two free waves force.

A wave is signed: negating its frequency and wavenumber gives the difference term. For two waves,

    F = [2 W (g² d - w1² w2²) - w1 w2 (w1³ + w2³) + g² (|k1|² w2 + |k2|² w1)]
        / [2 w1 w2 (W² - g K tanh Kh)]
    G = [2 W F - g² d / (w1 w2) + w1 w2 + w1² + w2²] / (2 g)

with W = w1 + w2, K = |k1 + k2| and d = k1 · k2. G gives the elevation and F the potential.
"""

import math

import numba
import numpy as np

from wavetasks.arrays import Floats


@numba.njit(inline="always")
def _tanh(x: float) -> tuple[float, float]:
    """As a numerator and a denominator, to 1e-12. Unlike the library's, it vectorises."""
    x = min(x, 16.0) / 16
    s = x * x
    top = x * (2027025 + s * (270270 + s * (6930 + s * 36))) * 5e-7
    bottom = (2027025 + s * (945945 + s * (51975 + s * (630 + s)))) * 5e-7
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    top, bottom = 2 * top * bottom, top * top + bottom * bottom
    return 2 * top * bottom, top * top + bottom * bottom


@numba.njit(cache=True, nogil=True, error_model="numpy")
def interaction_coefficients(
    first: tuple[Floats, Floats, Floats],
    second: tuple[Floats, Floats, Floats],
    depth: float,
    g: float,
    rise: Floats,
    potential: Floats,
) -> None:
    """Fills in G and F for waves given as (omega, kx, ky).

    All in float64: for neighbouring frequencies F is a ratio of small differences.
    """
    depth = min(depth, 1e30)
    for i in range(len(rise)):
        w1, kx1, ky1 = first[0][i], first[1][i], first[2][i]
        w2, kx2, ky2 = second[0][i], second[1][i], second[2][i]
        total, product, dot = w1 + w2, w1 * w2, g * g * (kx1 * kx2 + ky1 * ky2)
        k = math.sqrt((kx1 + kx2) ** 2 + (ky1 + ky2) ** 2)
        forcing = 2 * total * (dot - product * product) - product * (w1 * w1 * w1 + w2 * w2 * w2)
        forcing += g * g * ((kx1 * kx1 + ky1 * ky1) * w2 + (kx2 * kx2 + ky2 * ky2) * w1)
        top, bottom = _tanh(k * depth)
        detuning = 2 * (total * total * bottom - g * k * top)
        shared = 1 / (product * detuning)
        f = forcing * bottom * shared
        potential[i] = f
        rise[i] = (2 * total * f - dot * detuning * shared + total * total - product) * (0.5 / g)


def coupling(first: Floats, second: Floats, depth: float, gravity: float) -> tuple[Floats, Floats]:
    """G and F of waves given as (3, ...), which broadcast. A wave with its negative gives 0."""
    first, second = np.broadcast_arrays(first, second)
    a, b = (tuple(np.array(row, float).ravel() for row in each) for each in (first, second))
    results = np.empty((2, len(a[0])))
    interaction_coefficients(
        (a[0], a[1], a[2]), (b[0], b[1], b[2]), depth, gravity, results[0], results[1]
    )
    results[:, a[0] + b[0] == 0] = 0
    rise, potential = results.reshape(2, *first.shape[1:])
    return rise, potential
