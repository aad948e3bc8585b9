"""Statistics pooled over cases: a thousand cases of one member say little singly, much together."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.validation.limits import Expectation, Outcome, TailBound, Tally

_POOLED = 16  # a check's last statistics, which are its broadest


@dataclass(frozen=True, eq=False)
class Pool:
    """Sums over cases of each statistic's deviation and allowances, in its standard errors.

    Deviations are signed so that more of what is expected counts as positive.
    """

    template: Expectation  # of the first case
    cases: Floats  # how many had the statistic
    deviation: Floats
    bias_allowance: Floats
    scale: Floats  # the largest of any case, and not a sum

    @classmethod
    def of(cls, tally: Tally) -> "Pool":
        """Return the pool of one case."""
        expectation = tally.widened_expectation
        error = np.sqrt(expectation.tail.variance / tally.members)
        weight = np.divide(1, error, out=np.zeros_like(error), where=error > 0)
        deviation = (tally.mean - expectation.expected) * np.where(expectation.expected < 0, -1, 1)
        scale = expectation.tail.scale / tally.members
        last = (np.array([error, deviation, expectation.bias_allowance, scale]) * weight)[
            :, -_POOLED:
        ]
        return cls(expectation, *np.pad(last, ((0, 0), (_POOLED - last.shape[1], 0))))

    def __add__(self, other: "Pool") -> "Pool":
        return Pool(
            self.template,
            self.cases + other.cases,
            self.deviation + other.deviation,
            self.bias_allowance + other.bias_allowance,
            np.maximum(self.scale, other.scale),
        )

    def judge(self, neg_log_alpha: float) -> Outcome:
        template = self.template
        root, count = np.sqrt(np.maximum(self.cases, 1)), max(1, round(self.cases.max()))
        names = [template.labels[index] for index in range(len(template.labels))[-_POOLED:]]
        names = [""] * (_POOLED - len(names)) + names
        expectation = replace(
            template,
            labels=[f"standard errors over {count:,} cases, as in: {name}" for name in names],
            units="",
            expected=np.zeros(_POOLED),
            tail=TailBound(np.ones(_POOLED), self.scale / root),
            bias_allowance=self.bias_allowance / root,
            positive=False,
        )
        if template.degree > 2:
            multiplicity = template.log_multiplicity + math.log(count)
            expectation = replace(expectation, log_multiplicity=multiplicity)
        return expectation.judge(self.deviation / root, 1, neg_log_alpha)
