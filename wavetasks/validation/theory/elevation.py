"""What the elevation at any one site should be like, at either order."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.estimators.welch import FINE_STEPS, MAX_TRIAD_BIN, triad_welch
from wavetasks.numerics.indexing import as_slice
from wavetasks.validation.limits import TailBound

if TYPE_CHECKING:
    from wavetasks.waves.cumulants import BoundTheory

_MAX_DRAWS = 32
THEORY_ERROR = 0.02  # of anything second-order: from the grid of triads, and from fourth powers


@dataclass(frozen=True, eq=False)
class Target:
    case: Case
    freq: Floats
    linear: Floats  # variance at each frequency
    bound: Floats  # the same of the bound waves, as (draw of directions, frequency)
    theory: "BoundTheory | None"
    samples: int

    @cached_property
    def energy(self) -> Floats:
        return np.asarray(self.linear + self.bound.mean(axis=0))

    @property
    def variance(self) -> float:
        return float(self.energy.sum())

    @cached_property
    def unsteadiness(self) -> float:
        """The squared relative scatter of the first-order energy between records."""
        overlap = max(1, self.case.lattice.length / self.samples)
        return min(1.0, overlap * float(((self.case.energy / self.case.variance) ** 2).sum()))

    def swing(self, size: Floats, degree: int) -> TailBound:
        """The scatter that a second-order statistic of this size has as a whole. It goes as the
        fourth power of the waves, so it follows the energy of a member and its tallest groups."""
        tail = 20 ** (2 - degree / 2)  # a tail of degree 4, at the rarity of a typical limit
        return TailBound(10 * self.unsteadiness * size**2, self.unsteadiness * tail * size)

    def doubt(self, per_draw: Floats) -> Floats:
        """The slack for statistics of bound waves, given as (draw, statistic)."""
        error = per_draw.std(axis=0) / math.sqrt(len(per_draw))
        return np.asarray(THEORY_ERROR * np.abs(per_draw).mean(axis=0) + 4 * error)

    def spread(self, of_band: Array) -> Array:
        """Values at the first-order frequencies, with zeros at the others."""
        values = np.zeros(len(self.freq), of_band.dtype)
        first = int(np.searchsorted(self.freq, self.case.lattice.freq[0] * (1 - 1e-12)))
        values[first : first + len(of_band)] = of_band
        return values


@lru_cache(maxsize=2)
def target_of(ensemble: Ensemble, case: Case) -> Target:
    lattice, samples = case.lattice, ensemble.recipe.time.samples
    if not case.n_interacting:
        return Target(
            case, lattice.freq, case.energy, np.zeros((1, len(case.energy))), None, samples
        )
    from wavetasks.waves.cumulants import bound_theory

    welch = triad_welch(case.sea.peak, samples, lattice.step)
    spacing, reach = (
        (welch.bin_width / FINE_STEPS, welch.bin_width * MAX_TRIAD_BIN) if welch else (1, 0)
    )
    draws, fixed = min(ensemble.recipe.members, _MAX_DRAWS), ensemble.recipe.amplitudes == "fixed"
    theory = bound_theory(case, draws, spacing, 1.1 * reach, fixed=fixed)
    size = max(theory.spectra.shape[1], lattice.indices.stop)
    linear, bound = np.zeros(size), np.zeros((draws, size))
    linear[as_slice(lattice.indices)], bound[:, : theory.spectra.shape[1]] = (
        case.energy,
        theory.spectra,
    )
    return Target(
        case, np.arange(1, size) / lattice.period, linear[1:], bound[:, 1:], theory, samples
    )
