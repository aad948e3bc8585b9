"""The report of an ensemble, from its job and its verdict."""

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.planning.summary import case_summary, ensemble_facts, size_summary
from wavetasks.planning.warnings import cautions
from wavetasks.report.drawing import Arrays
from wavetasks.report.overview import overview
from wavetasks.report.page import Section, panels, render_page
from wavetasks.validation.verdict import Verdict


def ensemble_page(ensemble: Ensemble, verdict: Verdict) -> str:
    parts: dict[str, dict[str, np.ndarray]] = {}
    for key, values in verdict.curves.items():
        part, _, name = key.partition("/")
        parts.setdefault(part, {})[name] = values
    sections = [_overview(ensemble, parts.pop("cases"))] if "cases" in parts else []
    for index in sorted(map(int, parts)):
        title = (f"Case {index}: " if len(ensemble.cases) > 1 else "") + case_summary(
            ensemble, index
        )
        sections.append(Section(title, panels(parts[str(index)])))
    facts = [
        ("size", size_summary(ensemble)),
        *ensemble_facts(ensemble),
        ("seed", str(ensemble.recipe.seed)),
        ("chance that correct data fails", f"at most {100 * verdict.false_alarm_rate:g}%"),
    ]
    return render_page(ensemble.recipe.name, facts, sections, verdict.checks, cautions(ensemble))


def _overview(ensemble: Ensemble, cases: Arrays) -> Section:
    seas = [ensemble.cases[index].sea for index in cases["index"]]
    states = {"hs": np.array([s.hs for s in seas]), "tp": np.array([1 / s.peak for s in seas])}
    return Section("Overview", list(overview({**cases, **states})))
