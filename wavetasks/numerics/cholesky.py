"""Cholesky factors of cross-spectral matrices, one matrix at each frequency.

A factor turns independent noise sources into correlated sites. Pivoted factors handle singular
matrices and need the fewest sources. Ordered factors vary smoothly with frequency, as filters need.
"""

import math
from collections.abc import Callable

import numba
import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats, Ints

# Chosen values to add to the diagonal of a coherence matrix that cannot be pivoted. The first keeps
# a coherence of 1 to five digits in amplitude; the last covers the rounding of a float32 file.
LOADINGS = (1e-10, 1e-7, 1e-4)
# Chosen: the fraction of a site's variance that a pivoted factor may leave out.
TOLERANCE = 1e-6
# Chosen: pivots within this relative difference count as tied, and the first is taken. Otherwise
# rounding would decide between symmetric sites.
_PIVOT_TIE = 1e-6
_INITIAL_ROWS = 32  # chosen; the buffer doubles when it is full


def pivoted_factors(table: Complexes, weights: sparse.csr_array) -> tuple[Ints, Complexes]:
    """Return the rank and the pivoted factor of each weighted sum of the matrices in `table`.

    Pivots are chosen by coherence, so the scales of the sites do not matter.

    Args:
        table: Hermitian matrices; shape (entry, site, site).
        weights: The weight of each entry in each frequency cell; shape (cell, entry).

    Returns:
        The ranks, of shape (cell,), and the rows of all factors one after another, of shape
        (sum of ranks, site). The rows of one factor are as `pivoted_cholesky` gives them.
    """
    n_cells, n_sites = weights.shape[0], table.shape[1]
    ranks = np.zeros(n_cells, np.int64)
    rows = np.empty((n_cells * n_sites, n_sites), np.complex64)
    _factor_all(table, weights.indptr, weights.indices, weights.data, ranks, rows)
    return ranks, rows[: ranks.sum()]


def ordered_factors(matrices: Complexes, loading: float | None = None) -> Complexes:
    """Return the lower-triangular G with G Gᴴ = matrix; shape (cell, site, source).

    Without pivoting G is as smooth in frequency as the matrix, but a singular matrix needs a
    small addition to the diagonal of its coherence.

    Args:
        matrices: Hermitian matrices; shape (cell, site, site).
        loading: The addition to try first. Those of `LOADINGS` follow until one succeeds.

    Raises:
        ArithmeticError: A matrix is indefinite under every loading.
    """
    diagonal = range(matrices.shape[1])
    std = np.sqrt(np.einsum("fii->fi", matrices).real.clip(0))
    inverse_std = np.divide(1, std, out=np.zeros_like(std), where=std > 0)
    coherence = matrices * inverse_std[:, :, None] * inverse_std[:, None]
    loadings = (loading, *LOADINGS) if loading else LOADINGS
    for addition in loadings:
        coherence[:, diagonal, diagonal] = 1 + addition
        try:
            lower = np.linalg.cholesky(coherence)
        except np.linalg.LinAlgError:
            continue
        return np.asarray(lower * std[:, :, None] / (1 + addition) ** 0.5)
    raise ArithmeticError("a cross-spectral matrix is indefinite")


@numba.njit(cache=True, nogil=True)
def _factor_all(
    table: Complexes, starts: Ints, entries: Ints, weights: Floats, ranks: Ints, rows: Complexes
) -> None:
    """Fill `ranks` and `rows` for `pivoted_factors`, whose weights come as three CSR arrays."""
    n_sites = table.shape[1]
    n_rows = 0
    matrix = np.empty((n_sites, n_sites), np.complex128)
    lower = np.empty((2, n_sites, n_sites))
    scale = np.empty(n_sites)
    order = np.empty(n_sites, np.int64)
    for cell in range(len(ranks)):
        # Only the lower triangle is summed, as pairs of real numbers.
        for i in range(n_sites):
            total = matrix[i, : i + 1].view(np.float64)
            total[:] = 0
            for term in range(starts[cell], starts[cell + 1]):
                weight, row = weights[term], table[entries[term], i].view(np.float64)
                for j in range(len(total)):
                    total[j] += weight * row[j]
            scale[i] = math.sqrt(max(matrix[i, i].real, 0.0))
        rank = eliminate(matrix, scale, 0.0, TOLERANCE, lower, order)
        ranks[cell] = rank
        # Undo the pivoting and the scaling.
        rows[n_rows : n_rows + rank] = 0
        for position, site in enumerate(order):
            for k in range(min(rank, position + 1)):
                rows[n_rows + k, site] = complex(
                    lower[0, position, k] * scale[site], lower[1, position, k] * scale[site]
                )
        n_rows += rank


# Sums run along a row, in an order that depends on its length alone.
@numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def eliminate(
    matrix: Complexes, scale: Floats, shift: float, tolerance: float, lower: Floats, order: Ints
) -> int:
    """Factor one matrix by pivoted Cholesky elimination, and return its rank.

    Args:
        matrix: Shape (site, site). Only the lower triangle is read.
        scale: Entry (i, j) is divided by scale[i] scale[j] first; shape (site,).
        shift: Added to the diagonal after scaling.
        tolerance: Elimination stops when no residual variance exceeds this.
        lower: Receives the real and imaginary parts of the factor; shape (2, site, source).
        order: Receives the site that each row of `lower` belongs to.
    """
    n_sites = len(scale)
    re, im = lower[0], lower[1]
    inverse_scale, residual = np.empty(n_sites), np.empty(n_sites)
    for i in range(n_sites):
        inverse_scale[i] = 1 / scale[i] if scale[i] > 0 else 0.0
        order[i] = i
        residual[i] = matrix[i, i].real * inverse_scale[i] ** 2 + shift
    for k in range(n_sites):
        best = k
        for i in range(k + 1, n_sites):
            if residual[i] > residual[best] + _PIVOT_TIE * abs(residual[best]):
                best = i
        if not residual[best] > tolerance:
            return k
        order[k], order[best] = order[best], order[k]
        residual[k], residual[best] = residual[best], residual[k]
        for j in range(k):
            re[k, j], re[best, j] = re[best, j], re[k, j]
            im[k, j], im[best, j] = im[best, j], im[k, j]
        re[k, k], im[k, k] = math.sqrt(residual[k]), 0.0
        pivot = order[k]
        inverse_pivot = 1 / re[k, k]
        for i in range(k + 1, n_sites):
            site = order[i]
            real, imag = 0.0, 0.0
            for j in range(k):
                real += re[i, j] * re[k, j] + im[i, j] * im[k, j]
                imag += im[i, j] * re[k, j] - re[i, j] * im[k, j]
            # An entry above the diagonal is the conjugate of the one below.
            entry = matrix[max(site, pivot), min(site, pivot)]
            to_coherence = inverse_scale[site] * inverse_scale[pivot]
            real = (entry.real * to_coherence - real) * inverse_pivot
            imag = (
                entry.imag * (to_coherence if site > pivot else -to_coherence) - imag
            ) * inverse_pivot
            re[i, k], im[i, k] = real, imag
            residual[i] -= real * real + imag * imag
    return n_sites


def pivoted_cholesky(column: Callable[[int], Complexes], diagonal: Floats) -> Complexes:
    """Return rows L, of shape (rank, n), with L.T @ L.conj() within `TOLERANCE` of a matrix.

    The matrix may be singular. It is never formed: only `rank` of its columns are evaluated.

    Args:
        column: Returns the column of the matrix that has the given index.
        diagonal: The diagonal of the matrix, with no value above 1; shape (n,).
    """
    residual = np.array(diagonal, float)
    rows = np.empty((min(_INITIAL_ROWS, len(residual)), len(residual)), complex)
    rank = 0
    while (largest := residual.max()) > TOLERANCE:
        pivot = int((residual >= largest * (1 - _PIVOT_TIE)).argmax())
        if rank == len(rows):
            rows = np.concatenate([rows, np.empty_like(rows)])
        explained = rows[:rank, pivot].conj() @ rows[:rank]
        row = (column(pivot) - explained) / np.sqrt(residual[pivot])
        rows[rank] = row
        residual -= row.real**2 + row.imag**2
        residual[pivot] = 0
        rank += 1
    return rows[:rank]
