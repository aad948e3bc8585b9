"""Validation of design waves. A conditioned sea is not stationary, so what the conditioning added
is made again and taken away before the statistics; and the condition is read from the store."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.methods.conditioning import Gauges
from wavetasks.methods.registry import factors_on_demand, realize
from wavetasks.numerics.indexing import Region
from wavetasks.planning.layout import Layout
from wavetasks.validation.limits import ROUNDING, Outcome, bounded, skipped

NAME = "condition"
_NOISES = 5  # more than the misfit of any records that the plan accepts


@lru_cache(maxsize=1)
def _free(ensemble: Ensemble) -> Ensemble:
    return replace(ensemble, free=True)


def changes(ensemble: Ensemble, region: Region, layout: Layout) -> Iterator[Floats]:
    """What conditioning added to each layer of a block."""
    factors = factors_on_demand(ensemble, layout)
    layers = zip(
        realize(ensemble, region, factors), realize(_free(ensemble), region, factors), strict=True
    )
    return (met - free for (_, met), (_, free) in layers)


def condition_checks(
    ensemble: Ensemble, case: Case, block: Region, values: Floats, step: float
) -> Iterator[Outcome]:
    """`values` is the stored elevation as (member, time, y, x), rounded to `step`."""
    yield skipped(NAME, "its place and time are not stored; the check of fields stands in")
    condition = ensemble.recipe.condition
    if condition and (crest := condition.crest):
        series = [(crest.x, crest.y, np.array([crest.time]), np.array([crest.height]))]
        limit, what = ROUNDING * max(case.variance**0.5, abs(crest.height)), "the crest"
    elif condition and (keys := condition.measured):
        gauges = Gauges(keys, ensemble, case)
        times = keys.start + np.arange(gauges.values.shape[1]) * gauges.step
        series = [(g.x, g.y, times, own) for g, own in zip(keys.gauges, gauges.values, strict=True)]
        limit, what = _NOISES * gauges.noise, "a gauge"
    else:
        return
    x, y = ensemble.sites.position(np.array(block.y)[:, None], np.array(block.x))
    still = (
        True if ensemble.sites.velocity is None else ~ensemble.sites.velocity[block.x].any(axis=1)
    )
    for place_x, place_y, seconds, wanted in series:
        steps = seconds / case.lattice.step - block.time.start
        at = np.rint(steps).astype(int)
        here = (
            (np.abs(steps - at) < 1e-5) & (at >= 0) & (at < len(block.time)) & np.isfinite(wanted)
        )
        sites = np.argwhere((np.hypot(x - place_x, y - place_y) < 1e-6) & still)
        for row, column in sites if here.any() else ():
            errors = np.sqrt(((values[:, at[here], row, column] - wanted[here]) ** 2).mean(axis=1))
            detail = f"rms miss of {what} by member {block.member[errors.argmax()]}"
            # A few samples may stray further than the mean of many.
            allowed = limit * (1 + bool(condition.measured) * 2 / here.sum() ** 0.5) + step
            yield bounded(NAME, detail, float(errors.max()), allowed, "m")
