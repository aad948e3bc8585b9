"""Checks on powers of a sea's elevation: Hs, the energy of every record, skewness and kurtosis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lines import Lines, crowding
from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import (
    ROUNDING,
    Expectation,
    Outcome,
    TailBound,
    Tally,
    time_average_tail,
)
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.constants import DRAW_STANDARD_ERRORS, SECOND_ORDER_ERROR
from wavetasks.validation.theory.elevation import Target
from wavetasks.validation.theory.hermite import hermite_means, record_tails
from wavetasks.waves.cumulants import BoundTheory


def record_variance_tail(sample: Sample) -> TailBound:
    """Return the tail bound of the variance of one record."""
    return time_average_tail(sample.target.energy[None], sample.unresolved)


def _variance_expectation(name: str, label: str, sample: Sample, tail: TailBound) -> Expectation:
    """Return the expectation of a variance, whose `tail` holds for random amplitudes at order 1."""
    target, lattice = sample.target, sample.case.lattice
    fixed_waves = sample.ensemble.recipe.amplitudes == "fixed" and sample.delivery.waves is not None
    if fixed_waves and isinstance(lattice, Lines):
        beats = crowding(lattice.freq, sample.record_samples * lattice.step, lattice.step)
        largest = (target.energy * (beats + 2 * np.sqrt(beats))).max(keepdims=True)
        tail = tail.or_tighter(TailBound(target.energy[None] ** 2 @ beats, largest))
    elif fixed_waves and sample.unresolved == 1:
        # Over a whole period the first-order energy is exact. Only products of the orders vary.
        products = np.sqrt(4 * target.bound.mean(axis=0) * target.energy)
        tail = time_average_tail(products[None], 1)

    expected = np.array([target.variance])
    bias_allowance = ROUNDING * expected
    if target.bound_theory:
        by_draw = target.bound.sum(axis=1, keepdims=True)
        tail += target.energy_scatter(by_draw.mean(axis=0), 2)
        bias_allowance += target.model_error(by_draw)
    return Expectation(name, [label], "m²", expected, tail, bias_allowance, positive=True)


def hs_tally(sample: Sample, tail: TailBound) -> Tally:
    """Return the tally of each member's variance over all its samples."""
    expectation = _variance_expectation("hs", "Hs of the band, from every sample", sample, tail)
    return Tally.of(expectation, sample.site_variance.mean(axis=(1, 2))[:, None])


def as_height(outcome: Outcome) -> Outcome:
    """Return an outcome about a variance in terms of Hs, and any other as it is."""
    if outcome.units != "m²":
        return outcome
    variances = outcome.value, outcome.expected, outcome.low, outcome.high
    value, expected, low, high = (4 * math.sqrt(max(variance or 0, 0)) for variance in variances)
    return replace(outcome, value=value, expected=expected, low=low, high=high, units="m")


def shape_tallies(
    sample: Sample, records: Sequence[Floats], tails: Sequence[TailBound]
) -> Iterator[Tally]:
    """Yield the tallies of skewness and kurtosis, with these two `tails`.

    Each of `records` has the shape (member, value).
    """
    target, recipe = sample.target, sample.ensemble.recipe

    def gaussian(name: str, label: str, degree: int, tail: TailBound) -> Expectation:
        places = recipe.members * 2 ** (degree / 2) / tail.scale[0]
        return Expectation(
            name,
            [label],
            "",
            np.zeros(1),
            tail,
            np.full(1, ROUNDING),
            degree=degree,
            log_multiplicity=math.log(places),
        )

    skewness = gaussian("skewness", "how much higher crests are than troughs are deep", 3, tails[0])
    kurtosis = gaussian(
        "kurtosis",
        "how much more often than in a Gaussian sea waves are extreme",
        4,
        tails[1],
    )
    if target.bound_theory:
        skewness, kurtosis = _at_second_order(target, target.bound_theory, skewness, kurtosis)
    if recipe.amplitudes == "fixed":
        # A sum of few sinusoids has short tails. A method without a list of waves splits each into
        # an unknown number, which leaves anything from all of that deficit to none.
        deficit = 1.5 * sample.sea.concentration
        unknown = 0 if sample.delivery.waves else deficit / 2
        kurtosis = replace(
            kurtosis,
            expected=kurtosis.expected - deficit + unknown,
            bias_allowance=kurtosis.bias_allowance + unknown,
        )

    means = np.mean(
        [hermite_means(record, math.sqrt(target.variance)) for record in records], axis=0
    )
    yield Tally.of(skewness, means[1, :, None])
    yield Tally.of(kurtosis, means[2, :, None])


def _at_second_order(
    target: Target, theory: BoundTheory, skewness: Expectation, kurtosis: Expectation
) -> tuple[Expectation, Expectation]:
    def with_cumulant(
        gaussian: Expectation, cumulant: float, error: float, magnitude: float
    ) -> Expectation:
        unit = target.variance ** (gaussian.degree / 2)
        # Bound waves lift the tall crests that make the tails.
        lift = (1 + abs(theory.third) / target.variance**1.5) ** gaussian.degree
        energy_scatter = target.energy_scatter(np.array([magnitude]), gaussian.degree)
        model_error = SECOND_ORDER_ERROR * magnitude + error / unit
        return replace(
            gaussian,
            expected=np.array([cumulant / unit]),
            tail=gaussian.tail.widened(lift, lift) + energy_scatter,
            bias_allowance=gaussian.bias_allowance + model_error,
            variance_estimated=True,
        )

    of_third, of_fourth = np.divide(theory.estimated_parts, 2) + np.multiply(
        theory.standard_errors, DRAW_STANDARD_ERRORS
    )
    return (
        with_cumulant(
            skewness, theory.third, of_third, theory.third_magnitude / target.variance**1.5
        ),
        with_cumulant(kurtosis, theory.fourth, of_fourth, 3 * theory.fourth / target.variance**2),
    )


@lru_cache(maxsize=1)
def _shape_tails(case: SeaCase, samples: int) -> list[TailBound]:
    shares = case.energy / case.variance
    return record_tails(case.lattice.freq, shares, case.lattice.step, samples, samples)


def _examine_long_record(sample: Sample) -> Iterator[Tally]:
    yield hs_tally(sample, record_variance_tail(sample))
    records = [sample.series[:, anchor] for anchor in range(sample.probes.anchors)]
    yield from shape_tallies(sample, records, _shape_tails(sample.sea, sample.record_samples))


def _examine_every_record(sample: Sample) -> Iterator[Outcome]:
    """Judge the weakest and the strongest record, which a mean over all of them would hide."""
    variance, region = sample.site_variance, sample.region
    records = sample.ensemble.recipe.members * variance[0].size
    for flat_index in (variance.argmin(), variance.argmax()):
        member, y, x = np.unravel_index(flat_index, variance.shape)
        site = sample.ensemble.sites.label(region.y[y], region.x[x])
        label = f"Hs of member {region.member[member]} at {site}"
        expectation = _variance_expectation(
            "every record", label, sample, record_variance_tail(sample)
        )
        observed = variance[member, y, x, None]
        yield expectation.judge(observed, 1, sample.neg_log_alpha + math.log(records))


CHECK = Check(
    lambda sample: sample.is_long_record, ("hs", "skewness", "kurtosis"), _examine_long_record
)
EVERY_RECORD = Check(
    lambda sample: sample.delivery.is_random and not (sample.by_channel or sample.is_evolving),
    ("every record",),
    _examine_every_record,
)
