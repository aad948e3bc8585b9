"""Pivoted Cholesky factorization of a matrix that is known only by its columns."""

from collections.abc import Callable

import numpy as np

from wavetasks.arrays import Complexes, Floats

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
