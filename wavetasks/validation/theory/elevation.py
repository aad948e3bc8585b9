"""What the elevation at any one site should be like, at either order."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.estimators.welch import FINE_STEPS, MAX_TRIAD_BIN, triad_welch
from wavetasks.numerics.indexing import as_slice
from wavetasks.spectra.case import SeaCase
from wavetasks.validation.limits import TailBound
from wavetasks.validation.theory.constants import (
    DRAW_STANDARD_ERRORS,
    ENERGY_SENSITIVITY,
    SECOND_ORDER_ERROR,
    TYPICAL_NEG_LOG_ALPHA,
    direction_draws,
)
from wavetasks.waves.cumulants import BoundTheory, bound_theory

_FEWEST_DRAWS = 32


@dataclass(frozen=True, eq=False)
class Target:
    """The spectrum of a sea's elevation, with its bound waves at order 2."""

    case: SeaCase
    samples: int  # in a record
    freq: Floats
    linear: Floats  # the first-order variance at each frequency
    bound: Floats  # that of the bound waves; (draw of directions, frequency)
    bound_theory: BoundTheory | None

    @cached_property
    def energy(self) -> Floats:
        """The variance of both orders at each frequency."""
        return np.asarray(self.linear + self.bound.mean(axis=0))

    @property
    def variance(self) -> float:
        return float(self.energy.sum())

    @cached_property
    def relative_energy_variance(self) -> float:
        """The variance of a record's first-order energy, over the square of its mean."""
        unresolved = max(1, self.case.lattice.length / self.samples)
        return min(1.0, unresolved * self.case.concentration)

    def energy_scatter(self, magnitude: Floats, degree: int) -> TailBound:
        """Return how a second-order statistic of this magnitude varies with its member's energy."""
        # Its tail has the degree 4, and is matched to that of the statistic at a typical limit.
        matching = TYPICAL_NEG_LOG_ALPHA ** (2 - degree / 2)
        variance = ENERGY_SENSITIVITY * self.relative_energy_variance * magnitude**2
        return TailBound(variance, self.relative_energy_variance * matching * magnitude)

    def model_error(self, by_draw: Floats) -> Floats:
        """Return the bias to allow in statistics of bound waves, given as (draw, statistic)."""
        standard_error = by_draw.std(axis=0) / math.sqrt(len(by_draw))
        relative = SECOND_ORDER_ERROR * np.abs(by_draw).mean(axis=0)
        return np.asarray(relative + DRAW_STANDARD_ERRORS * standard_error)

    def padded(self, in_band: Array) -> Array:
        """Return values at the first-order frequencies, with zeros at the rest of `freq`."""
        values = np.zeros(len(self.freq), in_band.dtype)
        first = int(np.searchsorted(self.freq, self.case.lattice.freq[0] * (1 - 1e-12)))
        values[first : first + len(in_band)] = in_band
        return values


@lru_cache(maxsize=2)
def target_of(ensemble: Ensemble, case: SeaCase) -> Target:
    """Return the target of one case."""
    lattice, samples = case.lattice, ensemble.sampling.samples
    if not case.n_interacting:
        no_bound_waves = np.zeros((1, len(case.energy)))
        return Target(case, samples, lattice.freq, case.energy, no_bound_waves, None)

    spacing, reach = 1.0, 0.0
    if welch := triad_welch(case.peak, samples, lattice.step):
        spacing, reach = welch.bin_width / FINE_STEPS, 1.1 * (welch.bin_width * MAX_TRIAD_BIN)
    draws = direction_draws(case.n_interacting, ensemble.recipe.members, _FEWEST_DRAWS)
    theory = bound_theory(case, draws, spacing, reach, fixed=ensemble.recipe.amplitudes == "fixed")

    size = max(theory.spectra.shape[1], lattice.indices.stop)
    linear, bound = np.zeros(size), np.zeros((draws, size))
    linear[as_slice(lattice.indices)] = case.energy
    bound[:, : theory.spectra.shape[1]] = theory.spectra
    freq = np.arange(1, size) / lattice.period
    return Target(case, samples, freq, linear[1:], bound[:, 1:], theory)
