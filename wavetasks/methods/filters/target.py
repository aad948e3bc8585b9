"""What a filter should do, on the frequencies of an FFT, and how far one is from it.

Filters act on white noise of unit variance, so a response G gives the matrix G Gᴴ. That is the
conjugate of SciPy's `csd`, times the Nyquist frequency. Channels are scaled to unit variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import as_slice
from wavetasks.spectra.case import Case
from wavetasks.spectra.lattice import lattice_of

MAX_VALUES = 2**25  # frequencies times entries of a matrix
_SHORTEST_FFT, _LONGEST_FFT = 2**11, 2**18
_REFINEMENT = 4


@dataclass(frozen=True, eq=False)
class Goal:
    """The spectral matrix that a filter should give."""

    matrices: Complexes  # (frequency from 0 to Nyquist, channel, channel)
    scale: Floats  # the standard deviation of each channel

    @property
    def length(self) -> int:
        """The length of the FFT."""
        return 2 * (len(self.matrices) - 1)

    def error(self, response: Complexes) -> float:
        """Return the largest integral over frequency of |fit - target| of any entry.

        No correlation, at any lag and between any two channels, is further from its target.
        """
        misfit = np.abs(response @ response.conj().swapaxes(1, 2) - self.matrices)
        return float(np.trapezoid(misfit, axis=0).max()) / (len(misfit) - 1)

    def loaded(self, loading: float) -> Complexes:
        """Return the matrices with a little independent noise in each channel, half of it white."""
        matrices, diagonal = self.matrices.copy(), range(len(self.scale))
        matrices[:, diagonal, diagonal] += loading / 2 * (1 + matrices[:, diagonal, diagonal].real)
        return matrices / (1 + loading)


def goals(case: Case, sites: Sites) -> Iterator[Goal]:
    """Yield a case's target on ever finer grids of frequency, as far as memory allows."""
    longest = min(_LONGEST_FFT, 2 ** ((MAX_VALUES // sites.count**2).bit_length() - 1))
    length = min(longest, max(_SHORTEST_FFT, 2 ** (case.lattice.length - 1).bit_length()))
    while length < longest:
        yield _goal(case, sites, length)
        length *= _REFINEMENT
    yield _goal(case, sites, longest)


def _goal(case: Case, sites: Sites, length: int) -> Goal:
    cells = lattice_of(case.lattice.band, case.lattice.step, length)
    std = case.variances(sites) ** 0.5
    inverse = np.divide(1, std, out=np.zeros_like(std), where=std > 0)
    matrices = np.zeros((length // 2 + 1, sites.count, sites.count), complex)
    in_band = case.covariances(sites, cells).conj() * np.outer(inverse, inverse) * (length / 2)
    matrices[as_slice(cells.indices)] = in_band
    # The outer cells of a lattice also hold what lies at 0 and at the Nyquist frequency.
    widths = np.diff(cells.edges) * cells.period
    for end, neighbour, width in ((0, 1, widths[0]), (length // 2, length // 2 - 1, widths[-1])):
        if neighbour in cells.indices and width > 1:
            matrices[neighbour] /= width
            matrices[end] = matrices[neighbour].real * 2 * (width - 1)
    return Goal(matrices, std)
