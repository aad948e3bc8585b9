"""Checks on Welch estimates of a sea: its spectrum, periods, direction and coherence."""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.estimators.welch import Welch
from wavetasks.validation.checks.model import Check, Evidence
from wavetasks.validation.limits import Tally, skipped
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.spectrum import pair_expectations, welch_theory


def _examine(sample: Sample) -> Iterator[Evidence]:
    if not (welch := sample.welch):
        return
    theory = welch_theory(sample.target, welch, sample.rounding_variance())
    auto, quadrature, difference = _estimates(sample, welch)
    weighting, expectation = theory.spectrum
    yield Tally.of(expectation, weighting(auto))
    weighting, expectation = theory.periods
    yield Tally.of(expectation, expectation.expected + weighting(auto))

    for index, pairs in enumerate(sample.probes.pairs):
        direction, spreading = pair_expectations(theory, pairs.label, pairs.lag_x, pairs.lag_y)
        yield Tally.of(direction, theory.bands(quadrature[index]))
        yield Tally.of(spreading, theory.bands(difference[index]))
    if not sample.probes.pairs:
        for name in ("direction", "coherence"):
            yield skipped(name, "it takes two points within 80 of the shortest wavelengths")


def _estimates(sample: Sample, welch: Welch) -> tuple[Floats, Floats, Floats]:
    """Return three spectra, as variances in each bin.

    They are that of the anchors, (member, bin); and for each class of pairs the quadrature spectrum
    and half the spectrum of the difference, (class, member, bin).
    """
    probes = sample.probes
    auto = np.zeros((len(sample.series), len(welch.freq)))
    quadrature, difference = np.zeros((2, len(probes.pairs), *auto.shape))
    for members, spectra in welch.batches(sample.series):
        auto[members] += _mean_over_probes(np.abs(spectra[:, : probes.anchors]) ** 2)
        for index, pairs in enumerate(probes.pairs):
            first, second = spectra[:, pairs.first], spectra[:, pairs.second]
            quadrature[index, members] += _mean_over_probes((first * second.conj()).imag)
            difference[index, members] += _mean_over_probes(np.abs(first - second) ** 2 / 2)
    segments = welch.segments(sample.series.shape[-1])
    return auto / segments, quadrature / segments, difference / segments


def _mean_over_probes(values: Floats) -> Floats:
    """Average the probes and sum the segments of an array (member, probe, segment, bin)."""
    return np.asarray(values.sum(axis=(1, 2), dtype=float) / values.shape[1])


CHECK = Check(
    lambda sample: sample.is_long_record,
    ("spectrum", "periods", "direction", "coherence"),
    _examine,
)
