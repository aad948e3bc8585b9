"""The variances and covariances that the factors give, for methods that have no waves."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.methods.filters.design import impulse_response
from wavetasks.methods.model import Factor
from wavetasks.validation.checks.recipe.waves import compare_case_band
from wavetasks.validation.reference.comparison import Comparison
from wavetasks.validation.reference.covariances import (
    compare_correlation,
    compare_cross_spectrum,
    compare_filter,
    sea_cross_spectrum,
)
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.directions import energetic_cells
from wavetasks.validation.reference.sampling import coordinates_of
from wavetasks.validation.reference.spectra import (
    System,
    compare_band,
    compare_energy,
    energies,
    is_resolved,
    parts_of,
    tabulated,
)
from wavetasks.validation.sample import Sample

_MAX_SITES = 64  # whose factors are compared


class _Target(NamedTuple):
    """What the recipe expects of the sites whose factors are compared."""

    sites: Ints  # the first two are the pair
    energy: list[tuple[Array, float]]  # of each site: in each cell, and in the whole spectrum
    cross: Callable[[Ints], Complexes | None]  # the pair's covariance in some cells, if it is known

    @property
    def has_pair(self) -> bool:
        """Whether there are two sites, with energy enough in the band to be compared."""
        pair = self.energy[:2]
        return len(pair) == 2 and all(is_resolved(e.sum(), whole) for e, whole in pair)


def _chosen_sites(count: int, partner: int) -> Ints:
    spread = np.linspace(0, count - 1, min(count, _MAX_SITES)).astype(int)
    return np.array(list(dict.fromkeys([0, partner, *spread.tolist()])))


def compare_sea_factors(
    sample: Sample, systems: list[System], water: Water
) -> Iterator[Comparison]:
    lattice, recipe = sample.case.lattice, sample.ensemble.recipe
    expected = [energies(system.spectrum, lattice.edges) for system in systems]
    by_system = np.array([cells for cells, _ in expected])
    axes = coordinates_of(recipe)
    places = ((axes["y"][:, None] if recipe.grid else axes["y"]) * 1j + axes["x"]).ravel()
    # The neighbour along a grid's diagonal shows both spacings; among points, the nearest is taken.
    distance = np.abs(places - places[0])
    partner = int(np.where(distance > 0, distance, np.inf).argmin())
    if recipe.grid and min(recipe.grid.nx, recipe.grid.ny) > 1:
        partner = recipe.grid.nx + 1

    def cross(cells: Ints) -> Complexes | None:
        lag, freq = complex(places[0] - places[partner]), lattice.freq[cells]
        return sea_cross_spectrum(systems, water, lag, freq, by_system[:, cells])

    sites = _chosen_sites(len(places), partner)
    total = by_system.sum(axis=0), sum(variance for _, variance in expected)
    yield from _compare_factors(sample, _Target(sites, [total] * len(sites), cross))
    yield from compare_case_band(sample, systems, lattice.freq, expected)


def compare_joint_factors(sample: Sample) -> Iterator[Comparison]:
    joint, lattice = sample.ensemble.inputs.joint, sample.case.lattice
    if joint is None:
        raise TypeError("a recipe without a sea has a joint process")

    def integrals(density: Array) -> tuple[Array, float]:
        return energies(tabulated(joint.freq, density), lattice.edges)

    sites = _chosen_sites(len(joint.names), min(1, len(joint.names) - 1))
    energy = [integrals(joint.csd[:, site, site].real) for site in sites]
    target = _Target(sites, energy, lambda cells: integrals(joint.csd[:, 0, 1])[0][cells])
    yield from _compare_factors(sample, target)
    yield from compare_band(sample.ensemble.recipe, lattice.freq, lattice.edges)


def _compare_factors(sample: Sample, target: _Target) -> Iterator[Comparison]:
    sites, bands = sample.ensemble.sites, iter(sample.factors(sample.case))
    names = [sites.label(*divmod(int(site), sites.shape[1])) for site in target.sites]
    if sample.ensemble.recipe.sea:
        names = [f"the waves at {name}" for name in names]
    first = next(bands)
    if "error" in first:
        return _compare_filter(sample, first, target, names)
    return _compare_matrices(sample, itertools.chain([first], bands), target, names)


def _second_moments(band: Factor, sites: Ints) -> tuple[Floats, Complexes]:
    """Return the variance (cell, site) that a factor gives, and the covariance of the pair."""
    partner = min(1, len(sites) - 1)
    if "lower" in band:
        lower = band["lower"][:, sites].astype(complex)
        return (np.abs(lower) ** 2).sum(axis=2), (lower[:, 0] * lower[:, partner].conj()).sum(
            axis=1
        )
    rows, ranks = band["rows"][:, sites].astype(complex), band["rank"]
    energy, cross = np.zeros((len(ranks), len(sites))), np.zeros(len(ranks), complex)
    if len(rows):
        starts = (ranks.cumsum() - ranks)[ranks > 0]
        energy[ranks > 0] = np.add.reduceat(rows.real**2 + rows.imag**2, starts)
        cross[ranks > 0] = np.add.reduceat(rows[:, 0] * rows[:, partner].conj(), starts)
    return energy, cross


def _compare_matrices(
    sample: Sample, bands: Iterable[Factor], target: _Target, names: list[str]
) -> Iterator[Comparison]:
    moments = [_second_moments(band, target.sites) for band in bands]
    energy, cross = map(np.concatenate, zip(*moments, strict=True))
    freq, is_sea = sample.case.lattice.freq, sample.ensemble.recipe.sea is not None
    starts = parts_of(len(freq))[:-1]
    for name, found, (cells, whole) in zip(names, energy.T, target.energy, strict=True):
        parts = np.add.reduceat(cells, starts)
        yield from compare_energy(name, found, freq, parts, whole, sea=is_sea)
    if target.has_pair:
        scale = np.sqrt((target.energy[0][0] * target.energy[1][0]).clip(0))
        cells = energetic_cells(scale)
        if scale.any() and (expected := target.cross(cells)) is not None:
            pair = f"{names[0]} and {names[1]}"
            yield compare_cross_spectrum(pair, cross[cells], expected, scale[cells])


def _compare_filter(
    sample: Sample, factor: Factor, target: _Target, names: list[str]
) -> Iterator[Comparison]:
    recipe, error = sample.ensemble.recipe, float(factor["error"])
    impulse, _ = impulse_response(factor, recipe.method.kind)
    cycles, is_sea = sample.case.lattice.freq * recipe.time.step, recipe.sea is not None
    for name, site, (energy, whole) in zip(names, target.sites, target.energy, strict=True):
        yield from compare_filter(name, impulse[:, site], error, cycles, energy, whole, is_sea)
    if target.has_pair and (cross := target.cross(np.arange(len(cycles)))) is not None:
        detail = f"correlation of {names[0]} with {names[1]} a quarter of the mean period earlier"
        impulses = impulse[:, target.sites[0]], impulse[:, target.sites[1]]
        energies = target.energy[0][0], target.energy[1][0]
        yield compare_correlation(detail, impulses, error, cycles, cross, energies)
