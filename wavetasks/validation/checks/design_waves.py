"""Whether the stored elevation meets the crest or the gauge records that were asked for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import DesignCondition
from wavetasks.methods.conditioning import gauge_noise
from wavetasks.numerics.geometry import Sampling
from wavetasks.recipe.responses import Crest
from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import ROUNDING, Outcome, bounded, skipped
from wavetasks.validation.sample import BlockValues, Sample

_NAME = "condition"
_GAUGE_NOISES = 5  # more than the misfit of any records that the plan accepts


class _Wanted(NamedTuple):
    """Elevations that every member should have at one place."""

    x: float
    y: float
    seconds: Floats
    elevation: Floats  # NaN in gaps


def _examine(sample: Sample, values: BlockValues) -> Iterator[Outcome]:
    condition, case = sample.ensemble.condition, sample.sea
    if condition is None or values.layer != sample.ensemble.layers[0]:
        return
    # This stands unless some block holds the place and time.
    yield skipped(_NAME, "its place and time are not stored; the check exact stands in")

    step = sample.layout.steps.get(values.layer.name, 0.0)
    for wanted in _wanted(condition):
        for errors, count in _misses(wanted, sample.ensemble.sampling, values):
            if isinstance(condition, Crest):
                what, limit = "the crest", ROUNDING * max(case.variance**0.5, abs(condition.height))
            else:
                # A few samples may stray further than the mean of many.
                widening = 1 + 2 / count**0.5
                what, limit = "a gauge", _GAUGE_NOISES * gauge_noise(condition, case) * widening
            detail = f"rms miss of {what} by member {values.region.member[errors.argmax()]}"
            yield bounded(_NAME, detail, float(errors.max()), limit + step, "m")


def _wanted(condition: DesignCondition) -> list[_Wanted]:
    if isinstance(condition, Crest):
        seconds, height = np.array([condition.time]), np.array([condition.height])
        return [_Wanted(condition.x, condition.y, seconds, height)]
    records = condition.records
    seconds = condition.section.start + np.arange(len(records.values)) * records.step
    gauges = zip(condition.section.gauges, records.values.T, strict=True)
    return [_Wanted(gauge.x, gauge.y, seconds, elevation) for gauge, elevation in gauges]


def _misses(
    wanted: _Wanted, sampling: Sampling, values: BlockValues
) -> Iterator[tuple[Floats, int]]:
    """Yield each member's rms error and the number of samples, for each site at the place."""
    block, sites = values.region, sampling.sites
    steps = wanted.seconds / sampling.step - block.time.start
    nearest = np.rint(steps).astype(int)
    stored = (np.abs(steps - nearest) < 1e-5) & (nearest >= 0) & (nearest < len(block.time))
    stored &= np.isfinite(wanted.elevation)
    if not stored.any():
        return
    x, y = sites.position(np.array(block.y)[:, None], np.array(block.x))
    for row, column in np.argwhere(np.hypot(x - wanted.x, y - wanted.y) < 1e-6):
        if not sites.course(block.x[column]).speed:
            misses = values.stored[:, nearest[stored], row, column] - wanted.elevation[stored]
            yield np.sqrt((misses**2).mean(axis=1)), int(stored.sum())


CHECK = Check(lambda sample: sample.ensemble.condition is not None, on_block=_examine)
