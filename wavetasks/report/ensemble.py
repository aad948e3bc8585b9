"""The report of an ensemble, from its verdict."""

from collections import defaultdict

import numpy as np

from wavetasks.arrays import Array
from wavetasks.dataset.coordinates import coordinates
from wavetasks.ensemble.model import Ensemble
from wavetasks.planning.summary import case_summary, ensemble_summary, size_summary
from wavetasks.planning.warnings import warnings_of
from wavetasks.report import extremes, variable_panels
from wavetasks.report.design_values import design_values
from wavetasks.report.drawing import Arrays
from wavetasks.report.overview import overview
from wavetasks.report.page import Section, panels, render_page
from wavetasks.report.provenance import Provenance, provenance_panels
from wavetasks.report.statement import statement
from wavetasks.validation.verdict import Verdict

_EARLIER_RELEASE = (
    "An earlier release validated this store. It kept no extremes, and marked no check as weak. "
    "`wavetasks validate` adds both."
)


def ensemble_page(
    ensemble: Ensemble, verdict: Verdict, provenance: Provenance | None = None
) -> str:
    """Return the report as one HTML page. Only an ensemble in a store has a `provenance`."""
    provenance = provenance or Provenance(ensemble.fingerprint, versions={}, validated="")
    curves: dict[str, dict[str, Array]] = defaultdict(dict)
    for key, values in verdict.curves.items():
        part, _, name = key.partition("/")
        curves[part][name] = values

    ends = curves["extremes"]
    extreme_panels = [
        *extremes.extremes_table(ensemble, ends, complete=not verdict.damaged_blocks),
        *extremes.highest_series(ensemble, ends),
        *extremes.kinematics_series(ensemble, ends),
        *extremes.response_series(ensemble, ends),
    ]
    is_outdated = not ends and not verdict.damaged_blocks
    sections = [Section("Extremes", extreme_panels, _EARLIER_RELEASE if is_outdated else "")]
    sections.append(design_values(ensemble, curves["maxima"], provenance.steps))
    if "cases" in curves:
        sections.append(_overview(ensemble, curves["cases"]))
    for index in sorted(int(part) for part in curves if part.isdecimal()):
        sections.append(_case_section(ensemble, index, curves[str(index)], ends))
    sections.append(Section("Provenance", provenance_panels(ensemble, provenance)))

    facts = [
        ("ensemble", ensemble_summary(ensemble)),
        ("size", size_summary(ensemble)),
        ("validated", provenance.validated or "at a time that was not recorded"),
        ("chance that correct data fails", f"at most {100 * verdict.false_alarm_rate:g}%"),
    ]
    opening = [Section("", statement(ensemble))]
    name, warnings = ensemble.recipe.name, warnings_of(ensemble)
    return render_page(name, facts, sections, verdict.checks, warnings, opening)


def _overview(ensemble: Ensemble, results: Arrays) -> Section:
    columns = coordinates(ensemble, time=range(0))
    states = {name: columns[name].values[results["index"]] for name in ("hs", "tp")}
    return Section("Overview", list(overview({**results, **states})))


def _case_section(ensemble: Ensemble, index: int, curves: Arrays, ends: Arrays) -> Section:
    title = case_summary(ensemble.cases[index])
    if len(ensemble.cases) > 1:
        title = f"Case {index}: {title}"
    else:
        title = f"Statistics: {title}"
        # Member 0's series goes with its surface. Alone it adds nothing to that of the highest
        # value, unless a short block cut that one.
        excerpt = ends.get(f"excerpt/{ensemble.layers[0].name}", ())
        if "surface" not in curves and np.size(excerpt) >= len(curves.get("series", ())):
            curves = {name: values for name, values in curves.items() if name != "series"}
    moving = [
        name for name in ensemble.variables if not extremes.is_negligible(ensemble, ends, name)
    ]
    return Section(
        title,
        [
            *panels(curves),
            *variable_panels.profiles(ensemble, curves, moving),
            *variable_panels.response_spectra(ensemble, curves),
        ],
        _scope(ensemble, curves),
    )


def _scope(ensemble: Ensemble, curves: Arrays) -> str:
    """Return which part of the store a case's spectrum and wave statistics describe."""
    if "spectrum" not in curves:
        return ""
    site = str(curves.get("site_label", "one site"))
    where = f"of {site}" if ensemble.inputs.joint else f"of the elevation at {site}"
    note = f"The spectrum and the statistics of waves are {where}, over all members."
    if ensemble.sites.count > 1 and not ensemble.inputs.joint:
        note += " Higher waves may occur elsewhere in the store."
    if ensemble.condition:
        note += " What the design condition added is taken away first."
    return note
