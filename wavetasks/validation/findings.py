"""What tasks find, in a form that can be merged and stays small however many cases there are."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from wavetasks.arrays import Array
from wavetasks.estimators.curves import Curves
from wavetasks.validation.checks import independence
from wavetasks.validation.limits import Outcome, Tally
from wavetasks.validation.pooling import Pool

Key = TypeVar("Key")
Sum = TypeVar("Sum", Tally, Pool, Curves)


class Place(NamedTuple):
    """A tally's place among those of one case."""

    group: int
    check: str
    number: int


@dataclass
class CaseFindings:
    """Of a case whose members are still being read."""

    tallies: dict[Place, Tally] = field(default_factory=dict)
    signatures: dict[int, Array] = field(default_factory=dict)  # by member

    def merge(self, other: "CaseFindings") -> None:
        _add_up(self.tallies, other.tallies)
        self.signatures |= other.signatures


class CaseResult(NamedTuple):
    strain: float = 0.0
    check: str = ""
    hs_ratio: float = math.nan


@dataclass
class Findings:
    several_cases: bool
    blocks: int = 0
    faults: dict[int, str] = field(default_factory=dict)  # by block
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # the worst of each check
    digests: list[Array] = field(default_factory=list)
    open_cases: dict[int, CaseFindings] = field(default_factory=dict)
    results: dict[int, CaseResult] = field(default_factory=dict)  # by case
    pools: dict[Place, Pool] = field(default_factory=dict)
    curves: dict[int, Curves] = field(default_factory=dict)  # by case

    def add_outcome(self, outcome: Outcome, case: int | None = None) -> None:
        if case is not None:
            self._add_result(case, CaseResult(outcome.strain, outcome.name))
            if self.several_cases and outcome.status != "skipped":
                outcome = replace(outcome, detail=f"case {case}, {outcome.detail}")
        both = [self.outcomes.get(outcome.name, outcome), outcome]
        self.outcomes[outcome.name] = max(both, key=lambda o: (o.status != "skipped", o.strain))

    def _add_result(self, case: int, new: CaseResult) -> None:
        old = self.results.get(case, new)
        ratio = new.hs_ratio if math.isnan(old.hs_ratio) else old.hs_ratio
        self.results[case] = max(old, new, key=lambda each: each.strain)._replace(hs_ratio=ratio)

    def add_case(self, case: int, found: CaseFindings) -> None:
        self.open_cases.setdefault(case, CaseFindings()).merge(found)

    def close_cases(self, neg_log_alpha: float) -> None:
        """Judges the tallies so far. They must hold all members that will be read."""
        for case, found in sorted(self.open_cases.items()):
            # A check with several tallies shares its false alarms among them.
            siblings = Counter(place[:2] for place in found.tallies)
            for place, tally in found.tallies.items():
                outcome = tally.judge(neg_log_alpha + math.log(siblings[place[:2]]))
                self.add_outcome(outcome, case)
                if place.check == "hs" and outcome.value is not None and outcome.expected:
                    self._add_result(
                        case, CaseResult(hs_ratio=(outcome.value / outcome.expected) ** 0.5)
                    )
                if self.several_cases:
                    _add_up(self.pools, {place: Pool.of(tally)})
            for outcome in independence.phase_checks(found.signatures, neg_log_alpha):
                self.add_outcome(outcome, case)
        self.open_cases.clear()

    def merge(self, other: "Findings") -> None:
        self.blocks += other.blocks
        self.faults |= other.faults
        self.digests += other.digests
        _add_up(self.pools, other.pools)
        _add_up(self.curves, other.curves)
        for case, found in other.open_cases.items():
            self.add_case(case, found)
        for case, result in other.results.items():
            self._add_result(case, result)
        for outcome in other.outcomes.values():
            self.add_outcome(outcome)


def _add_up(totals: dict[Key, Sum], more: dict[Key, Sum]) -> None:
    for key, value in more.items():
        totals[key] = totals[key] + value if key in totals else value
