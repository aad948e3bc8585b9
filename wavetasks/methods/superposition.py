"""Every variable of an ensemble, from the waves of its members."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Derived, Layer, Place, WaveSum
from wavetasks.ensemble.variables.nonlinear import ModelOutput
from wavetasks.kernels.choice import choose_kernel, sum_waves
from wavetasks.methods.model import Layers
from wavetasks.methods.point_models import model_layers
from wavetasks.methods.shared_pairs import SharedPairs
from wavetasks.numerics.geometry import Sampling
from wavetasks.numerics.indexing import Region, Window, as_slice
from wavetasks.spectra.case import SeaCase, as_sea
from wavetasks.waves.components import Waves

WavesOf = Callable[[SeaCase], Iterable[Waves]]

_MOST_KEPT_WAVES = 2**19  # chosen: 20 MB


def sum_layers(ensemble: Ensemble, region: Region, waves_of: WavesOf) -> Layers:
    """Yield each layer of a region. `waves_of` gives the waves of its members in one case."""
    elevation, shared = None, SharedPairs(ensemble, region)
    frequencies = len(ensemble.slowest_case.lattice.indices)
    is_small = len(region.case) * len(region.member) * frequencies <= _MOST_KEPT_WAVES
    if is_small and len(ensemble.layers) > 1:
        waves_of = _remembering(waves_of)
    modelled: dict[str, Floats] = {}
    for layer in ensemble.layers:
        if isinstance(variable := ensemble.variables[layer.name], ModelOutput):
            if layer.name not in modelled:
                modelled |= model_layers(ensemble, variable.model, region, waves_of)
            yield layer, modelled.pop(layer.name)
            continue
        # No NaN fill here: every kernel writes all of its window, and tests hold them to that.
        values = np.empty(region.shape, np.float32)
        elevation = values if elevation is None else elevation
        for index, surfaces, outs in zip(region.case, elevation, values, strict=True):
            case = as_sea(ensemble.cases[index])
            members = zip(region.member, waves_of(case), surfaces, outs, strict=True)
            for member, waves, surface, out in members:
                if not shared.fill(case, member, waves, layer, out):
                    fill_layer(ensemble, case, waves, layer, region.window, surface, out)
        yield layer, values


def _remembering(waves_of: WavesOf) -> WavesOf:
    """Return a source that draws the members of a case once, and not again for each layer."""
    drawn: dict[int, list[Waves]] = {}

    def kept(case: SeaCase) -> list[Waves]:
        if case.index not in drawn:
            drawn[case.index] = list(waves_of(case))
        return drawn[case.index]

    return kept


def fill_layer(
    ensemble: Ensemble,
    case: SeaCase,
    waves: Waves,
    layer: Layer,
    window: Window,
    elevation: Floats,
    out: Floats,
) -> None:
    """Fill `out` (time, y, x) with one layer of one member."""
    variable = ensemble.variables[layer.name]
    for place, part in _columns_by_place(ensemble, layer, window):
        columns = as_slice(part.x, window.x.start)
        fill_sum = partial(_fill_sum, case, ensemble.sampling, waves, part)
        if isinstance(variable, WaveSum):
            fill_sum(variable, place, out[..., columns])
            if steady := np.float32(variable.steady(case, place.z)):
                out[..., columns] += steady
        elif isinstance(variable, Derived):
            variable.derive(case, place, elevation[..., columns], fill_sum, out[..., columns])
        else:
            raise TypeError(f"{variable.name} cannot be made from waves")


def sum_field(
    case: SeaCase, sampling: Sampling, waves: Waves, variable: WaveSum, place: Place
) -> Floats:
    """Return a variable at all sites and times of any sampling; shape (time, y, x)."""
    shape = sampling.samples, *sampling.sites.shape
    out = np.empty(shape, np.float32)
    _fill_sum(case, sampling, waves, Window(*map(range, shape)), variable, place, out)
    return np.asarray(out + np.float32(variable.steady(case, place.z)))


def _fill_sum(
    case: SeaCase,
    sampling: Sampling,
    waves: Waves,
    window: Window,
    variable: WaveSum,
    place: Place,
    out: Floats,
) -> None:
    free, bound = variable.terms(case, waves, place)
    sum_waves(choose_kernel(case, sampling), free, bound, case.lattice, sampling, window, out)


def _columns_by_place(
    ensemble: Ensemble, layer: Layer, window: Window
) -> Iterator[tuple[Place, Window]]:
    """Cut a window into runs of columns in which a layer has one height and one course."""
    sites = ensemble.sites
    if sites.kind != "point" or not ensemble.variables[layer.name].depends_on_place:
        yield layer.place(sites, window.x.start), window
        return
    for place, run in itertools.groupby(window.x, partial(layer.place, sites)):
        columns = list(run)
        yield place, window._replace(x=range(columns[0], columns[-1] + 1))
