"""Checks on powers of the elevation: Hs, the energy at every site, skewness and kurtosis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case
from wavetasks.kernels.time_nufft import sum_lines
from wavetasks.spectra.lines import Lines, crowding
from wavetasks.validation.limits import (
    ROUNDING,
    Expectation,
    Outcome,
    TailBound,
    Tally,
    record_scatter,
)
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.elevation import THEORY_ERROR, Target

if TYPE_CHECKING:
    from wavetasks.waves.cumulants import BoundTheory


def site_scatter(sample: Sample) -> TailBound:
    """Of the variance of one record."""
    return record_scatter(sample.target.energy[None], sample.overlap)


def _variance_theory(name: str, label: str, sample: Sample, scatter: TailBound) -> Expectation:
    recipe = sample.ensemble.recipe
    fixed, lattice = recipe.amplitudes == "fixed" and recipe.has_waves, sample.case.lattice
    target = sample.target
    expected = np.array([target.variance])
    slack = ROUNDING * expected
    if fixed and isinstance(lattice, Lines):
        beats = crowding(lattice.freq, sample.nominal * lattice.step, lattice.step)
        tallest = (target.energy * (beats + 2 * np.sqrt(beats))).max(keepdims=True)
        scatter = scatter.or_tighter(TailBound(target.energy[None] ** 2 @ beats, tallest))
    elif fixed and sample.overlap == 1:
        # Over a whole period the first-order energy is exact.
        bound = target.bound.mean(axis=0)
        scatter = record_scatter(np.sqrt(4 * bound * target.energy)[None], 1)
    if target.theory:
        per_draw = target.bound.sum(axis=1, keepdims=True)
        scatter, slack = (
            scatter + target.swing(per_draw.mean(axis=0), 2),
            slack + target.doubt(per_draw),
        )
    return Expectation(name, [label], "m²", expected, scatter, slack, positive=True)


def hs_check(sample: Sample, scatter: TailBound) -> Tally:
    theory = _variance_theory("hs", "Hs of the band, from every sample", sample, scatter)
    return Tally.of(theory, sample.site_variance.mean(axis=(1, 2))[:, None])


def energy_check(sample: Sample, neg_log_alpha: float) -> Iterator[Outcome]:
    """The weakest and the strongest record, which a mean over members and sites would hide."""
    variance, region = sample.site_variance, sample.region
    records = sample.ensemble.recipe.members * variance[0].size
    for flat_index in (variance.argmin(), variance.argmax()):
        member, y, x = np.unravel_index(flat_index, variance.shape)
        site = sample.ensemble.site_name(region.y[y], region.x[x])
        label = f"Hs of member {region.member[member]} at {site}"
        theory = _variance_theory("every record", label, sample, site_scatter(sample))
        yield theory.judge(variance[member, y, x, None], 1, neg_log_alpha + math.log(records))


def as_height(outcome: Outcome) -> Outcome:
    """Variances add, but people think in Hs."""
    if outcome.units != "m²":
        return outcome
    figures = outcome.value, outcome.expected, outcome.low, outcome.high
    value, expected, low, high = (4 * math.sqrt(each or 0) for each in figures)
    return replace(outcome, value=value, expected=expected, low=low, high=high, units="m")


def record_checks(sample: Sample) -> Iterator[Tally]:
    """Hs, skewness and kurtosis of records that are long enough to be judged singly."""
    yield hs_check(sample, site_scatter(sample))
    records = [sample.series[:, anchor] for anchor in range(sample.probes.anchors)]
    yield from shape_checks(sample, records, _case_scatters(sample.case, sample.nominal))


def shape_checks(
    sample: Sample, records: Sequence[Floats], scatters: Sequence[TailBound]
) -> Iterator[Tally]:
    """Means of Hermite polynomials of the elevation over its target deviation.

    To first order they are skewness and excess kurtosis. Unlike those they have no bias in
    short records, and a known variance. Each of `records` is (member, value).
    """
    deviation = math.sqrt(sample.target.variance)
    means = np.mean([hermite_means(record, deviation) for record in records], axis=0)
    recipe = sample.ensemble.recipe

    def theory(name: str, label: str, degree: int) -> Expectation:
        scatter, zero = scatters[degree - 3], np.zeros(1)
        chances = math.log(recipe.members * 2 ** (degree / 2) / scatter.scale[0])
        return Expectation(
            name, [label], "", zero, scatter, zero + ROUNDING, False, degree, chances
        )

    skewness, kurtosis = theory("skewness", "skewness", 3), theory("kurtosis", "excess kurtosis", 4)
    if bound := sample.target.theory:
        skewness, kurtosis = _at_second_order(sample.target, bound, skewness, kurtosis)
    if recipe.amplitudes == "fixed":
        # A sum of few sinusoids has short tails. Cholesky splits each into an unknown number.
        deficit = 1.5 * ((sample.case.energy / sample.case.variance) ** 2).sum()
        unknown = deficit / 2 if recipe.method.kind == "cholesky" else 0
        kurtosis = replace(
            kurtosis, expected=kurtosis.expected - deficit + unknown, slack=kurtosis.slack + unknown
        )
    yield Tally.of(skewness, means[1, :, None])
    yield Tally.of(kurtosis, means[2, :, None])


def hermite_means(records: Floats, deviation: float) -> Floats:
    """From (member, value) to the means of z², z³ - 3z and z⁴ - 6z² + 3, as (3, member)."""
    z, power, means = records / np.float64(deviation), np.ones(records.shape), []
    for _ in range(4):
        power *= z
        means.append(power.mean(axis=1))
    return np.array([means[1], means[2] - 3 * means[0], means[3] - 6 * means[1] + 3])


def _at_second_order(
    target: Target, bound: "BoundTheory", skewness: Expectation, kurtosis: Expectation
) -> tuple[Expectation, Expectation]:
    size = bound.third_size / target.variance**1.5

    def shifted(theory: Expectation, cumulant: float, doubt: float, swing: float) -> Expectation:
        unit, degree = target.variance ** (theory.degree / 2), theory.degree
        # Bound waves lift the tall crests that make the tails.
        taller = (1 + abs(bound.third) / target.variance**1.5) ** degree
        scatter = theory.scatter.widened(taller, taller) + target.swing(np.array([swing]), degree)
        slack = theory.slack + THEORY_ERROR * swing + doubt / unit / 2
        expected = np.array([cumulant / unit])
        return replace(theory, expected=expected, scatter=scatter, slack=slack, rough=True)

    return (
        shifted(skewness, bound.third, bound.doubt[0], size),
        shifted(kurtosis, bound.fourth, bound.doubt[1], 3 * bound.fourth / target.variance**2),
    )


def hermite_scatter(degree: int, mean_power: float, area: float) -> TailBound:
    """From the mean of the correlation to the power `degree` over all pairs of samples, and the
    most that it has around one sample: a wave of u deviations adds u^degree times that `area`."""
    variance = math.factorial(degree) * max(0.0, mean_power)
    return TailBound(np.array([variance]), np.array([2 ** (degree / 2) * area]))


@lru_cache(maxsize=1)
def _case_scatters(case: Case, samples: int) -> list[TailBound]:
    shares = case.energy / case.variance
    return record_scatters(case.lattice.freq, shares, case.lattice.step, samples, samples)


def record_scatters(
    freq: Floats, shares: Floats, step: float, samples: int, lags: int
) -> list[TailBound]:
    """Of the mean Hermite polynomials of degree 3 and 4. Beyond `lags` nothing is correlated."""
    correlation, known = np.zeros(samples), range(min(lags, samples))
    into = correlation[: len(known), None]
    sum_lines(2 * np.pi * freq, shares[None].astype(complex), step, len(known), known, into)
    lag_weights = 2 * (1 - np.arange(samples) / samples) / samples
    lag_weights[0] /= 2
    scatters = []
    for degree in (3, 4):
        power = correlation**degree
        area = (2 * np.abs(power[: samples // 2 + 1]).sum() - 1) / samples
        scatters.append(hermite_scatter(degree, float(lag_weights @ power), min(1.0, area)))
    return scatters
