"""Submerged fields with Wheeler stretching."""

from dataclasses import dataclass
from typing import Self

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.fields import WaterField
from wavetasks.ensemble.variables.model import Derived, Place, Summer
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.waves.wheeler import stretch


@dataclass(frozen=True, eq=False)
class Stretched(Derived):
    """A linear field, taken at a height that moves with the surface."""

    source: WaterField

    @classmethod
    def of(cls, source: WaterField) -> Self:
        return cls(source.name, source.description, True, source)

    def derive(
        self, case: SeaCase, place: Place, elevation: Floats, fill_sum: Summer, out: Floats
    ) -> None:
        def fill_linear(z: float, values: Floats) -> None:
            fill_sum(self.source, place._replace(z=z), values)

        stretch(fill_linear, place.z, elevation, case, out)

    def stds(self, case: Case, sites: Sites) -> list[float]:
        # In a trough, a point at any height can take the value of the surface.
        return [self.source.largest_std(as_sea(case), 0.0)]
