"""The flag that says whether a point is in the water."""

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.model import Derived, Description, Place, Summer
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case, SeaCase


class Wet(Derived):
    """1 where the elevation reaches the point's height, and 0 elsewhere."""

    is_flag = True

    def derive(
        self, case: SeaCase, place: Place, elevation: Floats, fill_sum: Summer, out: Floats
    ) -> None:
        out[...] = elevation >= np.float64(place.z)

    def stds(self, case: Case, sites: Sites) -> list[float]:
        return []


WET = Wet(
    "wet",
    Description("1 where the point is in the water, 0 where it is above the surface", "1"),
    submerged=True,
)
