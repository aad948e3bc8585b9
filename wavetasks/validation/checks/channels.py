"""Checks for channels that each have a spectrum of their own.

Those are joint processes, filtered and jittered seas, and moving points.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.process import Process
from wavetasks.text import counted
from wavetasks.validation.checks.model import Check, Evidence
from wavetasks.validation.limits import Expectation, Outcome, TailBound, Tally, skipped
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.channels import moment_expectations, processes_of
from wavetasks.validation.theory.cross_spectrum import matrix_theory
from wavetasks.validation.theory.hermite import hermite_means


def _examine(sample: Sample) -> Iterator[Evidence]:
    for process in processes_of(sample.ensemble, sample.case, sample.channel_welch):
        series = sample.series[:, process.columns]
        yield from process_tallies(sample, process, series, (sample.rounding_variance(),))
        yield from _every_record(sample, process, series)
    # These stand unless a tally of the same name is judged.
    reason = "the record is too short; covariance stands in"
    if sample.channel_welch:
        reason = "it takes two channels"
    for name in ("spectrum", "coherence", "phase"):
        yield skipped(name, reason)


def process_tallies(
    sample: Sample, process: Process, series: Floats, noise: tuple[float, ...]
) -> Iterator[Tally]:
    """Yield the tallies of `series` (member, channel, time), whose rounding adds `noise`."""
    step = sample.case.lattice.step
    expectations = moment_expectations(process, sample.record_samples, step)
    stds = np.sqrt(process.variance)
    means = np.stack([hermite_means(series[:, i], std) for i, std in enumerate(stds)], axis=-1)
    for expectation, observed in zip(expectations, means, strict=True):
        if expectation.degree > 2:
            multiplicity = expectation.log_multiplicity + math.log(sample.records)
            expectation = replace(expectation, log_multiplicity=multiplicity)
        yield Tally.of(expectation, observed)
    if welch := sample.channel_welch:
        yield from matrix_theory(process, welch, sample.record_samples, noise).tallies(series)
    else:
        yield _covariances(series, process, expectations[0], step)


def _every_record(sample: Sample, process: Process, series: Floats) -> Iterator[Outcome]:
    """Judge the variance of each member on its own."""
    expectation = moment_expectations(process, sample.record_samples, sample.case.lattice.step)[0]
    variances = np.einsum("mct,mct->mc", series, series, dtype=float) / series.shape[2]
    neg_log_alpha = sample.neg_log_alpha + math.log(sample.records * sample.ensemble.sites.count)
    for member, ratios in zip(sample.region.member, variances / process.variance, strict=True):
        outcome = expectation.judge(ratios, 1, neg_log_alpha)
        yield replace(outcome, name="every record", detail=f"member {member}, {outcome.detail}")


def _covariances(series: Floats, process: Process, of_variance: Expectation, step: float) -> Tally:
    """Return the tally of the correlations between all channels, at no lag and at one step."""
    std, names, samples = np.sqrt(process.variance), process.names, series.shape[2]
    scaled, lags = series / std[:, None], range(min(2, samples))
    observed, covariances = [], []
    for lag in lags:
        earlier, later = scaled[..., : samples - lag], scaled[..., lag:]
        observed.append(earlier @ later.swapaxes(1, 2) / (samples - lag))
        delay = np.exp(2j * np.pi * process.freq * lag * step)
        parts = (np.tensordot(delay[cells], part, 1).real for cells, part in process.batches())
        covariances.append(sum(parts))
    expected = (np.array(covariances) / np.outer(std, std)).ravel()
    labels = [
        f"correlation of {a} and {b}, {counted(lag, 'step')} apart"
        for lag in lags
        for a in names
        for b in names
    ]
    # Each strays at most twice as far as the least steady variance.
    variance, scale, bias_allowance = (
        np.full(len(expected), 2 * values.max())
        for values in (
            of_variance.tail.variance,
            of_variance.tail.scale,
            of_variance.bias_allowance,
        )
    )
    tail = TailBound(variance, scale)
    expectation = Expectation("covariance", labels, "", expected, tail, bias_allowance)
    return Tally.of(expectation, np.stack(observed, axis=1).reshape(len(series), -1))


CHECK = Check(
    lambda sample: sample.by_channel,
    (
        "variance",
        "every record",
        "spectrum",
        "coherence",
        "phase",
        "covariance",
        "skewness",
        "kurtosis",
    ),
    _examine,
)
