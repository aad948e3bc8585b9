"""Checks for channels that each have a spectrum of their own: joint processes, filtered and
jittered seas, and moving points."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.validation.checks.moments import hermite_means, record_scatters
from wavetasks.validation.limits import ROUNDING, Expectation, Outcome, TailBound, Tally, skipped
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.channels import Process, channel_welch, processes_of
from wavetasks.validation.theory.cross_spectrum import MatrixTheory, matrix_checks

matrix_theory = lru_cache(maxsize=64)(MatrixTheory)


def channel_checks(sample: Sample, neg_log_alpha: float) -> Iterator[Tally | Outcome]:
    welch = channel_welch(sample.case, sample.nominal, sample.channels)
    step = sample.case.lattice.step
    for process in processes_of(sample.ensemble, sample.case, welch):
        series = sample.series[:, process.columns]
        yield from process_checks(sample, process, series, (sample.noise,))
        ratios = np.einsum("mct,mct->mc", series, series, dtype=float) / series.shape[2]
        theory = moment_theories(process, sample.nominal, step)[0]
        yield from _every_record(sample, theory, ratios / process.variance, neg_log_alpha)
    reason = "it takes two channels" if welch else "the record is too short; covariance stands in"
    yield from (skipped(name, reason) for name in ("spectrum", "coherence", "phase"))


def process_checks(
    sample: Sample, process: Process, series: Floats, noise: tuple[float, ...]
) -> Iterator[Tally]:
    """`series` is (member, channel, time), and `noise` the variance of its rounding."""
    welch = channel_welch(sample.case, sample.nominal, sample.channels)
    step = sample.case.lattice.step
    theories = moment_theories(process, sample.nominal, step)
    scales = np.sqrt(process.variance)
    start = math.log(sample.ensemble.recipe.members * sample.stretches)
    means = np.stack([hermite_means(series[:, i], s) for i, s in enumerate(scales)], axis=-1)
    for theory, observed in zip(theories, means, strict=True):
        log_multiplicity = theory.log_multiplicity + start * (theory.degree > 2)
        yield Tally.of(replace(theory, log_multiplicity=log_multiplicity), observed)
    if welch:
        yield from matrix_checks(series, matrix_theory(process, welch, sample.nominal, noise))
    else:
        yield _covariances(series, process, theories[0], step)


@lru_cache(maxsize=64)
def moment_theories(
    process: Process, samples: int, step: float
) -> tuple[Expectation, Expectation, Expectation]:
    """Of the variance over its target, the skewness and the excess kurtosis of each channel."""
    shares, lumps = process.energy / process.variance, process.lumps(samples * step)
    # Near 0 and the Nyquist frequency a wave beats with its own mirror image.
    edge = np.minimum(process.freq, 0.5 / step - process.freq) * samples * step
    weight = 1.2 / process.variance * (1 + 1 / np.maximum(1, 2 * edge) ** 2)[:, None]
    spread = (shares * weight * lumps).sum(axis=0)
    if process.jitter is not None:
        spread = (shares * weight * (lumps - process.single)).sum(axis=0)
        spread += process.jitter / process.variance**2
    scatter = TailBound(spread, (weight * lumps).max(axis=0))
    grain, zero = process.graininess, np.zeros(len(process.names))
    slack = ROUNDING + 3 * np.sqrt(
        (shares * process.single).sum(axis=0) / process.variance / process.draws
    )
    labels = [f"variance of {name} over its target" for name in process.names]
    theories = [Expectation("variance", labels, "", zero + 1, scatter, slack, True, rough=True)]
    # A grid of frequencies repeats itself, which the continuum that it stands for does not.
    lags = samples if process.edges is None else int(0.5 / (np.diff(process.freq).max() * step))
    each = [record_scatters(process.freq, own, step, samples, lags) for own in shares.T]
    for degree, name, scatters in zip(
        (3, 4), ("skewness", "kurtosis"), zip(*each, strict=True), strict=True
    ):
        variance, scale = np.array([(s.variance[0], s.scale[0]) for s in scatters]).T
        few = grain ** (degree / 2)
        scatter = TailBound(
            variance + math.factorial(degree) * few, scale + 2 ** (degree / 2) * few
        )
        labels = [f"{'excess ' * (degree == 4)}{name} of {each}" for each in process.names]
        start = math.log(2 ** (degree / 2) / scale.min())
        slack = ROUNDING + 3 * grain * (degree == 4)
        theories.append(
            Expectation(name, labels, "", zero, scatter, slack, False, degree, start, True)
        )
    return theories[0], theories[1], theories[2]


def _every_record(
    sample: Sample, theory: Expectation, ratios: Floats, neg_log_alpha: float
) -> Iterator[Outcome]:
    records = sample.ensemble.recipe.members * sample.stretches * sample.ensemble.sites.count
    for member, own in zip(sample.region.member, ratios, strict=True):
        outcome = theory.judge(own, 1, neg_log_alpha + math.log(records))
        yield replace(outcome, name="every record", detail=f"member {member}, {outcome.detail}")


def _covariances(series: Floats, process: Process, variance: Expectation, step: float) -> Tally:
    """Between all channels, at no lag and at one step."""
    scale, names, samples = np.sqrt(process.variance), process.names, series.shape[2]
    unit, lags = series / scale[:, None], range(min(2, samples))
    found, expected = [], []
    for lag in lags:
        found.append(unit[..., : samples - lag] @ unit[..., lag:].swapaxes(1, 2) / (samples - lag))
        turns = np.exp(2j * np.pi * process.freq * lag * step)
        expected.append(sum(np.tensordot(turns[at], m, 1).real for at, m in process.pieces()))
    mean = (np.array(expected) / np.outer(scale, scale)).ravel()
    labels = [f"{a} and {b}, lag {lag}" for lag in lags for a in names for b in names]
    # Each strays at most twice as far as the least steady variance.
    own = variance.scatter.variance, variance.scatter.scale, variance.slack
    spread, jump, slack = (np.full(len(mean), 2 * each.max()) for each in own)
    theory = Expectation("covariance", labels, "", mean, TailBound(spread, jump), slack)
    return Tally.of(theory, np.stack(found, axis=1).reshape(len(series), -1))
