"""Refusals that rest on the spectrum, and so cannot be made from the recipe's keys alone."""

import math

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.methods.registry import method_of
from wavetasks.recipe.fields import FIELDS
from wavetasks.recipe.responses import Morison
from wavetasks.spectra.case import JointCase, SeaCase

_LEAST_BAND_SHARE = 1e-6
_RESERVED_NAMES = (
    *FIELDS,
    *("wet", "case", "member", "time", "x", "y", "z", "point", "speed", "heading"),
    *("hs", "tp", "from_direction", "blocked_share"),
    *("target", "factors", "ledger", "validation"),
)


def check_feasible(ensemble: Ensemble) -> None:
    """Raise InputError if any case of the ensemble cannot be made."""
    for name in ensemble.recipe.responses_by_name:
        if name.lower() in (*_RESERVED_NAMES, *ensemble.inputs.cases):
            raise InputError(f"responses: the store has its own use for '{name}'. Rename it.")
    # No case is extreme in direction, which moving points and periodic domains depend on.
    by_direction = ensemble.sites.moving or ensemble.recipe.evolves
    for case in ensemble.cases if by_direction else ensemble.extreme_cases:
        try:
            if isinstance(case, JointCase):
                _check_joint(case)
            else:
                _check_sea(ensemble, case)
            method_of(ensemble).check(ensemble, case)
        except InputError as error:
            if len(ensemble.cases) == 1:
                raise
            raise InputError(f"case {case.index}: {error}") from None


def _check_joint(case: JointCase) -> None:
    shares = case.channel_shares
    if shares.min() < _LEAST_BAND_SHARE:
        raise InputError(
            f"joint.band {list(case.lattice.band)} holds none of the variance of "
            f"{case.cross_spectrum.names[shares.argmin()]}. Widen it, or leave that channel out."
        )


def _check_sea(ensemble: Ensemble, case: SeaCase) -> None:
    if case.band_share < _LEAST_BAND_SHARE:
        low, high = case.sea.default_band()
        raise InputError(
            f"sea.band {list(case.lattice.band)} holds none of the energy, which lies between "
            f"{low:.3g} and {high:.3g} Hz. Give the band in Hz, or leave it out."
        )
    if case.blocked_share > 1 - _LEAST_BAND_SHARE:
        raise InputError(
            "sea.current blocks all the waves: they are too short to advance against it. Check "
            "to_direction, which is where the water flows to, or give a lower speed."
        )
    bed = -case.water.depth
    for response in ensemble.recipe.responses:
        if isinstance(response, Morison) and math.isinf(bed):
            raise InputError(
                f"responses: the pile {response.name} stands on the bed. Give sea.depth in metres."
            )
    if ensemble.recipe.has_submerged_fields and min(ensemble.sites.heights) < bed:
        raise InputError(f"a z lies below the bed at {bed:g} m. Raise it.")
