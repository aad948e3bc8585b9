"""The second-order part of a field: one bound wave for each pair of a member's free waves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.numerics.indexing import as_slice
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.water import Water
from wavetasks.waves.components import Waves, drifting
from wavetasks.waves.kinematics import (
    Modes,
    Transfer,
    free_modes,
    velocity_x,
    velocity_y,
    velocity_z,
)
from wavetasks.waves.pairs import PAIRS_IN_CACHE, Pairs, pair_batches, partners

Coefficients = Callable[[Pairs, Modes], Array]


@dataclass(frozen=True, eq=False)
class BoundWaves:
    """The field mean + Re Σ coefficient A1 A2, over all pairs of `waves`."""

    waves: Waves  # the free waves that interact, from the lowest frequency of the lattice
    lattice: Lattice
    water: Water
    coefficients: Coefficients
    mean: float = 0.0

    def batches(self, size: int = PAIRS_IN_CACHE) -> Iterator[tuple[Pairs, Modes, Array]]:
        """Yield the pairs in batches of about `size`, with their modes and coefficients."""
        # Off a lattice the pairs' indices mean nothing, but any start above 0 lists every pair.
        first_index = max(1, self.lattice.indices.start)
        for pairs in pair_batches(drifting(self.waves, self.water), first_index, size):
            modes = pairs.modes(self.water)
            yield pairs, modes, self.coefficients(pairs, modes)

    def as_waves(self, size: int = PAIRS_IN_CACHE) -> Iterator[Waves]:
        """Yield the pairs as plane waves of their own, in batches, without the mean."""
        omega, amplitude = self.waves.omega, self.waves.amplitude
        partner_omega, partner_amplitude = partners(omega, odd=True), partners(amplitude)
        for pairs, modes, coefficient in self.batches(size):
            first, partner = pairs.wave_indices
            products = pairs.products(coefficient, amplitude, partner_amplitude)
            yield Waves(omega[first] + partner_omega[partner], modes.kx, modes.ky, products)

    def spectra_at(self, x: Floats, y: Floats) -> Complexes:
        """Return c of the field Re Σ c exp(-i omega t) at some places; (place, lattice index)."""
        amplitudes = self.waves.amplitudes_at(x, y)
        others = partners(amplitudes)
        n_indices = 2 * (self.lattice.indices.start + len(self.waves.omega)) - 1
        spectra = np.zeros((len(x), n_indices), complex)
        for pairs, _, coefficient in self.batches():
            spectra[:, as_slice(pairs.indices)] = pairs.sums(coefficient, amplitudes, others)
        spectra[:, 0] = self.mean
        return spectra


def with_bound_waves(free: Waves, bound: BoundWaves) -> Waves:
    """Return free waves, bound waves and their mean as one list of plane waves."""
    zero = np.zeros(1)
    parts = [free, *bound.as_waves(), Waves(zero, zero, zero, np.array([bound.mean], complex))]
    columns = zip(*((each.omega, each.kx, each.ky, each.amplitude) for each in parts), strict=True)
    return Waves(*map(np.concatenate, columns))


def bound_field(transfer: Transfer, case: SeaCase, waves: Waves, z: float) -> BoundWaves:
    """Return the bound waves of a field that is linear in the elevation and the potential."""

    def coefficients(_: Pairs, modes: Modes) -> Array:
        return transfer(modes, z, case.water)

    return BoundWaves(waves.first(case.n_interacting), case.lattice, case.water, coefficients)


def bound_pressure(transfer: Transfer, case: SeaCase, waves: Waves, z: float) -> BoundWaves:
    """Return the second-order pressure: `transfer`, less density / 2 times the squared velocity.

    The velocity in that term of Bernoulli's equation is the first-order one.
    """
    water, waves = case.water, waves.first(case.n_interacting)
    free = free_modes(waves.omega, waves.kx, waves.ky, water)
    velocity = np.array([axis(free, z, water) for axis in (velocity_x, velocity_y, velocity_z)])
    partner_velocity = partners(velocity)

    def coefficients(pairs: Pairs, modes: Modes) -> Array:
        first, partner = pairs.wave_indices
        square = (velocity[:, first] * partner_velocity[:, partner]).real.sum(axis=0)
        return np.asarray(transfer(modes, z, water) - water.density / 2 * square)

    mean = float(mean_pressure(velocity[2], waves, water))
    return BoundWaves(waves, case.lattice, water, coefficients, mean)


def mean_pressure(vertical: Complexes, waves: Waves, water: Water) -> Floats:
    """Return the mean pressure, from the transfer function of w along the last axis.

    With the mean level at zero, it is minus density times the mean of w².
    """
    return np.asarray(-water.density / 2 * (np.abs(vertical * waves.amplitude) ** 2).sum(axis=-1))
