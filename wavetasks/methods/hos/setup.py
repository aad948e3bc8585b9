"""The periodic domain, the solver and the start that a recipe gives a case."""

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.evolution.domain import Domain
from wavetasks.evolution.solver import Evolution
from wavetasks.evolution.start import draw_modes
from wavetasks.recipe.methods import Hos
from wavetasks.spectra.case import SeaCase

# Measured, in peak periods. In shallow water the bound waves are nearly free, and part from the
# free ones slowly: at kp h = 1.4 a ramp of 5 periods leaves 29% of them as false free waves.
SHORTEST_RAMP, _LONGEST_RAMP = 5, 20
_RAMP_TIMES_KH = 28


def evolution_of(ensemble: Ensemble, case: SeaCase) -> Evolution:
    """Return a new solver for a case. It allocates nothing until it is used."""
    section, sites = ensemble.recipe.method, ensemble.sites
    if not isinstance(section, Hos) or sites.spacing is None:
        raise TypeError("only the method hos, on a grid, evolves a sea")
    domain = Domain(sites.shape, sites.spacing, case.water.depth)
    ramp = section.ramp or default_ramp(case)
    return Evolution(case.sea, domain, section.order, ensemble.sampling.step, ramp)


def linear_start(ensemble: Ensemble, case: SeaCase, member: int, variances: Floats) -> Complexes:
    """Return the amplitude in m with which each mode of a member begins."""
    return draw_modes(variances, ensemble.random_stream(case, member), ensemble.recipe.amplitudes)


def default_ramp(case: SeaCase) -> float:
    """Return the time in s over which the nonlinear terms come in, unless the recipe gives one."""
    periods = _RAMP_TIMES_KH / (case.sea.peak_wavenumber * case.water.depth)
    return min(max(SHORTEST_RAMP, periods), _LONGEST_RAMP) / case.peak
