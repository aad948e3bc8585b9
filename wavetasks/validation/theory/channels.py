"""What a method delivers at a set of channels, in the one form that their checks need."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.estimators.welch import Welch, welch_for
from wavetasks.methods import harmonics
from wavetasks.recipe.methods import Harmonics
from wavetasks.spectra.matrices import cell_matrices

_MIN_SEGMENT = 32


@dataclass(frozen=True, eq=False)
class Process:
    """Variance lies at the frequencies `freq`, or is spread evenly between their `edges`."""

    columns: list[int]  # of the store
    names: list[str]
    freq: Floats
    matrices: Callable[[range], Complexes]  # for some frequencies, as in `cell_matrices`
    edges: Floats | None = None
    # Where a member's waves fall at random places of a continuum: the variance of a typical one,
    # as (frequency, channel), and of the largest that could fall anywhere, by channel.
    single: Floats | float = 0.0
    largest: Floats | float = 0.0
    jitter: Floats | None = None  # what those waves add to the variance of a member's variance
    draws: float = np.inf  # from each wave, if the matrices are a mean over directions

    def pieces(self) -> Iterator[tuple[slice, Complexes]]:
        size = max(1, 2**20 // len(self.columns) ** 2)
        for start in range(0, len(self.freq), size):
            cells = range(len(self.freq))[start : start + size]
            yield slice(cells.start, cells.stop), self.matrices(cells)

    @cached_property
    def energy(self) -> Floats:
        """As (frequency, channel)."""
        return np.concatenate([np.einsum("fii->fi", m).real.clip(0) for _, m in self.pieces()])

    @cached_property
    def variance(self) -> Floats:
        return np.asarray(np.maximum(self.energy.sum(axis=0), 1e-100))

    def lumps(self, duration: float) -> Floats:
        """The variance that rises and falls together with that at each frequency, in a record."""
        below = np.concatenate([0 * self.energy[:1], self.energy.cumsum(axis=0)])
        reach = self.freq + np.array([[-0.55], [0.55]]) / duration
        if self.edges is None:
            low, high = below[np.searchsorted(self.freq, reach)]
        else:
            low, high = np.stack([np.interp(reach, self.edges, each) for each in below.T], axis=-1)
        return np.asarray(np.maximum(high - low, 0) + self.single)

    @property
    def graininess(self) -> Floats:
        """One over the number of waves that carry each channel's variance."""
        single = self.single + (self.energy if self.edges is None else 0)
        return np.asarray((self.energy * single).sum(axis=0) / self.variance**2)


def channel_welch(case: Case, samples: int, channels: int) -> Welch | None:
    """The theory is exact for any window, so a short record takes a short one; and so do many
    channels, whose matrices must fit in memory."""
    usual = welch_for(case.sea.peak, samples, case.lattice.step)
    segment = usual.segment if usual else 2 ** max(0, samples.bit_length() - 3)
    segment = max(_MIN_SEGMENT, min(segment, 2**13, 2 ** (22 - (channels**2 - 1).bit_length())))
    return Welch(segment, case.lattice.step) if samples >= segment else None


@lru_cache(maxsize=1)
def processes_of(ensemble: Ensemble, case: Case, welch: Welch | None) -> list[Process]:
    segment = welch.segment if welch else _MIN_SEGMENT
    if ensemble.recipe.moving:
        from wavetasks.waves.processes import encounter_processes

        return list(encounter_processes(ensemble, case, welch))
    columns = list(range(ensemble.sites.count))
    names = [ensemble.site_name(0, column) for column in columns]
    if ensemble.recipe.streamed:
        return [Process(columns, names, *_filtered(ensemble, case, segment))]
    lattice, method = case.lattice, ensemble.recipe.method

    def matrices(cells: range) -> Complexes:
        part = lattice.part(lattice.indices[cells.start : cells.stop])
        return cell_matrices(case, ensemble.sites, part)

    lines = Process(columns, names, lattice.freq, matrices)
    if not isinstance(method, Harmonics):
        return [lines]
    # A jittered harmonic may lie anywhere in its cell, so cells are cut finer than the window.
    parts = int(np.ceil(4 * np.diff(lattice.edges).max() * segment * lattice.step))
    edges = np.linspace(*lattice.band, parts * len(lines.freq) + 1)
    single = np.repeat(lines.energy * (len(lines.freq) / method.components), parts, axis=0)
    middle = (edges[1:] + edges[:-1]) / 2
    power = np.abs(harmonics.factor(ensemble, case, lattice)["lower"]).astype(float) ** 2
    by_band = power.reshape(method.components, -1, *power.shape[1:])
    jitter = by_band.var(axis=1).sum(axis=(0, 2)) * by_band.shape[1] ** 2
    divided = partial(_divided, matrices, parts)
    return [Process(columns, names, middle, divided, edges, single, jitter=jitter)]


def _divided(matrices: Callable[[range], Complexes], parts: int, cells: range) -> Complexes:
    whole = np.array(cells) // parts
    return np.asarray(matrices(range(whole[0], whole[-1] + 1))[whole - whole[0]] / parts)


def _filtered(
    ensemble: Ensemble, case: Case, segment: int
) -> tuple[Floats, Callable[[range], Complexes], Floats]:
    """The spectrum of the filter itself. How far that is from the target is its stated error."""
    from wavetasks.methods.filters.design import design, impulse_response, response

    factor, kind = design(ensemble, case), ensemble.recipe.method.kind
    length = 2 ** (len(impulse_response(factor, kind)[0]) + 2 * segment).bit_length()
    gains, step = response(factor, kind, length), case.lattice.step
    edges = np.clip(np.arange(len(gains) + 1) - 0.5, 0, length / 2) / (length * step)
    gains *= np.sqrt(2 * step * np.diff(edges))[:, None, None]

    def matrices(cells: range) -> Complexes:
        part = gains[cells.start : cells.stop]
        return part.conj() @ part.swapaxes(1, 2)

    return np.arange(len(gains)) / (length * step), matrices, edges
