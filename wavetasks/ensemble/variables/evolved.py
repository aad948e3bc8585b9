"""The variables that only a sea which is stepped through time has."""

import math

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.fields import ELEVATION
from wavetasks.ensemble.variables.model import Description, Variable
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case, as_sea


class _SurfacePotential(Variable):
    def stds(self, case: Case, sites: Sites) -> list[float]:
        sea = as_sea(case)
        gain = sea.water.gravity / (2 * math.pi * sea.lattice.freq)
        return [math.sqrt(sea.energy @ gain**2)]


class _EnergyLost(Variable):
    at_each_site = False

    def stds(self, case: Case, sites: Sites) -> list[float]:
        return [0.1]  # with the default headroom, int16 then holds any share


SURFACE_POTENTIAL = _SurfacePotential(
    "surface_potential",
    Description("velocity potential on the moving surface, less its mean", "m2 s-1"),
    submerged=False,
)
ENERGY_LOST = _EnergyLost(
    "energy_lost",
    Description("share of the member's initial energy that the breaking guard has taken", "1"),
    submerged=False,
)


def frame_values(elevation: Floats, potential: Floats, lost: float) -> dict[str, Floats | float]:
    """Return the values of one frame by the names of their variables."""
    return {ELEVATION.name: elevation, SURFACE_POTENTIAL.name: potential, ENERGY_LOST.name: lost}
