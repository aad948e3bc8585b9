"""A sea with an Hs of 0 must have no variance, and has no other statistics."""

from collections.abc import Iterator

from wavetasks.validation.checks.model import WELCH_STATISTICS, Check, Evidence
from wavetasks.validation.checks.moments import hs_tally, record_variance_tail
from wavetasks.validation.limits import skipped
from wavetasks.validation.sample import Sample


def _examine(sample: Sample) -> Iterator[Evidence]:
    yield hs_tally(sample, record_variance_tail(sample))
    for name in (*WELCH_STATISTICS, "skewness", "kurtosis", "independence"):
        yield skipped(name, "the water is flat")


CHECK = Check(lambda sample: sample.case.is_flat and sample.delivery.is_random, ("hs",), _examine)
