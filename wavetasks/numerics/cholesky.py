"""Factors of many small matrices, one at each frequency."""

import math
from collections.abc import Callable

import numba
import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats, Ints

# Added to the diagonal of a coherence matrix where pivoting is ruled out. The first keeps a
# coherence of 1 to five digits in amplitude; the last covers the rounding of a float32 file.
LOADINGS = (1e-10, 1e-7, 1e-4)


def pivoted_factors(table: Complexes, weights: sparse.csr_array) -> tuple[Ints, Complexes]:
    """Of each weighted sum of the matrices in `table`: its rank, and the rows of all factors, as
    `pivoted_cholesky` gives them. Pivots are chosen by coherence, so scales do not matter."""
    count, size = weights.shape[0], table.shape[1]
    ranks, rows = np.zeros(count, np.int64), np.empty((count * size, size), np.complex64)
    _factor_all(table, weights.indptr, weights.indices, weights.data, ranks, rows)
    return ranks, rows[: ranks.sum()]


def ordered_factors(matrices: Complexes, loading: float | None = None) -> Complexes:
    """Lower-triangular G with G Gᴴ = matrix, as (cell, site, source).

    Without pivoting G is as smooth in frequency as the matrix, but a singular matrix needs a
    `loading`. By default it is the least that will do.
    """
    size, diagonal = np.sqrt(np.einsum("fii->fi", matrices).real.clip(0)), range(matrices.shape[1])
    inverse = np.divide(1, size, out=np.zeros_like(size), where=size > 0)
    coherence = matrices * inverse[:, :, None] * inverse[:, None]
    for each in (loading or 0, *LOADINGS)[not loading :]:
        coherence[:, diagonal, diagonal] = 1 + each
        try:
            return np.asarray(np.linalg.cholesky(coherence) * size[:, :, None] / (1 + each) ** 0.5)
        except np.linalg.LinAlgError:
            continue
    raise ArithmeticError("a cross-spectral matrix is indefinite")


@numba.njit(cache=True, nogil=True)
def _factor_all(
    table: Complexes, starts: Ints, entries: Ints, weights: Floats, ranks: Ints, rows: Complexes
) -> None:
    size, used = table.shape[1], 0
    matrix, lower = np.empty((size, size), np.complex128), np.empty((2, size, size))
    scale, order = np.empty(size), np.empty(size, np.int64)
    for cell in range(len(ranks)):
        for i in range(size):
            total = matrix[i, : i + 1].view(np.float64)
            total[:] = 0
            for at in range(starts[cell], starts[cell + 1]):
                weight, row = weights[at], table[entries[at], i].view(np.float64)
                for j in range(len(total)):
                    total[j] += weight * row[j]
            scale[i] = math.sqrt(max(matrix[i, i].real, 0.0))
        ranks[cell] = rank = eliminate(matrix, scale, 0.0, TOLERANCE, lower, order)
        rows[used : used + rank] = 0
        for place, site in enumerate(order):
            for k in range(min(rank, place + 1)):
                rows[used + k, site] = complex(
                    lower[0, place, k] * scale[site], lower[1, place, k] * scale[site]
                )
        used += rank


# Sums run along a row, in an order that depends on its length alone.
@numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def eliminate(
    matrix: Complexes, scale: Floats, shift: float, tolerance: float, lower: Floats, order: Ints
) -> int:
    """Pivoted Cholesky of the lower triangle of `matrix` over `scale` on both sides, with `shift`
    added to the diagonal. It stops at `tolerance`, and returns the rank.

    `lower` gets the real and imaginary parts of the factor, with its rows in `order`.
    """
    size = len(scale)
    re, im = lower[0], lower[1]
    inverse, residual = np.empty(size), np.empty(size)
    for i in range(size):
        inverse[i], order[i] = 1 / scale[i] if scale[i] > 0 else 0.0, i
        residual[i] = matrix[i, i].real * inverse[i] ** 2 + shift
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            # Ties keep their order, so that rounding does not choose among them.
            if residual[i] > residual[best] + 1e-6 * abs(residual[best]):
                best = i
        if not residual[best] > tolerance:
            return k
        order[k], order[best] = order[best], order[k]
        residual[k], residual[best] = residual[best], residual[k]
        for j in range(k):
            re[k, j], re[best, j] = re[best, j], re[k, j]
            im[k, j], im[best, j] = im[best, j], im[k, j]
        re[k, k], im[k, k] = math.sqrt(residual[k]), 0.0
        pivot, share = order[k], 1 / re[k, k]
        for i in range(k + 1, size):
            site, a, b = order[i], 0.0, 0.0
            for j in range(k):
                a += re[i, j] * re[k, j] + im[i, j] * im[k, j]
                b += im[i, j] * re[k, j] - re[i, j] * im[k, j]
            entry, unit = matrix[max(site, pivot), min(site, pivot)], inverse[site] * inverse[pivot]
            a = (entry.real * unit - a) * share
            b = (entry.imag * (unit if site > pivot else -unit) - b) * share
            re[i, k], im[i, k] = a, b
            residual[i] -= a * a + b * b
    return size


TOLERANCE = 1e-6  # the share of a site's variance that may be left out


def pivoted_cholesky(column: Callable[[int], Complexes], diagonal: Floats) -> Complexes:
    """Rows L of shape (rank, n) with L.T @ L.conj() equal to the matrix within `TOLERANCE`.

    The matrix has a diagonal of at most 1, and may be singular. Only `rank` columns are asked for.
    """
    residual = np.array(diagonal, float)
    rows = np.empty((min(32, len(residual)), len(residual)), complex)
    rank = 0
    while (largest := residual.max()) > TOLERANCE:
        # Symmetric sites tie. Taking the first keeps rounding from choosing among them.
        pivot = int((residual >= largest * (1 - 1e-6)).argmax())
        if rank == len(rows):
            rows = np.concatenate([rows, np.empty_like(rows)])
        explained = rows[:rank, pivot].conj() @ rows[:rank]
        rows[rank] = row = (column(pivot) - explained) / np.sqrt(residual[pivot])
        residual -= row.real**2 + row.imag**2
        residual[pivot] = 0
        rank += 1
    return rows[:rank]
