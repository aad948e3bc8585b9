"""The levels of a grid's submerged fields at second order, which share the work on each pair."""

from collections.abc import Iterable

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.fields import WaterField
from wavetasks.ensemble.variables.model import Layer
from wavetasks.kernels.bound import sum_with_bins
from wavetasks.kernels.bound_layers import SubmergedField, layer_bins
from wavetasks.kernels.choice import is_off_lattice
from wavetasks.numerics.indexing import Region, spans
from wavetasks.recipe.fields import SUBMERGED
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.bound import bound_field, bound_pressure
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import elevation

_SHARED_BYTES = 2**26  # chosen: of the spectra of one member that are held at once
_MOST_SITES = 256  # chosen: on more, transforms in space are faster
_FEWEST_LAYERS = 4  # chosen


def shared_groups(ensemble: Ensemble, case: SeaCase) -> list[list[Layer]]:
    """Return the runs of layers that are made together. Each has some fields at some levels.

    They follow from the whole grid, and not from a block, so that values do not depend on chunks.
    """
    sites = ensemble.sites
    layers = [each for each in ensemble.layers if each.level is not None and each.name in SUBMERGED]
    if (
        not case.n_interacting
        or ensemble.recipe.stretched
        or is_off_lattice(case, sites)
        or sites.count > _MOST_SITES
    ):
        return []
    at_once, levels = _SHARED_BYTES // (8 * _bin_count(case) * sites.count), len(sites.heights)
    if min(at_once, len(layers)) < _FEWEST_LAYERS:
        return []
    if at_once >= levels:
        parts = list(spans(range(len(layers)), at_once // levels * levels))
    else:
        parts = [p for field in spans(range(len(layers)), levels) for p in spans(field, at_once)]
    return [layers[part.start : part.stop] for part in parts]


def held_values(ensemble: Ensemble, case: SeaCase) -> int:
    """Return how many values of 4 bytes are held for each site and member."""
    layers = max(map(len, shared_groups(ensemble, case)), default=0)
    return layers * 2 * _bin_count(case)


def _bin_count(case: SeaCase) -> int:
    """Return the number of complex FFT bins up to the highest sum frequency."""
    return 2 * (case.lattice.indices.start + case.n_interacting)


class SharedPairs:
    """The spectra of the group of layers that is being made, for the members of one region."""

    def __init__(self, ensemble: Ensemble, region: Region) -> None:
        self._ensemble, self._window = ensemble, region.window
        self._bins: dict[tuple[int, int], dict[Layer, Complexes]] = {}
        self._groups: dict[int, dict[Layer, list[Layer]]] = {}

    def fill(self, case: SeaCase, member: int, waves: Waves, layer: Layer, out: Floats) -> bool:
        """Fill `out` (time, y, x) if the layer is in a group, and return whether it is."""
        ensemble, sites = self._ensemble, self._ensemble.sites
        if case.index not in self._groups:
            groups = shared_groups(ensemble, case)
            self._groups[case.index] = {each: group for group in groups for each in group}
        if not (group := self._groups[case.index].get(layer)):
            return False
        if layer not in (held := self._bins.setdefault((case.index, member), {})):
            held |= zip(group, self._group_bins(case, waves, group), strict=True)
        field, place = _field(ensemble, layer.name), layer.place(sites, 0)
        free = field.linear_waves(case, waves, place)
        sum_with_bins(free, held.pop(layer), case.lattice, sites, self._window, out)
        out += np.float32(field.steady(case, place.z))
        return True

    def _group_bins(self, case: SeaCase, waves: Waves, group: list[Layer]) -> Iterable[Complexes]:
        sites = self._ensemble.sites
        fields = [_field(self._ensemble, name) for name in dict.fromkeys(e.name for e in group)]
        heights = list(dict.fromkeys(layer.place(sites, 0).z for layer in group))
        described = [
            SubmergedField(f.transfer, f.name in ("w", "az"), f.second_order is bound_pressure)
            for f in fields
        ]
        bound = bound_field(elevation, case, waves, 0.0)
        bins = layer_bins(bound, described, heights, sites, self._window)
        return (of_level for of_field in bins for of_level in of_field)


def _field(ensemble: Ensemble, name: str) -> WaterField:
    if not isinstance(field := ensemble.variables[name], WaterField):
        raise TypeError(f"{name} is no field of the still water column")
    return field
