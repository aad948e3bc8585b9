"""From merged findings to one verdict on an ensemble."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.planning.layout import Layout
from wavetasks.text import counted
from wavetasks.validation.limits import STATISTICAL_CHECKS, Outcome, skipped

if TYPE_CHECKING:
    from wavetasks.validation.findings import Findings

_ALWAYS_LISTED = ("every record", "spectrum", "skewness", "kurtosis", "independence")


@dataclass(frozen=True)
class Verdict:
    checks: Sequence[Outcome]
    damaged_blocks: Sequence[int]
    false_alarm_rate: float
    # For the report: "CASE/name" for the curves of a case, and "cases/name" for the overview.
    curves: Mapping[str, Array] = field(default_factory=dict, compare=False, repr=False)

    @property
    def failed(self) -> list[Outcome]:
        return [check for check in self.checks if check.status == "failed"]

    @property
    def passed(self) -> bool:
        return not self.failed

    def as_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "checks": [asdict(check) for check in self.checks],
            "damaged_blocks": list(self.damaged_blocks),
            "false_alarm_rate": self.false_alarm_rate,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        checks = [Outcome(**check) for check in content["checks"]]
        return cls(checks, content["damaged_blocks"], content["false_alarm_rate"])


def judge(
    ensemble: Ensemble,
    layout: Layout,
    parts: Iterable["Findings"],
    other_faults: Sequence[str] = (),
) -> Verdict:
    """`other_faults` are what is wrong with a store outside its blocks."""
    # The checks need Numba, which `status` should not wait for.
    from wavetasks.validation.checks.independence import copies_check
    from wavetasks.validation.checks.moments import as_height
    from wavetasks.validation.findings import Findings
    from wavetasks.validation.survey import neg_log_alpha

    findings = Findings(len(ensemble.cases) > 1)
    for part in parts:
        findings.merge(part)
    if findings.blocks != layout.blocks:
        raise RuntimeError(f"{findings.blocks} blocks were examined, not {layout.blocks}")
    least = neg_log_alpha(ensemble, layout)
    findings.close_cases(least)
    siblings = Counter(place[:2] for place in findings.pools)
    for place, pool in findings.pools.items():
        findings.add_outcome(pool.judge(least + math.log(siblings[place[:2]])))
    if findings.digests:
        findings.add_outcome(copies_check(np.concatenate(findings.digests)))
    level = "variance" if ensemble.recipe.by_channel and ensemble.cases[0].variance else "hs"
    checks = [
        as_height(findings.outcomes.get(name) or skipped(name, "too little could be read"))
        for name in dict.fromkeys([*STATISTICAL_CHECKS, *findings.outcomes])
        if name in findings.outcomes or name in (*_ALWAYS_LISTED, level)
    ]
    integrity = _integrity(ensemble, layout, findings.faults, other_faults)
    rate = ensemble.recipe.validation.false_alarm_rate
    return Verdict([integrity, *checks], sorted(findings.faults), rate, _curves(findings))


def _curves(findings: "Findings") -> dict[str, Array]:
    arrays = {
        f"{case}/{name}": values
        for case, curves in findings.curves.items()
        for name, values in curves.arrays().items()
    }
    if findings.several_cases and findings.results:
        cases = sorted(findings.results)
        columns = cases, *zip(*(findings.results[case] for case in cases), strict=True)
        names = "index", "strain", "check", "hs_ratio"
        arrays |= {
            f"cases/{name}": np.array(each) for name, each in zip(names, columns, strict=True)
        }
    return arrays


def _integrity(
    ensemble: Ensemble, layout: Layout, faults: dict[int, str], others: Sequence[str]
) -> Outcome:
    complaints = list(others)
    if faults:
        block = min(faults)
        members = layout.region(block).member
        whose = f"members {members[0]} to {members[-1]}" if members[1:] else f"member {members[0]}"
        complaints.append(f"block {block} ({whose}) {faults[block]}")
    if len(faults) > 1:
        complaints.append(f"{len(faults):,} of {layout.blocks:,} blocks are damaged")
    if complaints:
        return Outcome("integrity", "failed", "; ".join(complaints))
    return Outcome("integrity", "passed", f"{counted(layout.blocks, 'block')} read back whole")


def figures(check: Outcome) -> tuple[str, str]:
    """The value and its limits as text, with enough digits to tell them apart."""
    if check.value is None or check.low is None or check.high is None:
        return "", ""
    size, width = max(abs(check.low), abs(check.high)), check.high - check.low
    digits = 3 + min(3, max(0, math.floor(math.log10(size / width)))) if width > 0 else 3
    value, low, high = (f"{each:.{digits}g}" for each in (check.value, check.low, check.high))
    return f"{value} {check.units}".strip(), f"{low} to {high}"
