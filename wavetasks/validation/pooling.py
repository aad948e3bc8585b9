"""Statistics pooled over cases: a thousand cases of one member say little singly, much together."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.text import counted
from wavetasks.validation.limits import Expectation, Outcome, TailBound, Tally, skipped

_POOLED = 16  # a check's last statistics, which are its broadest


@dataclass(frozen=True, eq=False)
class Pool:
    """Sums over cases of each statistic, in which a case weighs one over its standard error.

    A statistic that is expected to be negative changes its sign, so that more of what is expected
    always counts as positive.
    """

    template: Expectation  # of the first case
    cases: Floats  # how many had the statistic
    weight: Floats
    observed: Floats
    expected: Floats
    bias_allowance: Floats
    scale: Floats  # the largest of any case, and not a sum

    @classmethod
    def of(cls, tally: Tally) -> "Pool":
        """Return the pool of one case."""
        expectation = tally.widened_expectation
        error = np.sqrt(expectation.tail.variance / tally.members)
        weight = np.divide(1, error, out=np.zeros_like(error), where=error > 0)
        sign = np.where(expectation.expected < 0, -1, 1)
        terms = (
            error,
            np.ones_like(error),
            sign * tally.mean,
            sign * expectation.expected,
            expectation.bias_allowance,
            expectation.tail.scale / tally.members,
        )
        sums = np.zeros((len(terms), _POOLED))
        last = (np.array(terms) * weight)[:, -_POOLED:]
        sums[:, -last.shape[1] :] = last
        return cls(expectation, *sums)

    def __add__(self, other: "Pool") -> "Pool":
        return Pool(
            self.template,
            self.cases + other.cases,
            self.weight + other.weight,
            self.observed + other.observed,
            self.expected + other.expected,
            self.bias_allowance + other.bias_allowance,
            np.maximum(self.scale, other.scale),
        )

    def judge(self, neg_log_alpha: float) -> Outcome:
        """Judge the weighted means over the cases, in the units of the statistics."""
        template, count = self.template, round(self.cases.max())
        (used,) = np.nonzero(self.weight)
        if not len(used):
            return skipped(template.name, "no case has any scatter")
        # Cases may differ in their statistics. The first one lends its names, as far as it has any.
        names = [
            template.labels[max(index - _POOLED, -len(template.labels))] for index in used.tolist()
        ]
        weight = self.weight[used]
        expectation = replace(
            template,
            labels=[f"mean of {counted(count, 'case')}; in the first, {name}" for name in names],
            expected=self.expected[used] / weight,
            tail=TailBound(self.cases[used] / weight**2, self.scale[used] / weight),
            bias_allowance=self.bias_allowance[used] / weight,
        )
        if template.degree > 2:
            multiplicity = template.log_multiplicity + math.log(count)
            expectation = replace(expectation, log_multiplicity=multiplicity)
        return expectation.judge(self.observed[used] / weight, 1, neg_log_alpha)
