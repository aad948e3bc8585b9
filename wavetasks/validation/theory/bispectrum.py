"""What the bispectrum of a sea should be: its real part from theory, and no imaginary part.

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
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound
from wavetasks.validation.theory.constants import SECOND_ORDER_ERROR
from wavetasks.validation.theory.elevation import Target

_FLOOR = 1e-4  # of the highest bin; leakage dominates below it
# The regions, in peak frequencies of the higher and of the lower wave of a triad.
_FIRST_EDGES, _SECOND_EDGES = (0, 1.3, 2, math.inf), (0, 0.5, 1.3, math.inf)
_FEWEST_CELLS = 8
# With a Hann window v, mean(v⁶) / mean(v²)³ = 4.28 cells vary together. The rest is a margin.
_CORRELATED_CELLS = 4.28 * 1.25
_BOUND_SKEWNESS = 3  # about the most that the bound waves have among themselves


class TriadTheory:
    """The weights (region, cell) that pool a bispectrum, and what the pooled values should be."""

    def __init__(self, target: Target, welch: Welch) -> None:
        self.estimator = Bispectrum.up_to(welch, float(target.freq[-1]))
        first, second = self.estimator.cells
        self.expected: Floats = np.zeros(len(first))
        if target.bound_theory:
            self.expected = self.estimator.expected(target.bound_theory.triads)

        def root_of_three(spectrum: Floats) -> Floats:
            return np.asarray(
                np.sqrt(spectrum[first] * spectrum[second] * spectrum[first + second])
            )

        gain, _ = welch.gains(target.freq)
        smoothed = gain @ target.energy
        level = root_of_three(np.maximum(smoothed, _FLOOR * smoothed.max()))
        # The theory leaves out triads of three bound waves, whose skewness is spread over as many
        # bins as hold the energy. Cells in which they may dominate are not tested.
        all_bound = root_of_three(gain @ target.bound.mean(axis=0))
        unknown = _BOUND_SKEWNESS * all_bound * np.linalg.norm(smoothed) / smoothed.sum()
        tested = unknown <= np.abs(self.expected) / 2 + level / 100

        labels, regions = zip(*self._regions(target.case.peak, tested), strict=True)
        pattern = np.array(regions) * (self.expected / level + 1e-9)  # uniform at order 1
        pattern /= np.abs(pattern).sum(axis=1, keepdims=True)
        self.weights: Floats = pattern / level

        normalised = self.weights * root_of_three(smoothed)
        tail = self._gaussian_tail(pattern, normalised, welch.segments(target.samples))
        magnitude = np.abs(self.weights) @ np.abs(self.expected)
        model_error = np.abs(self.weights) @ unknown
        self.real = Expectation(
            "bispectrum",
            [f"skewness (sharp crests) of {label}, normalised" for label in labels],
            "",
            self.weights @ self.expected,
            tail + target.energy_scatter(magnitude + model_error, 3),
            SECOND_ORDER_ERROR * magnitude + model_error + ROUNDING,
            degree=3,
            variance_estimated=True,
        )
        zeros = np.zeros(len(labels))
        self.imaginary = replace(
            self.real,
            name="asymmetry",
            labels=[f"forward lean (steep fronts) of {label}, normalised" for label in labels],
            expected=zeros,
            bias_allowance=zeros + ROUNDING,
        )

    def _gaussian_tail(self, pattern: Floats, normalised: Floats, segments: int) -> TailBound:
        """Return the tail bound of the pooled values in a linear sea."""
        first, second = self.estimator.cells
        # Near the diagonal a cell and its mirror image are one.
        multiplicity = np.where(first - second < 3, 2, 1)
        variance = _CORRELATED_CELLS / 2 * (normalised**2 @ multiplicity) / segments
        effective_cells = 1 / (pattern**2).sum(axis=1)
        of_one_wave = np.minimum(1, 8 / 3 / np.sqrt(effective_cells)) ** 1.5
        return TailBound(variance, of_one_wave * np.abs(normalised).sum(axis=1) / segments)

    def _regions(self, peak: float, tested: Array) -> Iterator[tuple[str, Array]]:
        """Yield the label and the cells of each region, and last those of all regions."""
        f1, f2 = (bins * self.estimator.welch.bin_width for bins in self.estimator.cells)
        for low1, high1 in itertools.pairwise(_FIRST_EDGES):
            for low2, high2 in itertools.pairwise(_SECOND_EDGES):
                inside = (low1 * peak <= f1) & (f1 < high1 * peak)
                inside &= (low2 * peak <= f2) & (f2 < high2 * peak) & tested
                if inside.sum() >= _FEWEST_CELLS:
                    ranges = (
                        f"{f[inside].min():.2g} to {f[inside].max():.2g} Hz" for f in (f1, f2)
                    )
                    yield "waves of {} with those of {}".format(*ranges), inside
        yield "all waves together", tested if tested.any() else ~tested


triad_theory = lru_cache(maxsize=1)(TriadTheory)
