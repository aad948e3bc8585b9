"""How far a correct statistic may stray from its expectation, and whether an observed one has.

Limits come from theory, so they hold for one member as for a million. By Bernstein's inequality, a
quadratic form in Gaussian amplitudes exceeds its mean by sqrt(2 v x) + c x with a probability of at
most exp(-x), where v is its variance and c its largest term. Here x is called `neg_log_alpha`:
minus the logarithm of the false-alarm rate. A mean over correlated points strays no more than the
statistic of one point, so the limits of one point serve for it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy import sparse

from wavetasks.arrays import Array, Floats

Status = Literal["passed", "failed", "skipped"]

ROUNDING = 2e-4  # relative: covers float32 samples, and the accuracy of the kernels
INFINITE_STRAIN = 1e100  # JSON has no infinity


@dataclass(frozen=True)
class Outcome:
    """The result of a check, shown by the one of its statistics that came closest to its limits.

    The field names are stored keys.
    """

    name: str
    status: Status
    detail: str  # which statistic; or why the check failed or was skipped
    value: float | None = None
    expected: float | None = None
    low: float | None = None
    high: float | None = None
    units: str = ""
    strain: float = 0.0  # the deviation over the allowed deviation; above 1 fails
    weak: bool = False  # the limits are so wide that a pass rules out nothing


def skipped(name: str, reason: str) -> Outcome:
    return Outcome(name, "skipped", reason)


def bounded(name: str, detail: str, error: float, limit: float, units: str = "") -> Outcome:
    """Return the outcome for an error that chance has no part in."""
    status: Status = "passed" if error <= limit else "failed"
    return Outcome(name, status, detail, error, 0.0, 0.0, limit, units, error / limit)


@dataclass(frozen=True, eq=False)
class TailBound:
    """The constants v and c of Bernstein's inequality, for each statistic of one member."""

    variance: Floats
    scale: Floats

    def __add__(self, other: "TailBound") -> "TailBound":
        return TailBound(self.variance + other.variance, self.scale + other.scale)

    def widened(self, variance: float, scale: float = 1.0) -> "TailBound":
        """Return the bound with its two constants multiplied by these factors."""
        return TailBound(self.variance * variance, self.scale * scale)

    def or_tighter(self, other: "TailBound") -> "TailBound":
        """Return the smaller of each constant, where both bounds hold."""
        variance = np.minimum(self.variance, other.variance)
        return TailBound(variance, np.minimum(self.scale, other.scale))


def row_maxima(values: Floats | sparse.csr_array) -> Floats:
    """Return the largest value in each row of an array with no negative values."""
    if isinstance(values, np.ndarray):
        return np.asarray(values.max(axis=1))
    largest = np.maximum.reduceat(np.append(values.data, 0), values.indptr[:-1])
    return np.asarray(np.where(np.diff(values.indptr) > 0, largest, 0))


def time_average_tail(terms: Floats | sparse.csr_array, unresolved: float) -> TailBound:
    """Return the bound for time averages to which each wave adds a term; (statistic, wave).

    `unresolved` is the repeat period over the record's length: that many neighbouring waves cannot
    be told apart, and vary together. At worst all waves do.
    """
    terms = abs(terms)
    squares = terms * terms if isinstance(terms, np.ndarray) else terms.power(2)
    in_groups = TailBound(unresolved * squares.sum(axis=1), unresolved * row_maxima(terms))
    total = terms.sum(axis=1)
    return in_groups.or_tighter(TailBound(2 * total**2, 2 * total))


@dataclass(frozen=True, eq=False)
class Expectation:
    """What is known of a check's statistics before any data is read."""

    name: str
    labels: Sequence[str]
    units: str
    expected: Floats
    tail: TailBound
    bias_allowance: Floats  # for the errors that more members do not shrink
    positive: bool = False  # sums of squares, whose lower tail is Gaussian
    degree: int = 2  # as a polynomial in the samples; higher powers have heavier tails
    log_multiplicity: float = 0.0  # log of the number of places where one tall wave could occur
    variance_estimated: bool = False  # the scatter between members replaces it if that is larger

    def limits(self, members: int, neg_log_alpha: float) -> tuple[Floats, Floats]:
        """Return the lowest and the highest mean over `members` that chance explains."""
        x = neg_log_alpha + math.log(2 * len(self.labels))
        gaussian = np.sqrt(2 * self.tail.variance * x / members) + self.bias_allowance
        one_term = self.tail.scale * (x + self.log_multiplicity) ** (self.degree / 2) / members
        low = self.expected - gaussian - (0 if self.positive else one_term)
        return low, self.expected + gaussian + one_term

    def judge(self, observed: Floats, members: int, neg_log_alpha: float) -> Outcome:
        """Judge means over `members`. Chance fails them with probability exp(-neg_log_alpha)."""
        low, high = self.limits(members, neg_log_alpha)
        deviation = observed - self.expected
        allowed = np.where(deviation > 0, high - self.expected, self.expected - low)
        strain = np.nan_to_num(np.abs(deviation) / np.maximum(allowed, 1e-100), nan=INFINITE_STRAIN)
        weak = self._rules_out_nothing(low, high)
        worst = int(strain.argmax())
        if strain[worst] <= 1 and not weak.all():
            worst = int(np.where(weak, -1, strain).argmax())
        return Outcome(
            self.name,
            "passed" if strain[worst] <= 1 else "failed",
            self.labels[worst],
            value=float(observed[worst]),
            expected=float(self.expected[worst]),
            low=max(float(low[worst]), 0.0) if self.positive else float(low[worst]),
            high=float(high[worst]),
            units=self.units,
            strain=float(strain[worst]),
            weak=bool(weak[worst]),
        )

    def _rules_out_nothing(self, low: Floats, high: Floats) -> Array:
        """Return which statistics could be off by their whole size, either way, and still pass.

        That size is the expected value. It is 1 for ratios, correlations and standardised moments,
        which have no units. A skewness that theory expects is weak too if 0 would pass, since a
        linear sea could then stand for one of second order.
        """
        size = np.abs(self.expected) if self.units else 1.0
        too_low = low <= 0 if self.positive else self.expected - low > size
        admits_linear_sea = (self.degree == 3) & (self.expected > ROUNDING) & (low < 0)
        return np.asarray(too_low & (high - self.expected > size) | admits_linear_sea)


@dataclass(frozen=True, eq=False)
class Tally:
    """Statistics summed over members. Tallies with the same expectation add up."""

    expectation: Expectation
    total: Floats
    squares: Floats  # of the deviations from what is expected
    members: int

    @classmethod
    def of(cls, expectation: Expectation, observed: Floats) -> Self:
        """Return the tally of statistics of the shape (member, statistic)."""
        squares = ((observed - expectation.expected) ** 2).sum(axis=0)
        return cls(expectation, observed.sum(axis=0, dtype=float), squares, len(observed))

    def __add__(self, other: "Tally") -> "Tally":
        total, squares = self.total + other.total, self.squares + other.squares
        return Tally(self.expectation, total, squares, self.members + other.members)

    @property
    def mean(self) -> Floats:
        return self.total / self.members

    @property
    def widened_expectation(self) -> Expectation:
        """The expectation, with an estimated variance raised to that seen between the members."""
        expectation = self.expectation
        if not expectation.variance_estimated or self.members < 2:
            return expectation
        offset = self.mean - expectation.expected
        seen = (self.squares - self.members * offset**2) / (self.members - 1)
        variance = np.maximum(expectation.tail.variance, seen)
        return replace(expectation, tail=TailBound(variance, expectation.tail.scale))

    def judge(self, neg_log_alpha: float) -> Outcome:
        return self.widened_expectation.judge(self.mean, self.members, neg_log_alpha)
