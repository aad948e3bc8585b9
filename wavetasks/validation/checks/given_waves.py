"""Given waves are no random sample, so `exact` and `recipe` say all that can be said of them."""

from collections.abc import Iterator

from wavetasks.validation.checks.model import WELCH_STATISTICS, Check
from wavetasks.validation.limits import Outcome, skipped
from wavetasks.validation.sample import Sample


def _examine(sample: Sample) -> Iterator[Outcome]:
    for name in ("hs", "every record", *WELCH_STATISTICS, "skewness", "kurtosis", "independence"):
        yield skipped(name, "the waves are given, and not random")


CHECK = Check(lambda sample: sample.ensemble.recipe.has_given_waves, on_sample=_examine)
