"""A job in a few words, as the command line and the report show it."""

import math
from collections.abc import Iterator

from wavetasks.job import Job
from wavetasks.spectra.lattice import mean_from_direction
from wavetasks.text import counted


def case_summary(job: Job, index: int) -> str:
    case = job.cases[index]
    direction = round(mean_from_direction(case.sea, case.lattice)) % 360
    return f"Hs {case.sea.hs:.3g} m, Tp {1 / case.sea.peak:.3g} s, from {direction}°"


def size_summary(job: Job) -> str:
    recipe = job.recipe
    where = counted(job.sites.count, "point")
    if recipe.grid:
        where = f"{recipe.grid.nx} x {recipe.grid.ny} points"
    return (
        f"{counted(recipe.members, 'member')} of {where} x {counted(recipe.time.samples, 'sample')}"
    )


def job_facts(job: Job) -> Iterator[tuple[str, str]]:
    case = job.cases[0]
    lattice = case.lattice
    for index, record in job.measured.items():
        if record.time:
            yield "record", f"system {index}: {record.time} UTC"
        if record.site:
            yield "site", f"system {index}: {record.site}"
    yield "depth", "deep" if math.isinf(case.sea.depth) else f"{case.sea.depth:g} m"
    held = f", {case.variance / case.sea.variance:.1%} of the energy" if case.sea.variance else ""
    yield "band", f"{lattice.band[0]:.3g} to {lattice.band[1]:.3g} Hz{held}"
    waves = f"{len(lattice.indices):,} frequencies, repeats after {lattice.period:,.6g} s"
    yield "method", f"{job.recipe.method.kind}, {waves}"
    if case.paired:
        top = min(case.cutoff, lattice.band[1])
        yield "order", f"2, from all pairs of {counted(case.paired, 'wave')} up to {top:.3g} Hz"
