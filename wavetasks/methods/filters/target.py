"""What a filter should do, on the frequencies of an FFT, and how far one is from it.

Filters act on white noise of unit variance, so a response G gives the matrix G Gᴴ. That is the
conjugate of SciPy's `csd`, times the Nyquist frequency. Channels are scaled to unit variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.lattice import lattice_of
from wavetasks.spectra.matrices import cell_matrices, site_variances

MAX_VALUES = 2**25  # frequencies times entries of a matrix
_LONGEST = 2**18


@dataclass(frozen=True, eq=False)
class Goal:
    matrices: Complexes  # (frequency from 0 to Nyquist, channel, channel)
    scale: Floats  # the deviation of each channel

    @property
    def length(self) -> int:
        return 2 * (len(self.matrices) - 1)

    def error(self, response: Complexes) -> float:
        """The largest integral of |fit - target| of any entry. No correlation, at any lag and
        between any two channels, is further than this from its target."""
        misfit = np.abs(response @ response.conj().swapaxes(1, 2) - self.matrices)
        return float(np.trapezoid(misfit, axis=0).max()) / (len(misfit) - 1)

    def loaded(self, loading: float) -> Complexes:
        """With a little independent noise in each channel, half of it white."""
        matrices, diagonal = self.matrices.copy(), range(len(self.scale))
        matrices[:, diagonal, diagonal] += loading / 2 * (1 + matrices[:, diagonal, diagonal].real)
        return matrices / (1 + loading)


def goals(case: Case, sites: Sites) -> Iterator[Goal]:
    """On ever finer grids, as far as memory allows."""
    longest = min(_LONGEST, 2 ** ((MAX_VALUES // sites.count**2).bit_length() - 1))
    length = min(longest, max(2048, 2 ** (case.lattice.length - 1).bit_length()))
    while length < longest:
        yield _goal(case, sites, length)
        length *= 4
    yield _goal(case, sites, longest)


def _goal(case: Case, sites: Sites, length: int) -> Goal:
    cells = lattice_of(case.lattice.band, case.lattice.step, length)
    scale = site_variances(case, sites) ** 0.5
    unit = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 0)
    found = cell_matrices(case, sites, cells).conj() * np.outer(unit, unit) * (length / 2)
    matrices = np.zeros((length // 2 + 1, *found.shape[1:]), complex)
    matrices[cells.indices.start : cells.indices.stop] = found
    # The outer cells of a lattice also hold what lies at 0 and at the Nyquist frequency.
    widths = np.diff(cells.edges) * cells.period
    for end, inner, index in ((0, 1, 0), (-1, -2, -1)):
        if (inner % len(matrices)) in cells.indices and widths[index] > 1:
            matrices[inner] /= widths[index]
            matrices[end] = matrices[inner].real * 2 * (widths[index] - 1)
    return Goal(matrices, scale)
