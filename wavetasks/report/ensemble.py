"""The report of an ensemble, from its verdict."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.planning.summary import case_summary, ensemble_facts, size_summary
from wavetasks.planning.warnings import warnings_of
from wavetasks.report.overview import overview
from wavetasks.report.page import Section, panels, render_page
from wavetasks.spectra.case import as_sea
from wavetasks.validation.verdict import Verdict


def ensemble_page(ensemble: Ensemble, verdict: Verdict) -> str:
    """Return the report as one HTML page."""
    curves: dict[str, dict[str, Array]] = defaultdict(dict)
    for key, values in verdict.curves.items():
        part, _, name = key.partition("/")
        curves[part][name] = values

    sections = [_overview(ensemble, curves.pop("cases"))] if "cases" in curves else []
    for index in sorted(map(int, curves)):
        title = case_summary(ensemble.cases[index])
        if len(ensemble.cases) > 1:
            title = f"Case {index}: {title}"
        sections.append(Section(title, panels(curves[str(index)])))
    facts = [
        ("size", size_summary(ensemble)),
        *ensemble_facts(ensemble),
        ("seed", str(ensemble.recipe.seed)),
        ("chance that correct data fails", f"at most {100 * verdict.false_alarm_rate:g}%"),
    ]
    return render_page(ensemble.recipe.name, facts, sections, verdict.checks, warnings_of(ensemble))


def _overview(ensemble: Ensemble, results: Mapping[str, Array]) -> Section:
    seas = (as_sea(ensemble.cases[index]).sea for index in results["index"])
    hs, tp = np.array([(sea.hs, 1 / sea.peak) for sea in seas]).T
    return Section("Overview", list(overview({**results, "hs": hs, "tp": tp})))
