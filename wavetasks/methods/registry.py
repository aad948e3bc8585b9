"""The method that each `method.kind` of a recipe stands for."""

from collections.abc import Iterator
from typing import NamedTuple

from wavetasks.ensemble.model import Ensemble
from wavetasks.methods import cholesky, given, harmonics, plane_waves
from wavetasks.methods.filters import method as filters
from wavetasks.methods.hos import method as hos
from wavetasks.methods.model import (
    NO_CHECKPOINTS,
    Checkpoints,
    Factor,
    FactorSource,
    Layers,
    Method,
)
from wavetasks.numerics.indexing import Region
from wavetasks.spectra.case import Case
from wavetasks.spectra.lattice import Lattice


class _Entry(NamedTuple):
    for_sea: Method
    for_joint: Method | None = None  # if it is another


_METHODS = {
    "plane-waves": _Entry(plane_waves.ON_LATTICE),
    "equal-energy": _Entry(plane_waves.EQUAL_ENERGY, harmonics.EQUAL_ENERGY),
    "equal-frequency": _Entry(plane_waves.EQUAL_FREQUENCY, harmonics.EQUAL_FREQUENCY),
    "cholesky": _Entry(cholesky.METHOD),
    "harmonics": _Entry(harmonics.JITTERED),
    "filter": _Entry(filters.FILTER),
    "regression": _Entry(filters.REGRESSION),
    "arma": _Entry(filters.ARMA),
    "hos": _Entry(hos.METHOD),
}


def method_of(ensemble: Ensemble) -> Method:
    """Return the method that makes an ensemble."""
    if ensemble.recipe.has_given_waves:
        return given.METHOD
    entry = _METHODS[ensemble.recipe.method.kind]
    return entry.for_joint if ensemble.recipe.joint and entry.for_joint else entry.for_sea


def realize(
    ensemble: Ensemble,
    region: Region,
    factors: FactorSource,
    checkpoints: Checkpoints = NO_CHECKPOINTS,
) -> Layers:
    """Yield each layer of a region in turn, as (case, member, time, y, x)."""
    return method_of(ensemble).realize(ensemble, region, factors, checkpoints)


def band_of(case: Case, band: int, bands: int) -> Lattice:
    """Return one of `bands` nearly equal parts of a case's frequencies."""
    indices = case.lattice.indices
    start, stop = len(indices) * band // bands, len(indices) * (band + 1) // bands
    return case.lattice.part(indices[start:stop])


def factors_on_demand(ensemble: Ensemble, bands: int) -> FactorSource:
    """Return a source that computes factors when they are needed, in place of a store."""

    def factors(case: Case) -> Iterator[Factor]:
        for band in range(bands):
            yield method_of(ensemble).factor(ensemble, case, band_of(case, band, bands))

    return factors
