"""How the moments of an evolving sea, and the energy that it has lost, change with time."""

import numpy as np

from wavetasks.ensemble.variables.evolved import ENERGY_LOST
from wavetasks.estimators.curves import Curves
from wavetasks.validation.sample import BlockValues, Sample

_STRETCHES = 48  # chosen: of the record, at most


def evolution_curves(sample: Sample, values: BlockValues) -> Curves:
    """Return one layer's part of the sums over each stretch of the record."""
    if sample.delivery.is_stationary or sample.case.is_flat:
        return Curves()
    sampling = sample.ensemble.sampling
    count = min(_STRETCHES, sampling.samples)
    stretch = np.array(values.region.time) * count // sampling.samples
    if values.layer.name == ENERGY_LOST.name:
        lost, most = values.stored[:, :, 0, 0], np.zeros(count)
        np.maximum.at(most, stretch, lost.max(axis=0))
        total = np.bincount(stretch, lost.sum(axis=0), count)
        return Curves({"evolution_lost": total}, maxima={"evolution_most_lost": most})
    if values.layer != sample.ensemble.layers[0]:
        return Curves()

    sums = np.zeros((5, count))  # of the frames, their times, and their means of three powers
    for record in values.stored:
        for index, frame, time in zip(stretch, record, values.region.time, strict=True):
            square = np.square(frame, dtype=float)
            powers = square.mean(), (square * frame).mean(), (square * square).mean()
            sums[:, index] += 1, time * sampling.step, *powers
    target = sample.target
    third, fourth = (
        (0, 0) if (bound := target.bound_theory) is None else (bound.third, bound.fourth)
    )
    cumulants = [[sample.sea.variance, 0, 0], [target.variance, third, fourth]]
    return Curves({"evolution_sums": sums}, {"evolution_cumulants": np.array(cumulants)})
