"""Statistics pooled over cases. A thousand cases of one member each say little singly, and much
together."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.validation.limits import Expectation, Outcome, TailBound, Tally

_POOLED = 16  # a check's last statistics, which are its broadest


@dataclass(frozen=True, eq=False)
class Pool:
    """Deviations in standard errors, signed so that "too much of what is expected" is positive."""

    like: Expectation  # of the first case
    cases: Floats
    deviation: Floats
    slack: Floats
    scale: Floats

    @classmethod
    def of(cls, tally: Tally) -> "Pool":
        theory, members = tally.guarded_theory, tally.members
        error = np.sqrt(theory.scatter.variance / members)
        weight = np.divide(1, error, out=np.zeros_like(error), where=error > 0)
        deviation = (tally.total / members - theory.expected) * np.where(theory.expected < 0, -1, 1)
        columns = error, deviation, theory.slack, theory.scatter.scale / members
        rows = np.zeros((4, _POOLED))
        kept = (np.array(columns) * weight)[:, -_POOLED:]
        rows[:, -kept.shape[1] :] = kept
        return cls(theory, *rows)

    def __add__(self, other: "Pool") -> "Pool":
        sums = self.cases + other.cases, self.deviation + other.deviation, self.slack + other.slack
        return Pool(self.like, *sums, np.maximum(self.scale, other.scale))

    def judge(self, neg_log_alpha: float) -> Outcome:
        root, count = np.sqrt(np.maximum(self.cases, 1)), max(1, round(self.cases.max()))
        labels = [""] * _POOLED + [
            self.like.labels[at] for at in range(len(self.like.labels))[-_POOLED:]
        ]
        theory = replace(
            self.like,
            labels=[
                f"standard errors over {count:,} cases, as in: {each}" for each in labels[-_POOLED:]
            ],
            units="",
            expected=np.zeros(_POOLED),
            scatter=TailBound(np.ones(_POOLED), self.scale / root),
            slack=self.slack / root,
            positive=False,
            log_multiplicity=self.like.log_multiplicity
            + (math.log(count) if self.like.degree > 2 else 0),
        )
        return theory.judge(self.deviation / root, 1, neg_log_alpha)
