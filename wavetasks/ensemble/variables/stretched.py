"""Submerged fields that reach up to the moving surface, and are zero above it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.fields import WaterField
from wavetasks.ensemble.variables.model import Derived, Place, Summer
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.recipe.sea import Stretching
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.waves.wheeler import stretch, stretched_height

_CURRENT_BATCH = 2**16  # chosen: samples whose current is computed at once


@dataclass(frozen=True, eq=False)
class Stretched(Derived):
    """A field of the still water column, taken at the height that the stretching gives."""

    source: WaterField
    method: Stretching

    @classmethod
    def of(cls, source: WaterField, method: Stretching) -> Self:
        return cls(source.name, source.description, True, source, method)

    def derive(
        self, case: SeaCase, place: Place, elevation: Floats, fill_sum: Summer, out: Floats
    ) -> None:
        def fill_still(z: float, values: Floats) -> None:
            fill_sum(self.source, place._replace(z=z), values)

        if self.method == "wheeler":
            stretch(fill_still, place.z, elevation, case, out)
        else:
            fill_still(self._fixed_height(place.z), out)
        if self.source.axis and case.water.currents:
            self._add_current(case, place.z, elevation, out)
        out[elevation < np.float64(place.z)] = 0

    def source_heights(self, z: float, elevation: Floats, depth: float) -> Floats:
        """Return the height at which the source is taken for a wet point, for each elevation."""
        if self.method == "wheeler":
            return stretched_height(z, elevation, depth)
        return np.full(elevation.shape, self._fixed_height(z))

    def _fixed_height(self, z: float) -> float:
        """Return the height of the source under a surface that is level with still water."""
        return z if self.method == "extrapolation" else min(z, 0.0)

    def _add_current(self, case: SeaCase, z: float, elevation: Floats, out: Floats) -> None:
        """Add the current by its formula, since its profile is too sharp to interpolate."""
        if self.method != "wheeler":
            out += self.source.steady(case, z).astype(np.float32)
            return
        times_at_once = max(1, _CURRENT_BATCH // out[0].size)
        for times in map(as_slice, spans(range(len(out)), times_at_once)):
            heights = stretched_height(z, elevation[times].astype(float), case.water.depth)
            out[times] += self.source.steady(case, heights).astype(np.float32)

    def stds(self, case: Case, sites: Sites) -> list[float]:
        # In a trough, a point at any height can take the value of the surface.
        sea = as_sea(case)
        highest_wet = min(max(0.0, *sites.heights), 2 * sea.sea.hs)
        return [self.source.largest_std(sea, self._fixed_height(highest_wet))]
