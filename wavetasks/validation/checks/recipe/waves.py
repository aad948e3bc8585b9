"""The tables, the drawn waves and a few stored samples of methods that have a list of waves."""

import itertools
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.variables.model import Layer, WaveSum
from wavetasks.ensemble.variables.stretched import Stretched
from wavetasks.numerics.indexing import as_slice
from wavetasks.recipe.fields import AT_SURFACE, SUBMERGED
from wavetasks.validation.reference.comparison import EXACT, Comparison
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.directions import compare_directions, energetic_cells
from wavetasks.validation.reference.draws import (
    STRATA,
    PlaneWaves,
    compare_amplitudes,
    compare_blocking,
    compare_dispersion,
    compare_draw,
)
from wavetasks.validation.reference.fields import (
    compare_field,
    compare_terms,
    linear_field,
    phasors_at,
    steady_part,
    stretched_field,
)
from wavetasks.validation.reference.sampling import height_of
from wavetasks.validation.reference.spectra import (
    System,
    compare_band,
    compare_energy,
    energies,
    parts_of,
)
from wavetasks.validation.sample import Sample
from wavetasks.waves.components import Waves, WaveTable, wave_table

_TIMES = np.array([0.0, 0.3, 0.7, 1.0])  # of the stored samples, as fractions of the record


def compare_case_band(
    sample: Sample, systems: list[System], freq: Floats, expected: list[tuple[Array, float]]
) -> Iterator[Comparison]:
    whole = sum(variance for _, variance in expected)
    share = sum(float(parts.sum()) for parts, _ in expected) / whole if whole else None
    measured = any(system.record for system in systems)
    edges = sample.case.lattice.edges
    return compare_band(sample.ensemble.recipe, freq, edges, share, measured)


def plain_waves(waves: Waves, cells: slice = slice(None)) -> PlaneWaves:
    return PlaneWaves(waves.omega[cells], waves.kx[cells], waves.ky[cells], waves.amplitude[cells])


def compare_table(sample: Sample, systems: list[System], water: Water) -> Iterator[Comparison]:
    """Compare the table that the case's waves are drawn from, and the draw of member 0."""
    case = sample.sea
    table, freq = wave_table(case.sea, case.lattice), case.lattice.freq
    edges = case.lattice.edges[parts_of(len(freq))]
    expected = [energies(system.spectrum, edges) for system in systems]
    unblocked = table.energy
    if water.flows and water.doppler:
        unblocked = case.sea.system_energy(case.lattice.edges)
    for index, (system, energy) in enumerate(zip(systems, unblocked, strict=True)):
        subject = f"the waves of system {index}" if len(systems) > 1 else "the waves"
        yield from compare_energy(subject, energy, freq, *expected[index])
        if energy.any():
            cells = energetic_cells(energy)
            rows = table.row[index, cells]
            yield from compare_directions(subject, system, freq[cells], table.quantiles, rows)
            if water.flows and water.doppler:
                # Blocking is mostly in the tail, so cells are spread over the band too.
                cells = np.union1d(cells, parts_of(len(freq))[1:] - 1)
                cells = cells[energy[cells] > 0]
                quantiles = table.quantiles[table.row[index, cells]]
                kept = table.energy[index, cells] / energy[cells]
                yield compare_blocking(freq[cells], quantiles, kept, water)
    waves = sample.member_waves[0]
    if sample.ensemble.condition and sample.delivery.waves:
        (waves,) = sample.delivery.waves(case, range(1), None)
    yield from compare_case_band(sample, systems, waves.omega / (2 * np.pi), expected)
    yield from _compare_draw(sample, table, waves, (table.energy == unblocked).all(axis=0))


def _compare_draw(
    sample: Sample, table: WaveTable, waves: Waves, is_whole: Array
) -> Iterator[Comparison]:
    """Compare the energy of all waves, and one run of frequencies at the peak wave by wave."""
    indices, energy = sample.case.lattice.indices, table.energy.sum(axis=0)
    fixed = sample.ensemble.recipe.amplitudes == "fixed"
    yield from compare_amplitudes(waves.amplitude, energy, fixed)

    start = indices[int(energy.argmax())] // STRATA * STRATA
    uniforms = sample.ensemble.random_stream(sample.case, 0).uniforms(range(start, start + STRATA))
    run = range(max(start, indices.start), min(start + STRATA, indices.stop))
    in_run, cells = as_slice(run, start), as_slice(run, indices.start)
    yield from compare_draw(
        plain_waves(waves, cells),
        uniforms[in_run],
        uniforms[:, 2].argsort()[in_run],
        table.energy[:, cells],
        table.quantiles[table.row[:, cells]],
        fixed,
        is_whole[cells],
    )


def _layers(sample: Sample) -> Iterator[Layer]:
    """Yield one layer of each field of the water. The levels take turns."""
    turn = sample.case.index + sample.region.member.start + sample.group
    by_name = itertools.groupby(sample.ensemble.layers, lambda layer: layer.name)
    for offset, (name, group) in enumerate(by_name):
        if name in AT_SURFACE or name in SUBMERGED:
            levels = list(group)
            yield levels[(turn + offset) % len(levels)]


def compare_member(sample: Sample, water: Water) -> Iterator[Comparison]:
    """Compare one member's wavelengths, and its fields at one site with the Airy formulas."""
    ensemble, recipe, (index, probe) = sample.ensemble, sample.ensemble.recipe, sample.witness
    row, column = int(sample.probes.y[probe]), int(sample.probes.x[probe])
    drawn = sample.member_waves[index]
    waves = plain_waves(drawn)
    yield from compare_dispersion(waves, water)

    times = (_TIMES * (len(sample.region.time) - 1)).astype(int)
    if recipe.stretched:  # a point above still water may be wet at no other time
        times = np.append(times, sample.witnessed[ensemble.layers[0]].argmax())
    phasors = phasors_at(recipe, waves, row, column, sample.region.time.start + times)
    where = f"member {sample.region.member[index]} at {ensemble.sites.label(row, column)}"
    for layer in _layers(sample):
        name, variable = layer.name, ensemble.variables[layer.name]
        z = height_of(recipe, column, layer.level)
        subject = f"{name} at z = {z:g} m" if name in SUBMERGED else name
        stretching = recipe.sea.stretching if recipe.sea and name in SUBMERGED else "none"
        if recipe.order == 2 and name != "elevation_linear":
            source = variable.source if isinstance(variable, Stretched) else variable
            z = z if stretching == "extrapolation" else min(z, 0.0)
            place = layer.place(ensemble.sites, column)
            place = place._replace(z=place.z if stretching == "extrapolation" else min(place.z, 0))
            if isinstance(source, WaveSum):
                terms = source.linear_waves(sample.sea, drawn, place)
                detail = f"error in the first-order part of {subject}"
                yield compare_terms(detail, terms.amplitude, name, waves, water, z)
                found, steady = source.steady(sample.sea, place.z), steady_part(name, water, z)
                yield Comparison(f"current in {subject}", float(found), float(steady), EXACT, "m/s")
            continue
        if stretching == "none":
            expected, tolerance = linear_field(name, waves, water, z, phasors)
        else:
            expected, tolerance = stretched_field(name, waves, water, z, phasors, stretching)
        yield compare_field(
            f"a sample of {subject} beside linear theory, {where}",
            sample.witnessed[layer][times],
            expected,
            tolerance,
            sample.layout.steps.get(name, 0.0),
            variable.description.units,
        )
