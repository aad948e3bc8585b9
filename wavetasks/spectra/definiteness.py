"""Checks that cross-spectral matrices are Hermitian and positive semidefinite, and their repair.

`csd` has the shape (freq, channel, channel) throughout, and a "row" is one of its frequencies.
"""

import math
from collections.abc import Sequence

import numba
import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.numerics.cholesky import eliminate

_COHERENCE_TOLERANCE = 2e-5  # chosen to cover the rounding of float32, or of text with six digits
_DENSITY_FLOOR = 1e-12  # chosen, as a fraction of a channel's highest density
# Chosen: a message names at most this many channels, and none whose weight in the offending
# eigenvector is this many times below the largest.
_MAX_NAMED = 6
_MAX_WEIGHT_RATIO = 5


def _root_densities(csd: Complexes) -> Floats:
    """Return the square root of each auto-spectrum, raised to a floor; shape (freq, channel)."""
    density = np.abs(np.einsum("fii->fi", csd))
    return np.asarray(np.sqrt(np.maximum(density, _DENSITY_FLOOR * density.max(axis=0))))


def faulty_rows(csd: Complexes) -> Array:
    """Return the indices of the frequencies whose matrix is not Hermitian, or is indefinite."""
    faulty = np.zeros(len(csd), bool)
    _mark_faults(csd, _root_densities(csd), faulty)
    return np.flatnonzero(faulty)


@numba.njit(cache=True, nogil=True)
def _mark_faults(csd: Complexes, scales: Floats, faulty: Array) -> None:
    """Set `faulty` at each frequency that fails either check."""
    n_channels = csd.shape[1]
    lower = np.empty((2, n_channels, n_channels))
    order = np.empty(n_channels, np.int64)
    for row in range(len(csd)):
        matrix, scale = csd[row], scales[row]
        hermitian = True
        for i in range(n_channels):
            for j in range(i + 1):
                asymmetry = matrix[i, j] - matrix[j, i].conjugate()
                limit = _COHERENCE_TOLERANCE * scale[i] * scale[j]
                hermitian &= asymmetry.real**2 + asymmetry.imag**2 <= limit**2
        if hermitian:
            # With the tolerance on its diagonal, a semidefinite matrix has full rank.
            rank = eliminate(matrix, scale, _COHERENCE_TOLERANCE, 0.0, lower, order)
            faulty[row] = rank < n_channels
        else:
            faulty[row] = True


def describe_fault(csd: Complexes, row: int, names: Sequence[str]) -> str:
    """Return what is wrong at one faulty frequency, as a phrase to follow "the matrix"."""
    scale = _root_densities(csd)[row]
    matrix = csd[row] / np.outer(scale, scale)

    def largest_entry(values: Floats) -> tuple[float, str]:
        i, j = sorted(divmod(int(values.argmax()), len(values)))
        channels = f"channel {names[i]}" if i == j else f"{names[i]} and {names[j]}"
        return float(values.max()), channels

    asymmetry, channels = largest_entry(np.abs(matrix - matrix.conj().T))
    if asymmetry > _COHERENCE_TOLERANCE:
        return f"is not Hermitian: for {channels}, csd[i, j] is not the conjugate of csd[j, i]"
    deficit, channels = largest_entry(np.diag(-matrix.diagonal().real))
    if deficit > _COHERENCE_TOLERANCE:
        return f"has a negative density in {channels}"
    coherence, channels = largest_entry(np.abs(matrix))
    if coherence > 1 + _COHERENCE_TOLERANCE:
        squared = coherence**2
        return f"gives {channels} a coherence of {coherence:.6g} ({squared:.6g} squared), above 1"
    return _describe_indefinite(matrix, names)


def _describe_indefinite(coherence: Complexes, names: Sequence[str]) -> str:
    """Return a phrase that names the main channels of the most negative eigenvalue."""
    eigenvalues, eigenvectors = np.linalg.eigh(coherence)
    weight = np.abs(eigenvectors[:, 0])
    heaviest = np.argsort(-weight)[:_MAX_NAMED]
    involved = [names[i] for i in heaviest if weight[i] > weight.max() / _MAX_WEIGHT_RATIO]
    return (
        f"is indefinite (eigenvalue {eigenvalues[0]:.2g}): the coherences and phases of "
        f"{', '.join(involved)} contradict each other"
    )


def repaired(csd: Complexes, rows: Array) -> tuple[Complexes, float]:
    """Return a copy of `csd` with `rows` made valid, and the largest change of any coherence.

    Negative eigenvalues are dropped. Each auto-spectrum is kept, or set to zero if negative.
    """
    roots = _root_densities(csd)[rows]
    scale = roots[:, :, None] * roots[:, None]
    coherence = csd[rows] / scale
    eigenvalues, eigenvectors = np.linalg.eigh((coherence + coherence.conj().swapaxes(1, 2)) / 2)
    factors = eigenvectors * np.sqrt(eigenvalues.clip(0))[:, None]
    # Rescaling each row of the factor restores the diagonal.
    target_norm = np.sqrt(np.einsum("fii->fi", coherence).real.clip(0))
    factors *= (target_norm / np.maximum(np.linalg.norm(factors, axis=2), math.ulp(1)))[:, :, None]
    valid_coherence = factors @ factors.conj().swapaxes(1, 2)
    valid_csd = csd.copy()
    valid_csd[rows] = valid_coherence * scale
    return valid_csd, float(np.abs(valid_coherence - coherence).max())
