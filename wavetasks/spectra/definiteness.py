"""Whether a table of matrices can be a cross-spectrum, and the nearest that can."""

import math
from collections.abc import Sequence

import numba
import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.numerics.cholesky import eliminate

_ROUNDING = 2e-5  # in a coherence: a float32 file, or text of six digits
_NEGLIGIBLE = 1e-12  # of a channel's highest density


def _sizes(csd: Complexes) -> Floats:
    """The root of each density as (freq, channel), kept clear of zero."""
    density = np.abs(np.einsum("fii->fi", csd))
    return np.asarray(np.sqrt(np.maximum(density, _NEGLIGIBLE * density.max(axis=0))))


def faulty_rows(csd: Complexes) -> Array:
    faulty = np.zeros(len(csd), bool)
    _mark_faults(csd, _sizes(csd), faulty)
    return np.flatnonzero(faulty)


@numba.njit(cache=True, nogil=True)
def _mark_faults(csd: Complexes, sizes: Floats, faulty: Array) -> None:
    count = csd.shape[1]
    lower, order = np.empty((2, count, count)), np.empty(count, np.int64)
    for row in range(len(csd)):
        matrix, size, hermitian = csd[row], sizes[row], True
        for i in range(count):
            for j in range(i + 1):
                gap = matrix[i, j] - matrix[j, i].conjugate()
                hermitian &= gap.real**2 + gap.imag**2 <= (_ROUNDING * size[i] * size[j]) ** 2
        faulty[row] = not hermitian or eliminate(matrix, size, _ROUNDING, 0.0, lower, order) < count


def describe_fault(csd: Complexes, row: int, names: Sequence[str]) -> str:
    size = _sizes(csd)[row]
    matrix = csd[row] / np.outer(size, size)

    def worst(values: Floats) -> tuple[float, str]:
        i, j = sorted(divmod(int(values.argmax()), len(values)))
        where = f"channel {names[i]}" if i == j else f"{names[i]} and {names[j]}"
        return float(values.max()), where

    gap, where = worst(np.abs(matrix - matrix.conj().T))
    if gap > _ROUNDING:
        return f"is not Hermitian: for {where}, csd[i, j] is not the conjugate of csd[j, i]"
    deficit, where = worst(np.diag(-matrix.diagonal().real))
    if deficit > _ROUNDING:
        return f"has a negative density in {where}"
    coherence, where = worst(np.abs(matrix))
    if coherence > 1 + _ROUNDING:
        return f"gives {where} a coherence of {coherence:.6g} ({coherence**2:.6g} squared), above 1"
    values, vectors = np.linalg.eigh(matrix)
    weight = np.abs(vectors[:, 0])
    involved = [names[i] for i in np.argsort(-weight)[:6] if weight[i] > weight.max() / 5]
    return (
        f"is indefinite (eigenvalue {values[0]:.2g}): the coherences and phases of "
        f"{', '.join(involved)} contradict each other"
    )


def repaired(csd: Complexes, rows: Array) -> tuple[Complexes, float]:
    """Negative eigenvalues are dropped, and each density is kept unless it was negative.

    Also returns the largest change of any coherence.
    """
    size = _sizes(csd)[rows]
    scale = size[:, :, None] * size[:, None]
    old = csd[rows] / scale
    values, vectors = np.linalg.eigh((old + old.conj().swapaxes(1, 2)) / 2)
    factors = vectors * np.sqrt(values.clip(0))[:, None]
    kept = np.sqrt(np.einsum("fii->fi", old).real.clip(0))
    factors *= (kept / np.maximum(np.linalg.norm(factors, axis=2), math.ulp(1)))[:, :, None]
    new, csd = factors @ factors.conj().swapaxes(1, 2), csd.copy()
    csd[rows] = new * scale
    return csd, float(np.abs(new - old).max())
