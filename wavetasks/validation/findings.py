"""What tasks find, in a form that can be merged and stays small however many cases there are."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from wavetasks.arrays import Array
from wavetasks.estimators.curves import Curves
from wavetasks.maxima.sums import Track, TrackSums
from wavetasks.validation.checks.independence import judge_digests, judge_signatures
from wavetasks.validation.checks.model import (
    Digests,
    Evidence,
    Extreme,
    Signatures,
    Topic,
    Tracked,
    WrongValues,
)
from wavetasks.validation.limits import Outcome, Tally
from wavetasks.validation.pooling import Pool
from wavetasks.validation.sample import Sample

Key = TypeVar("Key")
Sum = TypeVar("Sum", Tally, Pool, Curves, TrackSums)


class TallyKey(NamedTuple):
    """What tells a tally from the others of its case."""

    group: int
    check: str
    number: int


@dataclass
class CaseFindings:
    """The evidence on a case whose members are still being read."""

    tallies: dict[TallyKey, Tally] = field(default_factory=dict)
    signatures: dict[int, Array] = field(default_factory=dict)  # by member

    def merge(self, other: "CaseFindings") -> None:
        _add_up(self.tallies, other.tallies)
        self.signatures |= other.signatures


class CaseResult(NamedTuple):
    """A case's line in the report's overview."""

    strain: float = 0.0
    check: str = ""  # the one with that strain
    hs_ratio: float = math.nan


@dataclass
class Findings:
    """The evidence from any number of units."""

    several_cases: bool
    blocks: int = 0  # how many were read
    faults: dict[int, str] = field(default_factory=dict)  # by block
    wrong_blocks: set[int] = field(default_factory=set)
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # the worst of each check
    digests: list[Array] = field(default_factory=list)
    open_cases: dict[int, CaseFindings] = field(default_factory=dict)
    results: dict[int, CaseResult] = field(default_factory=dict)  # by case
    pools: dict[TallyKey, Pool] = field(default_factory=dict)
    curves: dict[int, Curves] = field(default_factory=dict)  # by case
    extremes: dict[Topic, Extreme] = field(default_factory=dict)
    tracks: dict[Track, TrackSums] = field(default_factory=dict)

    def add_evidence(self, sample: Sample, evidence: Iterable[Evidence]) -> None:
        """File what the checks say of one sample, or of one of its blocks."""
        of_case, counts = CaseFindings(), Counter[str]()
        for item in evidence:
            if isinstance(item, Outcome):
                self.add_outcome(item, sample.case.index)
            elif isinstance(item, Tally):
                name = item.expectation.name
                of_case.tallies[TallyKey(sample.group, name, counts[name])] = item
                counts[name] += 1
            elif isinstance(item, Signatures):
                of_case.signatures |= item.by_member
            elif isinstance(item, WrongValues):
                self.wrong_blocks.add(item.block)
            elif isinstance(item, Digests):
                self.digests.append(item.rows)
            elif isinstance(item, Extreme):
                self._add_extreme(item)
            elif isinstance(item, Tracked):
                _add_up(self.tracks, {item.track: item.sums})
            else:
                self.faults.setdefault(item.block, item.cause)
        self._add_case(sample.case.index, of_case)

    def add_outcome(self, outcome: Outcome, case: int | None = None) -> None:
        """Keep an outcome if it is the worst of its check so far."""
        if case is not None:
            self._add_result(case, CaseResult(outcome.strain, outcome.name))
            if self.several_cases and outcome.status != "skipped":
                outcome = replace(outcome, detail=f"case {case}, {outcome.detail}")
        earlier = self.outcomes.get(outcome.name, outcome)
        self.outcomes[outcome.name] = max(earlier, outcome, key=_severity)

    def _add_result(self, case: int, new: CaseResult) -> None:
        old = self.results.get(case, new)
        hs_ratio = new.hs_ratio if math.isnan(old.hs_ratio) else old.hs_ratio
        worse = new if new.strain > old.strain else old
        self.results[case] = worse._replace(hs_ratio=hs_ratio)

    def add_curves(self, sample: Sample, curves: Curves) -> None:
        """Add to the curves that the report shows of a sample's case."""
        _add_up(self.curves, {sample.case.index: curves})

    def _add_extreme(self, new: Extreme) -> None:
        if new.topic not in self.extremes or new.beats(self.extremes[new.topic]):
            self.extremes[new.topic] = new

    def _add_case(self, case: int, evidence: CaseFindings) -> None:
        self.open_cases.setdefault(case, CaseFindings()).merge(evidence)

    def close_cases(self, neg_log_alpha: float) -> None:
        """Judge the tallies so far. They must hold all members that will be read."""
        for case, evidence in sorted(self.open_cases.items()):
            for key, outcome in _judge_all(evidence.tallies, neg_log_alpha):
                self.add_outcome(outcome, case)
                if key.check == "hs" and outcome.value is not None and outcome.expected:
                    hs_ratio = (outcome.value / outcome.expected) ** 0.5
                    self._add_result(case, CaseResult(hs_ratio=hs_ratio))
                if self.several_cases:
                    _add_up(self.pools, {key: Pool.of(evidence.tallies[key])})
            for outcome in judge_signatures(evidence.signatures, neg_log_alpha):
                self.add_outcome(outcome, case)
        self.open_cases.clear()

    def close(self, neg_log_alpha: float) -> None:
        """Judge all that is left, once every unit has been merged."""
        self.close_cases(neg_log_alpha)
        pooled: dict[str, list[Outcome]] = defaultdict(list)
        for _, outcome in _judge_all(self.pools, neg_log_alpha):
            pooled[outcome.name].append(outcome)
        # The test over all cases says more than that of any one, unless that one failed.
        for name, outcomes in pooled.items():
            if (
                self.outcomes[name].status != "failed"
                and (best := max(outcomes, key=_severity)).status != "skipped"
            ):
                self.outcomes[name] = best
        if self.digests:
            self.add_outcome(judge_digests(np.concatenate(self.digests)))

    def merge(self, other: "Findings") -> None:
        self.blocks += other.blocks
        self.faults |= other.faults
        self.wrong_blocks |= other.wrong_blocks
        self.digests += other.digests
        _add_up(self.pools, other.pools)
        _add_up(self.curves, other.curves)
        _add_up(self.tracks, other.tracks)
        for extreme in other.extremes.values():
            self._add_extreme(extreme)
        for case, evidence in other.open_cases.items():
            self._add_case(case, evidence)
        for case, result in other.results.items():
            self._add_result(case, result)
        for outcome in other.outcomes.values():
            self.add_outcome(outcome)


def _severity(outcome: Outcome) -> tuple[bool, bool, bool, float]:
    """Rank outcomes for the summary: a failure first, and a weak pass only if there is no other."""
    return outcome.status == "failed", outcome.status != "skipped", not outcome.weak, outcome.strain


def _judge_all(
    sums: Mapping[TallyKey, Tally | Pool], neg_log_alpha: float
) -> Iterator[tuple[TallyKey, Outcome]]:
    """Judge each sum. Those of one check and group share its false-alarm rate."""
    counts = Counter((key.group, key.check) for key in sums)
    for key, total in sums.items():
        yield key, total.judge(neg_log_alpha + math.log(counts[key.group, key.check]))


def _add_up(totals: dict[Key, Sum], more: dict[Key, Sum]) -> None:
    for key, value in more.items():
        totals[key] = totals[key] + value if key in totals else value
