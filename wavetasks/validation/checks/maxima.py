"""The sums from which design values are found. They inform and never fail."""

from collections.abc import Iterator

from wavetasks.maxima.sums import Track, fits_in_validation, sums_in_block, usual_spots
from wavetasks.validation.checks.model import Check, Tracked
from wavetasks.validation.sample import BlockValues, Sample


def _sum_up(sample: Sample, values: BlockValues) -> Iterator[Tracked]:
    ensemble, layer = sample.ensemble, values.layer
    step = sample.layout.steps.get(layer.name, 0.0)
    for spot in usual_spots(ensemble, layer.name):
        if sums := sums_in_block(ensemble, spot, values.region, layer, values.stored, step):
            yield Tracked(Track(sample.case.index, layer.name, spot), sums)


CHECK = Check(lambda sample: fits_in_validation(sample.ensemble), on_block=_sum_up)
