"""A job in a few words, as the command line and the report show it."""

import math
from collections.abc import Iterator

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.recipe.methods import FixedLines, Harmonics
from wavetasks.spectra.lattice import mean_from_direction
from wavetasks.text import counted


def case_summary(ensemble: Ensemble, index: int) -> str:
    case = ensemble.cases[index]
    if case.joint:
        return "joint process"
    direction = round(mean_from_direction(case.sea, case.lattice)) % 360
    return f"Hs {case.sea.hs:.3g} m, Tp {1 / case.sea.peak:.3g} s, from {direction}°"


def ensemble_summary(ensemble: Ensemble) -> str:
    if len(ensemble.cases) == 1:
        return case_summary(ensemble, 0)
    heights = [case.sea.hs for case in ensemble.extreme_cases]
    return f"{len(ensemble.cases):,} cases, Hs {min(heights):.3g} to {max(heights):.3g} m"


def size_summary(ensemble: Ensemble) -> str:
    recipe = ensemble.recipe
    where = counted(ensemble.sites.count, "channel" if recipe.joint else "point")
    if recipe.grid:
        where = f"{recipe.grid.nx} x {recipe.grid.ny} points"
    return (
        f"{counted(recipe.members, 'member')} of {where} x {counted(recipe.time.samples, 'sample')}"
    )


def ensemble_facts(ensemble: Ensemble) -> Iterator[tuple[str, str]]:
    """Of the case that is dearest to make."""
    case = ensemble.extreme_cases[0]
    lattice = case.lattice
    if len(ensemble.cases) > 1:
        yield "cases", f"differ in {', '.join(ensemble.case_columns)}; the dearest is {case.index}"
    for index, record in ensemble.measured.items() if "record" not in ensemble.case_columns else ():
        if record.time:
            yield "record", f"system {index}: {record.time} UTC"
    if not case.joint:
        yield "depth", "deep" if math.isinf(case.sea.depth) else f"{case.sea.depth:g} m"
    held = f", {case.variance / case.sea.variance:.1%} of the energy" if case.sea.variance else ""
    yield "band", f"{lattice.band[0]:.3g} to {lattice.band[1]:.3g} Hz{held}"
    yield "method", f"{ensemble.recipe.method.kind}, {_method_summary(ensemble, case)}"
    if case.n_interacting:
        top = min(case.cutoff, lattice.band[1])
        yield (
            "order",
            f"2, from all pairs of {counted(case.n_interacting, 'wave')} up to {top:.3g} Hz",
        )


def _method_summary(ensemble: Ensemble, case: Case) -> str:
    if isinstance(method := ensemble.recipe.method, FixedLines | Harmonics):
        return counted(method.components, "component")
    if ensemble.recipe.streamed:
        from wavetasks.methods.filters.design import describe, design

        return describe(design(ensemble, case))
    return f"{len(case.lattice.indices):,} frequencies, repeats after {case.lattice.period:,.6g} s"
