"""How far a correct statistic may stray, and whether an observed one has.

Limits come from theory, so they hold for one member as for a million. A quadratic form in
Gaussian amplitudes exceeds its mean by sqrt(2 v x) + c x with probability at most exp(-x), where
v is its variance and c its largest term (Bernstein's inequality). A mean over correlated points
strays no more than the statistic of one point, so the limits of one point serve for it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy import sparse

from wavetasks.arrays import Floats

Status = Literal["passed", "failed", "skipped"]

# Each has an equal part of the false-alarm rate.
STATISTICAL_CHECKS = (
    "hs",
    "variance",
    "every record",
    "spectrum",
    "periods",
    "direction",
    "coherence",
    "phase",
    "covariance",
    "skewness",
    "kurtosis",
    "bispectrum",
    "asymmetry",
    "responses",
    "independence",
)

ROUNDING = 2e-4  # relative: float32 samples, and the accuracy of the kernels


class DamagedBlock(Exception):
    """Raised by whatever reads a block. The message continues "the block ..."."""


@dataclass(frozen=True)
class Outcome:
    """A check, represented by the one of its statistics that came closest to its limits."""

    name: str
    status: Status
    detail: str  # which statistic; or why the check failed or was skipped
    value: float | None = None
    expected: float | None = None
    low: float | None = None
    high: float | None = None
    units: str = ""
    strain: float = 0.0  # deviation over allowed deviation; above 1 fails


def skipped(name: str, reason: str) -> Outcome:
    return Outcome(name, "skipped", reason)


def bounded(name: str, detail: str, error: float, limit: float, units: str = "") -> Outcome:
    """For an error that chance has no part in."""
    status: Status = "passed" if error <= limit else "failed"
    return Outcome(name, status, detail, error, 0.0, 0.0, limit, units, error / limit)


@dataclass(frozen=True, eq=False)
class TailBound:
    """Of one member's statistics: v and c in Bernstein's inequality."""

    variance: Floats
    scale: Floats

    def __add__(self, other: "TailBound") -> "TailBound":
        return TailBound(self.variance + other.variance, self.scale + other.scale)

    def widened(self, variance: float, scale: float = 1.0) -> "TailBound":
        return TailBound(self.variance * variance, self.scale * scale)

    def or_tighter(self, other: "TailBound") -> "TailBound":
        return TailBound(
            np.minimum(self.variance, other.variance), np.minimum(self.scale, other.scale)
        )


def row_maxima(values: Floats | sparse.csr_array) -> Floats:
    """Of values that are not negative."""
    if isinstance(values, np.ndarray):
        return np.asarray(values.max(axis=1))
    largest = np.maximum.reduceat(np.append(values.data, 0), values.indptr[:-1])
    return np.asarray(np.where(np.diff(values.indptr) > 0, largest, 0))


def record_scatter(terms: Floats | sparse.csr_array, overlap: float) -> TailBound:
    """Of time averages in which each wave has a term, given as (statistic, wave).

    `overlap` is the repeat period over the record's length: that many neighbouring waves cannot
    be told apart, and vary together. At worst all do.
    """
    terms = abs(terms)
    total, largest = terms.sum(axis=1), row_maxima(terms)
    squares = (
        (terms * terms).sum(axis=1) if isinstance(terms, np.ndarray) else terms.power(2).sum(axis=1)
    )
    resolved = TailBound(overlap * squares, overlap * largest)
    return resolved.or_tighter(TailBound(2 * total**2, 2 * total))


@dataclass(frozen=True, eq=False)
class Expectation:
    """What is known of a check's statistics before any data is read."""

    name: str
    labels: Sequence[str]
    units: str
    expected: Floats
    scatter: TailBound
    slack: Floats  # for the errors that more members do not shrink
    positive: bool = False  # sums of squares have a Gaussian lower tail
    degree: int = 2  # in the samples; higher powers have heavier tails
    log_multiplicity: float = 0.0  # log of the number of places where one tall wave could occur
    rough: bool = False  # the variance is an estimate, which members may show to be too low

    def judge(self, observed: Floats, members: int, neg_log_alpha: float) -> Outcome:
        """`observed` is a mean over `members`. Chance fails it with probability exp(-rarity)."""
        low, high = self.limits(members, neg_log_alpha)
        deviation = observed - self.expected
        allowed = np.where(deviation > 0, high - self.expected, self.expected - low)
        strain = np.nan_to_num(np.abs(deviation) / np.maximum(allowed, 1e-100), nan=1e100)
        worst = int(strain.argmax())
        figures = (float(each[worst]) for each in (observed, self.expected, low, high))
        value, expected, least, most = figures
        return Outcome(
            self.name,
            "passed" if strain[worst] <= 1 else "failed",
            self.labels[worst],
            value,
            expected,
            max(least, 0.0) if self.positive else least,
            most,
            self.units,
            float(strain[worst]),
        )

    def limits(self, members: int, neg_log_alpha: float) -> tuple[Floats, Floats]:
        x = neg_log_alpha + math.log(2 * len(self.labels))
        gaussian = np.sqrt(2 * self.scatter.variance * x / members) + self.slack
        jump = self.scatter.scale * (x + self.log_multiplicity) ** (self.degree / 2) / members
        low = self.expected - gaussian - (0 if self.positive else jump)
        return low, self.expected + gaussian + jump


@dataclass(frozen=True, eq=False)
class Tally:
    """Statistics summed over members. Tallies of the same theory add up."""

    theory: Expectation
    total: Floats
    squares: Floats  # of the deviations from what is expected
    members: int

    @classmethod
    def of(cls, theory: Expectation, observed: Floats) -> Self:
        """From statistics as (member, statistic)."""
        squares = ((observed - theory.expected) ** 2).sum(axis=0)
        return cls(theory, observed.sum(axis=0, dtype=float), squares, len(observed))

    def __add__(self, other: "Tally") -> "Tally":
        sums = self.total + other.total, self.squares + other.squares
        return Tally(self.theory, *sums, self.members + other.members)

    @property
    def guarded_theory(self) -> Expectation:
        theory = self.theory
        if not theory.rough or self.members < 2:
            return theory
        offset = self.total / self.members - theory.expected
        seen = (self.squares - self.members * offset**2) / (self.members - 1)
        variance = np.maximum(theory.scatter.variance, seen)
        return replace(theory, scatter=TailBound(variance, theory.scatter.scale))

    def judge(self, neg_log_alpha: float) -> Outcome:
        return self.guarded_theory.judge(self.total / self.members, self.members, neg_log_alpha)
