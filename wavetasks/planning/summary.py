"""An ensemble in a few words, as the command line and the report show it."""

import math
from collections.abc import Iterator

from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.nonlinear import ModelOutput
from wavetasks.methods.registry import method_of
from wavetasks.spectra.case import Case, JointCase, SeaCase, as_sea
from wavetasks.spectra.current import DEFAULT_EXPONENT, DEFAULT_REFERENCE_DEPTH
from wavetasks.spectra.sea import mean_from_direction
from wavetasks.text import counted


def case_summary(case: Case) -> str:
    """Return the height, period and direction of a case."""
    if isinstance(case, JointCase):
        return "joint process"
    direction = round(mean_from_direction(case.sea, case.lattice)) % 360
    if (given := case.sea.given) and len(given.freq) == 1:
        return f"H {2 * given.amplitude[0]:.3g} m, T {1 / case.peak:.3g} s, from {direction}°"
    return f"Hs {case.sea.hs:.3g} m, Tp {1 / case.peak:.3g} s, from {direction}°"


def ensemble_summary(ensemble: Ensemble) -> str:
    """Return the summary of the one case, or the number of cases and their range of heights."""
    if len(ensemble.cases) == 1:
        return case_summary(ensemble.cases[0])
    heights = [as_sea(case).sea.hs for case in ensemble.extreme_cases]
    return f"{len(ensemble.cases):,} cases, Hs {min(heights):.3g} to {max(heights):.3g} m"


def size_summary(ensemble: Ensemble) -> str:
    """Return the numbers of members, sites and samples."""
    sites = ensemble.sites
    ny, nx = sites.shape
    where = f"{nx} x {ny} points" if sites.kind == "grid" else counted(sites.count, sites.kind)
    members, samples = ensemble.recipe.members, ensemble.sampling.samples
    return f"{counted(members, 'member')} of {where} x {counted(samples, 'sample')}"


def depth_text(depth: float) -> str:
    return "deep" if math.isinf(depth) else f"{depth:g} m"


def current_text(case: SeaCase) -> str:
    """Return a case's currents, and what they do to its waves."""
    parts = []
    for current in case.water.currents:
        profile = {
            "uniform": "uniform",
            "power-law": f"power law of {current.exponent or DEFAULT_EXPONENT:.3g}",
            "wind": f"wind-driven down to {current.reference_depth or DEFAULT_REFERENCE_DEPTH:g} m",
        }[current.profile]
        parts.append(f"{current.speed:.3g} m/s to {current.to_direction % 360:.4g}°, {profile}")
    effect = "no Doppler shift"
    if case.water.doppler:
        by = " by the surface speed" if case.water.doppler == "surface" else ""
        effect = f"Doppler shift{by}, {case.blocked_share:.1%} of the energy blocked"
    return f"{'; plus '.join(parts)}; {effect}"


def ensemble_facts(ensemble: Ensemble) -> Iterator[tuple[str, str]]:
    """Yield headings and texts that describe the case that takes longest to make."""
    case, inputs = ensemble.slowest_case, ensemble.inputs
    if len(ensemble.cases) > 1:
        yield "cases", f"differ in {', '.join(inputs.cases)}; case {case.index} takes longest"
    for index, spectrum in inputs.spectra.items():
        if spectrum.time and not inputs.records:
            yield "record", f"system {index}: {spectrum.time} UTC"
        if spectrum.site:
            yield "site", f"system {index}: {spectrum.site}"
    if isinstance(case, SeaCase):
        yield "depth", depth_text(case.water.depth)
        if case.water.currents:
            yield "current", current_text(case)
    if (sea := ensemble.recipe.sea) and ensemble.recipe.stretched:
        yield "stretching", sea.stretching

    low, high = case.lattice.band
    share = "" if case.is_flat else f", {case.band_share:.1%} of the energy"
    yield "band", f"{low:.3g} to {high:.3g} Hz{share}"
    yield "method", f"{ensemble.recipe.method.kind}, {method_of(ensemble).describe(ensemble, case)}"
    if isinstance(case, SeaCase) and case.n_interacting:
        waves = counted(case.n_interacting, "wave")
        yield "order", f"2, from all pairs of {waves} up to {min(case.cutoff, high):.3g} Hz"
    for name, variable in ensemble.variables.items():
        if isinstance(variable, ModelOutput) and name in ensemble.recipe.responses_by_name:
            course = variable.courses(ensemble.sites)[0]
            yield f"response {name}", variable.model.describe(as_sea(case), course)
