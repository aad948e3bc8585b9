"""The two steps of every method: factor a band of frequencies, and realize a region from factors.

A method is a module with `factor` and `realize`, named in `_MODULES`.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from importlib import import_module
from typing import Protocol, cast

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.numerics.indexing import Region, Window
from wavetasks.planning.layout import Layout, lay_out
from wavetasks.planning.packing import pack, unpack
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.components import Factor

# Imported on use: Numba and FINUFFT take a second to load, and most plans need neither.
_MODULES = {
    "cholesky": "cholesky",
    **dict.fromkeys(["harmonics", "equal-energy", "equal-frequency"], "harmonics"),
    **dict.fromkeys(["filter", "regression", "arma"], "filters.method"),
}


class Method(Protocol):
    def factor(self, ensemble: Ensemble, case: Case, band: Lattice) -> Factor: ...

    def realize(
        self,
        ensemble: Ensemble,
        case: Case,
        bands: Iterable[Factor],
        members: range,
        window: Window,
        out: Floats,
    ) -> None:
        """Fills `out` (member, time, y, x) from the factors of all bands, lowest first."""


def method_of(ensemble: Ensemble) -> Method:
    module = "plane_waves" if ensemble.recipe.has_waves else _MODULES[ensemble.recipe.method.kind]
    return cast(Method, import_module(f"wavetasks.methods.{module}"))


def realize(
    ensemble: Ensemble, region: Region, factors: Callable[[Case], Iterable[Factor]]
) -> Iterator[tuple[Layer, Array]]:
    """Each layer of a region in turn, as (case, member, time, y, x)."""
    first, *others = ensemble.layers
    if others:
        factors = lru_cache(len(region.case))(lambda case, read=factors: list(read(case)))
    # No NaN fill here: every kernel writes all of its window, and tests hold them to that.
    elevation = np.empty(region.shape, np.float32)
    for index, out in zip(region.case, elevation, strict=True):
        case = ensemble.cases[index]
        method_of(ensemble).realize(
            ensemble, case, factors(case), region.member, region.window, out
        )
    yield first, elevation
    for layer in others:
        yield layer, _further_layer(ensemble, region, factors, layer, elevation)


def _further_layer(
    ensemble: Ensemble,
    region: Region,
    factors: Callable[[Case], Iterable[Factor]],
    layer: Layer,
    elevation: Floats,
) -> Floats:
    from wavetasks.methods.plane_waves import waves_of
    from wavetasks.methods.superposition import sum_layer

    values = np.empty(region.shape, np.float32)
    for index, surfaces, outs in zip(region.case, elevation, values, strict=True):
        case = ensemble.cases[index]
        members = waves_of(ensemble, case, factors(case), region.member)
        for waves, surface, out in zip(members, surfaces, outs, strict=True):
            sum_layer(ensemble, case, waves, layer, region.window, surface, out)
    return values


def factors_on_demand(
    ensemble: Ensemble, layout: Layout | None = None
) -> Callable[[Case], Iterable[Factor]]:
    """In place of those of a store."""
    bands = layout or lay_out(ensemble)

    def factors(case: Case) -> Iterable[Factor]:
        parts = (bands.band(case, band) for band in range(bands.bands))
        return (method_of(ensemble).factor(ensemble, case, part) for part in parts)

    return factors


def realize_whole(ensemble: Ensemble, layout: Layout) -> dict[str, Array]:
    """The whole ensemble in memory, as a store would give it back."""
    layers = realize(ensemble, ensemble.whole, factors_on_demand(ensemble, layout))
    steps = layout.steps
    return {
        layer.key: unpack(pack(values, steps[layer.name], layer.name), steps[layer.name])
        if steps
        else values
        for layer, values in layers
    }
