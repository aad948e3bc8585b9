"""The waves, the factors and a few stored samples against the recipe's own numbers.

The formulas are in `reference.py`, which shares no code with the synthesis. This module only hands
it the arrays. What depends on the case alone is compared in the case's first unit.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer, WaveSum
from wavetasks.methods.filters.design import impulse_response
from wavetasks.methods.model import Factor
from wavetasks.numerics.indexing import as_slice
from wavetasks.recipe.fields import AT_SURFACE, SUBMERGED
from wavetasks.validation import reference
from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import INFINITE_STRAIN, Outcome
from wavetasks.validation.reference import STRATA, Comparison, PlaneWaves, Record, System, Water
from wavetasks.validation.sample import Sample
from wavetasks.waves.components import Waves, WaveTable, wave_table

_NAME = "recipe"
_TIMES = np.array([0.0, 0.3, 0.7, 1.0])  # of the stored samples, as fractions of the record
_MAX_SITES = 64  # whose factors are compared


def outcome_of(comparisons: Sequence[Comparison]) -> Outcome:
    """Return the first comparison that fails, since causes come before effects; or the first."""
    shown = next((item for item in comparisons if item.strain > 1), comparisons[0])
    return Outcome(
        _NAME,
        "failed" if shown.strain > 1 else "passed",
        shown.detail,
        value=float(shown.value),
        expected=float(shown.expected),
        low=float(shown.expected - shown.tolerance),
        high=float(shown.expected + shown.tolerance),
        units=shown.units,
        strain=float(min(shown.strain, INFINITE_STRAIN)),
    )


def _examine(sample: Sample) -> Iterator[Outcome]:
    ensemble, region, comparisons = sample.ensemble, sample.region, list[Comparison]()
    is_first = not (region.member.start or region.time.start or sample.group)
    if sea := ensemble.recipe.sea:
        numbers, records = _numbers(ensemble, sample.case.index), _records(sample)
        water = reference.water_of(sea, numbers, records)
        if is_first:
            systems = reference.systems_of(sea, numbers, records)
            compare = _compare_table if sample.delivery.waves else _compare_sea_factors
            comparisons += compare(sample, systems, water)
        if sample.delivery.waves:
            comparisons += _compare_member(sample, water)
    elif is_first:
        comparisons += _compare_joint_factors(sample)
    if is_first:
        comparisons += _compare_sampling(sample)
    if comparisons:
        yield outcome_of(comparisons)


def _numbers(ensemble: Ensemble, case: int) -> dict[str, float]:
    columns = ensemble.inputs.cases.items()
    return {name: float(column[case]) for name, column in columns if column.dtype.kind in "fiu"}


def _records(sample: Sample) -> dict[int, Record]:
    inputs, records = sample.ensemble.inputs, {}
    for system, record in inputs.spectra.items():
        if inputs.records:
            record = inputs.records.spectrum(sample.case.index, record, "")
        bins = (record.bins.edges, record.bins.shares) if record.bins else None
        records[system] = Record(record.freq, record.density, record.moments, bins, record.depth)
    return records


def _compare_sampling(sample: Sample) -> Iterator[Comparison]:
    """Compare the times and places that the synthesis uses."""
    recipe, sites = sample.ensemble.recipe, sample.ensemble.sites
    steps = np.array([sample.case.lattice.step, sample.ensemble.sampling.step])
    yield reference.compare_coordinate("the time step", steps, np.full(2, recipe.time.step), "s")
    if sample.case.index == 0:
        y = sites.row_y if recipe.grid else sites.column_y
        found = {"x": sites.column_x, "y": y, "z": np.array(sites.heights)}
        for axis, expected in reference.coordinates_of(recipe).items():
            yield reference.compare_coordinate(f"{axis} of the sites", found[axis], expected, "m")


def _compare_band(
    sample: Sample, systems: list[System], freq: Floats, expected: list[tuple[Array, float]]
) -> Iterator[Comparison]:
    whole = sum(variance for _, variance in expected)
    share = sum(float(parts.sum()) for parts, _ in expected) / whole if whole else None
    measured = any(system.record for system in systems)
    edges = sample.case.lattice.edges
    return reference.compare_band(sample.ensemble.recipe, freq, edges, share, measured)


# Methods with waves


def _plain(waves: Waves, cells: slice = slice(None)) -> PlaneWaves:
    return PlaneWaves(waves.omega[cells], waves.kx[cells], waves.ky[cells], waves.amplitude[cells])


def _compare_table(sample: Sample, systems: list[System], water: Water) -> Iterator[Comparison]:
    """Compare the table that the case's waves are drawn from, and the draw of member 0."""
    case = sample.sea
    table, freq = wave_table(case.sea, case.lattice), case.lattice.freq
    edges = case.lattice.edges[reference.parts_of(len(freq))]
    expected = [reference.energies(system.spectrum, edges) for system in systems]
    for index, (system, energy) in enumerate(zip(systems, table.energy, strict=True)):
        subject = f"the waves of system {index}" if len(systems) > 1 else "the waves"
        yield from reference.compare_energy(subject, energy, freq, *expected[index])
        if energy.any():
            cells = reference.telling_cells(energy)
            rows = table.row[index, cells]
            yield from reference.compare_directions(
                subject, system, freq[cells], table.quantiles, rows
            )
    waves = sample.member_waves[0]
    if sample.ensemble.condition and sample.delivery.waves:
        (waves,) = sample.delivery.waves(case, range(1), None)
    yield from _compare_band(sample, systems, waves.omega / (2 * np.pi), expected)
    yield from _compare_draw(sample, table, waves)


def _compare_draw(sample: Sample, table: WaveTable, waves: Waves) -> Iterator[Comparison]:
    """Compare the energy of all waves, and one run of frequencies at the peak wave by wave."""
    indices, energy = sample.case.lattice.indices, table.energy.sum(axis=0)
    fixed = sample.ensemble.recipe.amplitudes == "fixed"
    yield from reference.compare_amplitudes(waves.amplitude, energy, fixed)

    start = indices[int(energy.argmax())] // STRATA * STRATA
    uniforms = sample.ensemble.random_stream(sample.case, 0).uniforms(range(start, start + STRATA))
    run = range(max(start, indices.start), min(start + STRATA, indices.stop))
    in_run, cells = as_slice(run, start), as_slice(run, indices.start)
    yield from reference.compare_draw(
        _plain(waves, cells),
        uniforms[in_run],
        uniforms[:, 2].argsort()[in_run],
        table.energy[:, cells],
        table.quantiles[table.row[:, cells]],
        fixed,
    )


def _layers(sample: Sample) -> Iterator[Layer]:
    """Yield one layer of each field of the water. The levels take turns."""
    turn = sample.case.index + sample.region.member.start + sample.group
    by_name = itertools.groupby(sample.ensemble.layers, lambda layer: layer.name)
    for offset, (name, group) in enumerate(by_name):
        if name in AT_SURFACE or name in SUBMERGED:
            levels = list(group)
            yield levels[(turn + offset) % len(levels)]


def _compare_member(sample: Sample, water: Water) -> Iterator[Comparison]:
    """Compare one member's wavelengths, and its fields at one site with the Airy formulas."""
    ensemble, recipe, (index, probe) = sample.ensemble, sample.ensemble.recipe, sample.witness
    row, column = int(sample.probes.y[probe]), int(sample.probes.x[probe])
    drawn = sample.member_waves[index]
    waves = _plain(drawn)
    yield reference.compare_dispersion(waves, water)

    times = (_TIMES * (len(sample.region.time) - 1)).astype(int)
    phasors = reference.phasors_at(recipe, waves, row, column, sample.region.time.start + times)
    where = f"member {sample.region.member[index]} at {ensemble.sites.label(row, column)}"
    for layer in _layers(sample):
        name, variable = layer.name, ensemble.variables[layer.name]
        z = reference.height_of(recipe, column, layer.level)
        subject = f"{name} at z = {z:g} m" if name in SUBMERGED else name
        if recipe.order == 2 and name != "elevation_linear" and isinstance(variable, WaveSum):
            terms = variable.linear_waves(sample.sea, drawn, layer.place(ensemble.sites, column))
            detail = f"error in the first-order part of {subject}"
            yield reference.compare_terms(detail, terms.amplitude, name, waves, water, z)
            continue
        stretched = recipe.stretched and name in SUBMERGED
        field = reference.stretched_field if stretched else reference.linear_field
        expected, tolerance = field(name, waves, water, z, phasors)
        yield reference.compare_field(
            f"a sample of {subject} beside linear theory, {where}",
            sample.witnessed[layer][times],
            expected,
            tolerance,
            sample.layout.steps.get(name, 0.0),
            variable.description.units,
        )


# Methods without waves


class _Target(NamedTuple):
    """What the recipe expects of the sites whose factors are compared."""

    sites: Ints  # the first two are the pair
    energy: list[tuple[Array, float]]  # of each site: in each cell, and in the whole spectrum
    cross: Callable[[Ints], Complexes | None]  # the pair's covariance in some cells, if it is known

    @property
    def has_pair(self) -> bool:
        """Whether there are two sites, with energy enough in the band to be compared."""
        pair = self.energy[:2]
        return len(pair) == 2 and all(reference.is_resolved(e.sum(), whole) for e, whole in pair)


def _chosen_sites(count: int, partner: int) -> Ints:
    spread = np.linspace(0, count - 1, min(count, _MAX_SITES)).astype(int)
    return np.array(list(dict.fromkeys([0, partner, *spread.tolist()])))


def _compare_sea_factors(
    sample: Sample, systems: list[System], water: Water
) -> Iterator[Comparison]:
    lattice, recipe = sample.case.lattice, sample.ensemble.recipe
    expected = [reference.energies(system.spectrum, lattice.edges) for system in systems]
    by_system = np.array([cells for cells, _ in expected])
    axes = reference.coordinates_of(recipe)
    places = ((axes["y"][:, None] if recipe.grid else axes["y"]) * 1j + axes["x"]).ravel()
    # The neighbour along a grid's diagonal shows both spacings; among points, the nearest is taken.
    distance = np.abs(places - places[0])
    partner = int(np.where(distance > 0, distance, np.inf).argmin())
    if recipe.grid and min(recipe.grid.nx, recipe.grid.ny) > 1:
        partner = recipe.grid.nx + 1

    def cross(cells: Ints) -> Complexes | None:
        lag, freq = complex(places[0] - places[partner]), lattice.freq[cells]
        return reference.sea_cross_spectrum(systems, water, lag, freq, by_system[:, cells])

    sites = _chosen_sites(len(places), partner)
    total = by_system.sum(axis=0), sum(variance for _, variance in expected)
    yield from _compare_factors(sample, _Target(sites, [total] * len(sites), cross))
    yield from _compare_band(sample, systems, lattice.freq, expected)


def _compare_joint_factors(sample: Sample) -> Iterator[Comparison]:
    joint, lattice = sample.ensemble.inputs.joint, sample.case.lattice
    if joint is None:
        raise TypeError("a recipe without a sea has a joint process")

    def integrals(density: Array) -> tuple[Array, float]:
        return reference.energies(reference.tabulated(joint.freq, density), lattice.edges)

    sites = _chosen_sites(len(joint.names), min(1, len(joint.names) - 1))
    energy = [integrals(joint.csd[:, site, site].real) for site in sites]
    target = _Target(sites, energy, lambda cells: integrals(joint.csd[:, 0, 1])[0][cells])
    yield from _compare_factors(sample, target)
    yield from reference.compare_band(sample.ensemble.recipe, lattice.freq, lattice.edges)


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
    starts = reference.parts_of(len(freq))[:-1]
    for name, found, (cells, whole) in zip(names, energy.T, target.energy, strict=True):
        parts = np.add.reduceat(cells, starts)
        yield from reference.compare_energy(name, found, freq, parts, whole, sea=is_sea)
    if target.has_pair:
        scale = np.sqrt((target.energy[0][0] * target.energy[1][0]).clip(0))
        cells = reference.telling_cells(scale)
        if scale.any() and (expected := target.cross(cells)) is not None:
            pair = f"{names[0]} and {names[1]}"
            yield reference.compare_cross_spectrum(pair, cross[cells], expected, scale[cells])


def _compare_filter(
    sample: Sample, factor: Factor, target: _Target, names: list[str]
) -> Iterator[Comparison]:
    recipe, error = sample.ensemble.recipe, float(factor["error"])
    impulse, _ = impulse_response(factor, recipe.method.kind)
    cycles, is_sea = sample.case.lattice.freq * recipe.time.step, recipe.sea is not None
    for name, site, (energy, whole) in zip(names, target.sites, target.energy, strict=True):
        yield from reference.compare_filter(
            name, impulse[:, site], error, cycles, energy, whole, is_sea
        )
    if target.has_pair and (cross := target.cross(np.arange(len(cycles)))) is not None:
        detail = f"correlation of {names[0]} with {names[1]} a quarter of the mean period earlier"
        impulses = impulse[:, target.sites[0]], impulse[:, target.sites[1]]
        energies = target.energy[0][0], target.energy[1][0]
        yield reference.compare_correlation(detail, impulses, error, cycles, cross, energies)


CHECK = Check(lambda _: True, on_sample=_examine)
