"""Checks on the bispectrum: its real part against theory, and its imaginary part against zero.

A cell is divided by the root of its three spectra, and cells are pooled over regions of the plane.
At order 2 they are weighted by the theory, so that sums and differences do not cancel.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.estimators.bispectrum import Bispectrum
from wavetasks.estimators.welch import Welch
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound, Tally
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.elevation import THEORY_ERROR, Target

_FLOOR = 1e-4  # of the highest bin; leakage rules below it
_FIRST_EDGES, _SECOND_EDGES = (0, 1.3, 2, math.inf), (0, 0.5, 1.3, math.inf)  # in peak frequencies
# Cells within a window's width vary together: mean(v⁶) / mean(v²)³ of them. The rest is a margin.
_CELL_AREA = 4.28 * 1.25


class TriadTheory:
    def __init__(self, target: Target, welch: Welch) -> None:
        self.estimator = estimator = Bispectrum.up_to(welch, float(target.freq[-1]))
        first, second = estimator.cells
        self.expected: Floats = np.zeros(len(first))
        if target.theory:
            self.expected = estimator.expected(target.theory.triads)
        gain = welch.gains(target.freq)[0]
        smoothed, bound = gain @ target.energy, gain @ target.bound.mean(axis=0)
        level, floored, all_bound = (
            np.sqrt(each[first] * each[second] * each[first + second])
            for each in (smoothed, np.maximum(smoothed, _FLOOR * smoothed.max()), bound)
        )
        # The theory leaves out triads of three bound waves. Their skewness is at most about 3,
        # spread over as many bins as hold the energy. Cells that they could rule are left out.
        unknown = 3 * all_bound * np.linalg.norm(smoothed) / smoothed.sum()
        known = unknown <= np.abs(self.expected) / 2 + floored / 100
        labels, masks = zip(*self._regions(target.case.sea.peak, known), strict=True)
        pattern = np.array(masks) * (self.expected / floored + 1e-9)
        pattern /= np.abs(pattern).sum(axis=1, keepdims=True)
        self.weights: Floats = pattern / floored
        segments, unit = welch.segments(target.samples), self.weights * level
        # On the diagonal a cell and its mirror image are one.
        variance = _CELL_AREA / 2 * (unit**2 @ np.where(first - second < 3, 2, 1)) / segments
        cells = 1 / (pattern**2).sum(axis=1)
        scale = np.minimum(1, 8 / 3 / np.sqrt(cells)) ** 1.5 * np.abs(unit).sum(axis=1) / segments
        mean = self.weights @ self.expected
        size = np.abs(self.weights) @ np.abs(self.expected)
        doubt = np.abs(self.weights) @ unknown
        scatter = TailBound(variance, scale) + target.swing(size + doubt, 3)
        slack = THEORY_ERROR * size + doubt + ROUNDING
        self.real = Expectation(
            "bispectrum", labels, "", mean, scatter, slack, degree=3, rough=True
        )
        self.imaginary = replace(
            self.real, name="asymmetry", expected=0 * mean, slack=0 * mean + ROUNDING
        )

    def _regions(self, peak: float, known: Array) -> Iterator[tuple[str, Array]]:
        f1, f2 = (each * self.estimator.welch.bin_width for each in self.estimator.cells)
        for (a, b), (c, d) in itertools.product(
            *map(itertools.pairwise, (_FIRST_EDGES, _SECOND_EDGES))
        ):
            inside = (a * peak <= f1) & (f1 < b * peak) & (c * peak <= f2) & (f2 < d * peak)
            if (inside := inside & known).sum() >= 8:
                ranges = (f"{f[inside].min():.2g} to {f[inside].max():.2g} Hz" for f in (f1, f2))
                yield "waves of {} with waves of {}".format(*ranges), inside
        yield "all triads", known if known.any() else ~known


triad_theory = lru_cache(maxsize=1)(TriadTheory)


def triad_checks(sample: Sample, welch: Welch) -> Iterator[Tally]:
    theory = triad_theory(sample.target, welch)
    anchors = sample.series[:, : sample.probes.anchors]
    found = np.zeros((len(anchors), len(theory.weights)), complex)
    # In units of the deviation, so that cubes of a tank's ripples stay within float32.
    deviation = math.sqrt(sample.target.variance)
    for who, spectra in welch.batches(anchors):
        triple, _ = theory.estimator.sums(
            spectra.reshape(len(spectra), -1, spectra.shape[-1]) / deviation
        )
        found[who] += triple @ theory.weights.T
    found *= deviation**3 / (anchors.shape[1] * welch.segments(anchors.shape[2]))
    yield Tally.of(theory.real, found.real)
    yield Tally.of(theory.imaginary, found.imag)
