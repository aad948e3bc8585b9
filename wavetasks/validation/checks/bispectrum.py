"""Checks on the bispectrum of a sea: its real part, and its imaginary part, the asymmetry."""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import Tally
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.bispectrum import triad_theory


def _examine(sample: Sample) -> Iterator[Tally]:
    if not (welch := sample.triad_welch):
        return
    theory = triad_theory(sample.target, welch)
    anchors = sample.series[:, : sample.probes.anchors]
    pooled = np.zeros((len(anchors), len(theory.weights)), complex)
    # In standard deviations, so that the cubes of a tank's ripples stay within float32.
    std = math.sqrt(sample.target.variance)
    for members, spectra in welch.batches(anchors):
        all_segments = spectra.reshape(len(spectra), -1, spectra.shape[-1])
        triple_products, _ = theory.estimator.sums(all_segments / std)
        pooled[members] += triple_products @ theory.weights.T
    pooled *= std**3 / (anchors.shape[1] * welch.segments(anchors.shape[2]))
    yield Tally.of(theory.real, pooled.real)
    yield Tally.of(theory.imaginary, pooled.imag)


CHECK = Check(lambda sample: sample.is_long_record, ("bispectrum", "asymmetry"), _examine)
