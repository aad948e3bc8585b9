"""The waves, the factors and the coordinates against the recipe's own numbers.

What depends on the case alone is compared in the case's first unit.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.recipe.model import Recipe
from wavetasks.validation.checks.model import Check
from wavetasks.validation.checks.recipe.factors import compare_joint_factors, compare_sea_factors
from wavetasks.validation.checks.recipe.waves import (
    compare_case_band,
    compare_member,
    compare_table,
    plain_waves,
)
from wavetasks.validation.limits import INFINITE_STRAIN, Outcome
from wavetasks.validation.reference.comparison import Comparison
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.given import compare_given, listed_waves
from wavetasks.validation.reference.modes import compare_modes
from wavetasks.validation.reference.sampling import (
    compare_coordinate,
    compare_times,
    coordinates_of,
)
from wavetasks.validation.reference.spectra import Record, System, energies, systems_of, water_of
from wavetasks.validation.sample import Sample

_TIMES_AT_ONCE = 2**18


def outcome_of(comparisons: Sequence[Comparison], name: str = "recipe") -> Outcome:
    """Return the first comparison that fails, since causes come before effects; or the first."""
    shown = next((item for item in comparisons if item.strain > 1), comparisons[0])
    return Outcome(
        name,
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
        water = water_of(sea, numbers, records)
        if sea.has_given_waves:
            files = {index: each.arrays() for index, each in ensemble.inputs.wave_lists.items()}
            listed = listed_waves(sea, numbers, files)
            comparisons += compare_given(plain_waves(sample.member_waves[0]), listed, water)
        elif is_first:
            systems = systems_of(sea, numbers, records)
            if sample.delivery.waves:
                comparisons += compare_table(sample, systems, water)
            elif sample.delivery.is_stationary:
                comparisons += compare_sea_factors(sample, systems, water)
            else:
                comparisons += _compare_start(sample, systems, water)
        if sample.delivery.waves:
            comparisons += compare_member(sample, water)
    elif is_first:
        comparisons += compare_joint_factors(sample)
    if is_first:
        comparisons += _compare_sampling(sample)
    if comparisons:
        yield outcome_of(comparisons)


def recipe_water(sample: Sample) -> Water:
    """Return the water of a sample's sea, from the recipe's own numbers."""
    if (sea := sample.ensemble.recipe.sea) is None:
        raise TypeError("a joint process has no water")
    return water_of(sea, _numbers(sample.ensemble, sample.case.index), _records(sample))


def _compare_start(sample: Sample, systems: list[System], water: Water) -> Iterator[Comparison]:
    """Compare the variances of the modes from which an evolving sea starts."""
    (factor,), lattice = sample.factors(sample.case), sample.case.lattice
    edges = lattice.edges[[0, -1]]
    if grid := sample.ensemble.recipe.grid:
        yield from compare_modes(factor["variance"], grid, systems, water, (edges[0], edges[1]))
    expected = [energies(system.spectrum, edges) for system in systems]
    yield from compare_case_band(sample, systems, lattice.freq, expected)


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
    yield compare_coordinate("the time step", steps, np.full(2, recipe.time.step), "s")
    if sample.case.index == 0:
        y = sites.row_y if recipe.grid else sites.column_y
        found = {"x": sites.column_x, "y": y, "z": np.array(sites.heights)}
        for axis, expected in coordinates_of(recipe).items():
            yield compare_coordinate(f"{axis} of the sites", found[axis], expected, "m")


def judge_coordinates(recipe: Recipe, read: Callable[[str, slice], Array]) -> Outcome:
    """Return the outcome for a store's times and places. `read` gives a part of one by name."""
    comparisons = [
        compare_times(recipe, part, read("time", as_slice(part)))
        for part in spans(range(recipe.time.samples), _TIMES_AT_ONCE)
    ]
    for axis, expected in coordinates_of(recipe).items():
        stored = read(axis, slice(None))
        comparisons.append(
            compare_coordinate(f"the stored coordinate {axis}", stored, expected, "m")
        )
    return outcome_of(comparisons)


CHECK = Check(lambda _: True, on_sample=_examine)
