"""The second moments that a method delivers at a few channels, which validation then expects."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.spectra.case import Case

_BATCH_VALUES = 2**20  # matrix entries that are held at once
# A record of duration T cannot separate frequencies within 0.5 / T; this adds a tenth.
_RESOLUTION_HALF_WIDTH = 0.55


@dataclass(frozen=True, eq=False)
class Process:
    """A stationary process whose variance lies at `freq`, or is spread evenly between `edges`.

    Where each member draws a finite number of waves from a continuum of frequencies or directions,
    its statistics scatter more than those of a Gaussian process. The last four fields measure that.
    """

    columns: list[int]  # the place of each channel in the store
    names: list[str]
    freq: Floats  # Hz
    matrices: Callable[[range], Complexes]  # covariances (freq, channel, channel) of some of `freq`
    edges: Floats | None = None
    typical_wave: Floats | float = 0.0  # the variance of one drawn wave; (freq, channel)
    largest_wave: Floats | float = 0.0  # the most that one wave can have; (channel,)
    draw_variance: Floats | None = None  # what drawing adds to the variance of a member's variance
    n_directions: float = np.inf  # for each wave, if the matrices are a mean over directions

    def batches(self) -> Iterator[tuple[slice, Complexes]]:
        """Yield the covariance matrices in parts of bounded size, each with its frequencies."""
        size = max(1, _BATCH_VALUES // len(self.columns) ** 2)
        for cells in spans(range(len(self.freq)), size):
            yield as_slice(cells), self.matrices(cells)

    @cached_property
    def energy(self) -> Floats:
        """The variance at each frequency; shape (freq, channel)."""
        diagonals = [np.einsum("fii->fi", matrices).real.clip(0) for _, matrices in self.batches()]
        return np.concatenate(diagonals)

    @cached_property
    def variance(self) -> Floats:
        """The variance of each channel, kept above zero so that it can divide."""
        return np.asarray(np.maximum(self.energy.sum(axis=0), 1e-100))

    @property
    def concentration(self) -> Floats:
        """One over the effective number of waves that carry each channel's variance."""
        wave = self.typical_wave + (self.energy if self.edges is None else 0)
        return np.asarray((self.energy * wave).sum(axis=0) / self.variance**2)

    def resolution_variance(self, duration: float) -> Floats:
        """Return the variance that a record cannot separate from each frequency; (freq, channel).

        That much variance rises and falls together in a record of `duration` seconds.
        """
        below = np.concatenate([np.zeros_like(self.energy[:1]), self.energy.cumsum(axis=0)])
        limits = self.freq + np.array([[-1], [1]]) * _RESOLUTION_HALF_WIDTH / duration
        if self.edges is None:
            low, high = below[np.searchsorted(self.freq, limits)]
        else:
            by_channel = [np.interp(limits, self.edges, channel) for channel in below.T]
            low, high = np.stack(by_channel, axis=-1)
        return np.asarray(np.maximum(high - low, 0) + self.typical_wave)


def target_process(case: Case, sites: Sites) -> Process:
    """Return the process at all sites that has exactly the case's covariances on its lattice."""
    columns = list(range(sites.count))

    def matrices(cells: range) -> Complexes:
        return case.covariances(sites, case.lattice.part(case.lattice.indices[as_slice(cells)]))

    names = [sites.label(0, column) for column in columns]
    return Process(columns, names, case.lattice.freq, matrices)
