"""Every check, in the order in which they run."""

from wavetasks.validation.checks import (
    bispectrum,
    channels,
    design_waves,
    direct_sums,
    evolution,
    exact,
    extremes,
    flat_water,
    given_waves,
    independence,
    maxima,
    moments,
    oscillators,
    pile_loads,
    responses,
    short_records,
    spectrum,
    zero_chunks,
)
from wavetasks.validation.checks.recipe import check as recipe

CHECKS = (
    zero_chunks.CHECK,
    exact.CHECK,
    evolution.CHECK,
    design_waves.CHECK,
    recipe.CHECK,
    direct_sums.CHECK,
    responses.CHECK,
    oscillators.CHECK,
    pile_loads.CHECK,
    channels.CHECK,
    moments.EVERY_RECORD,
    moments.CHECK,
    spectrum.CHECK,
    bispectrum.CHECK,
    short_records.CHECK,
    flat_water.CHECK,
    given_waves.CHECK,
    independence.CHECK,
    extremes.CHECK,
    maxima.CHECK,
)

# Each has an equal part of the false-alarm rate, so one more widens all limits a little.
STATISTICS = frozenset(name for check in CHECKS for name in check.statistics)
