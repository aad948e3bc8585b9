"""What Welch's estimator should find in a sea: spectrum, periods, and spectra of pairs of points.

Every statistic is a weighted sum over bins. So its expectation is a weighted sum over the waves,
which is the target as the window sees it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from scipy import sparse

from wavetasks.arrays import Floats
from wavetasks.estimators.welch import Welch
from wavetasks.spectra.spectrum import PERIOD_MOMENTS, mean_period
from wavetasks.validation.limits import (
    ROUNDING,
    Expectation,
    TailBound,
    row_maxima,
    time_average_tail,
)
from wavetasks.validation.theory.constants import (
    BOUND_SCALE,
    BOUND_VARIANCE,
    ENERGETIC,
    LEAKAGE_FLOOR,
    N_BANDS,
    QUANTILE_ERROR,
    TAPER_SCALE,
    TAPER_VARIANCE,
)
from wavetasks.validation.theory.elevation import Target
from wavetasks.waves.coherence import pair_coherence

Weights: TypeAlias = Floats | sparse.csr_array

_PAIR_LABELS = {
    "direction": "which way waves of {band} pass {pair}: sine of their phase lag",
    "coherence": "how unlike waves of {band} are {pair}: 0 the same, 1 unrelated, 2 opposite",
}
_NOTABLE_BOUND_PART = 0.1
_LEAKAGE_BINS = 4  # the band's leakage is judged bin by bin this far above it


@dataclass(frozen=True, eq=False)
class Weighting:
    """Statistics as weights of the shape (statistic, bin); sparse if there is one for each bin."""

    labels: list[str]
    weights: Weights

    def __call__(self, estimates: Floats) -> Floats:
        """Return the statistics of estimates; from (member, bin) to (member, statistic)."""
        return np.asarray(self.weights @ estimates.T).T


class WelchTheory:
    """The Welch estimates of one case, in records whose rounding adds the variance `noise`."""

    def __init__(self, target: Target, welch: Welch, noise: float) -> None:
        self.target, self.welch = target, welch
        self.auto_gain, self.quadrature_gain = welch.gains(target.freq)
        self.smoothed: Floats = self.auto_gain @ target.energy
        self._floor = LEAKAGE_FLOOR * target.case.variance + noise
        # Tapered segments make poor use of both ends of a record.
        used_samples = welch.segments(target.samples) * welch.segment / 2
        self._unresolved = max(1, target.case.lattice.length / used_samples)

    def _tail(self, terms: Weights) -> TailBound:
        return time_average_tail(terms, self._unresolved).widened(TAPER_VARIANCE, TAPER_SCALE)

    def _leakage(self, weighting: Weighting) -> Floats:
        return np.asarray(self._floor * row_maxima(abs(weighting.weights)))

    def _expectation(
        self, name: str, units: str, weighting: Weighting, positive: bool
    ) -> Expectation:
        """Return the expectation of weighted sums over the spectrum at one point."""
        target, gain = self.target, weighting.weights @ self.auto_gain
        terms = _scale_columns(gain, target.energy)
        tail = self._tail(terms)
        bias_allowance = ROUNDING * abs(terms).sum(axis=1) + self._leakage(weighting)
        if target.bound_theory:
            bound = _scale_columns(gain, target.bound.mean(axis=0))
            of_bound = self._tail(bound).widened(BOUND_VARIANCE, BOUND_SCALE)
            tail += of_bound + target.energy_scatter(abs(bound).sum(axis=1), 2)
            bias_allowance += target.model_error((gain @ target.bound.T).T)
        return Expectation(
            name,
            weighting.labels,
            units,
            terms.sum(axis=1),
            tail,
            bias_allowance,
            positive,
            variance_estimated=target.bound_theory is not None,
        )

    @cached_property
    def bands(self) -> Weighting:
        """Means of estimate over target in each band, so that weak bins count as the peak does."""
        bins = np.flatnonzero(self.smoothed >= ENERGETIC * self.smoothed.max())
        parts = [*np.array_split(bins, min(N_BANDS, len(bins))), bins]
        weights = np.zeros((len(parts), len(self.smoothed)))
        for row, part in zip(weights, parts, strict=True):
            row[part] = 1 / (len(part) * self.smoothed[part])
        freq = self.welch.freq
        labels = [f"{freq[part[0]]:.3g} to {freq[part[-1]]:.3g} Hz" for part in parts]
        return Weighting(labels, weights)

    @cached_property
    def top_bin(self) -> int:
        """The first bin that is clear of the band."""
        clear = int(self.target.freq[-1] / self.welch.bin_width) + _LEAKAGE_BINS
        return min(clear, len(self.smoothed))

    @cached_property
    def spectrum(self) -> tuple[Weighting, Expectation]:
        """The density in each bin, in each band, and above the band."""
        freq, top = self.welch.freq, self.top_bin
        in_band = self.bands.weights != 0
        band_level = (in_band @ self.smoothed) / in_band.sum(axis=1)
        rows = [self.bands.weights * band_level[:, None]]
        labels = [*(f"{bin_freq:.3g} Hz" for bin_freq in freq[:top]), *self.bands.labels]
        if top < len(freq):
            rows.append((np.arange(len(freq)) >= top)[None] / (len(freq) - top))
            labels.append(f"above {freq[top]:.3g} Hz")
        parts = sparse.eye_array(top, len(freq), format="csr"), sparse.csr_array(np.vstack(rows))
        labels = [f"spectral density, {label}" for label in labels]
        weighting = Weighting(labels, sparse.vstack(parts, "csr") / self.welch.bin_width)
        return weighting, self._expectation("spectrum", "m²/Hz", weighting, positive=True)

    @cached_property
    def periods(self) -> tuple[Weighting, Expectation]:
        """The change of each mean period from its target.

        A period is a ratio of moments. Its first-order change is a sum, and so adds over members.
        """
        inside = slice(1, self.top_bin)
        freq, smoothed = self.welch.freq[inside], self.smoothed[inside]
        weights = np.zeros((len(PERIOD_MOMENTS), len(self.smoothed)))
        periods = np.array([mean_period(freq, smoothed, name) for name in PERIOD_MOMENTS])
        for row, period, (a, b) in zip(weights, periods, PERIOD_MOMENTS.values(), strict=True):
            of_a, of_b = (freq**n / (freq**n @ smoothed) for n in (a, b))
            row[inside] = period * (of_a - of_b) / (b - a)
        labels = [f"mean period {name.capitalize()} of the band" for name in PERIOD_MOMENTS]
        weighting = Weighting(labels, weights)
        change = self._expectation("periods", "s", weighting, positive=False)
        return weighting, replace(change, expected=periods)

    @cached_property
    def _band_terms(self) -> list[Floats]:
        """What each wave adds to each band, of a quadrature spectrum and of a spectrum."""
        gains = self.quadrature_gain, self.auto_gain
        return [(self.bands.weights @ gain) * self.target.energy for gain in gains]

    def between(self, label: str, lag_x: float, lag_y: float) -> tuple[Expectation, Expectation]:
        """Return the means of sin(k · lag) and of 1 - cos(k · lag) in each band, for two points.

        The first changes sign with the direction. The second grows with the spreading.
        """
        target, case = self.target, self.target.case

        phase = case.wavenumber * np.hypot(lag_x, lag_y)
        bound_share = 1 - target.linear / np.maximum(target.energy, 1e-300)

        def expectation(
            name: str, terms: Floats, mean: Floats, square: Floats, most: Callable[[Floats], Floats]
        ) -> Expectation:
            """Take each wave's `mean` and mean `square`, and the `most` that a phase allows."""
            # Of bound waves only the largest wavenumber is used: they may do anything within it.
            most_of_bound = float(most(2 * phase[: case.n_interacting or None].max()))
            mean, square, largest = (
                (1 - bound_share) * target.padded(values) for values in (mean, square, most(phase))
            )
            square = square + BOUND_VARIANCE * bound_share * most_of_bound**2
            largest = largest + bound_share * most_of_bound
            # A wave's direction is as random as its amplitude, which at most doubles the variance.
            variance = 2 * self._tail(terms * np.sqrt(square)).variance
            unknown = abs(terms) @ (bound_share * most_of_bound)
            tail = TailBound(variance, self._tail(terms * largest).scale)
            tail += target.energy_scatter(unknown, 2)
            bias = QUANTILE_ERROR * (abs(terms) @ largest) + self._leakage(self.bands) + unknown
            labels = [
                _PAIR_LABELS[name].format(pair=label, band=band) for band in self.bands.labels
            ]
            for index in np.flatnonzero(unknown > _NOTABLE_BOUND_PART):
                labels[index] += " (the target leaves out bound waves, which are strong here)"
            return Expectation(name, labels, "", terms @ mean, tail, bias, name == "coherence")

        of_pair = pair_coherence(case, lag_x, lag_y)
        versine = np.maximum(1 - of_pair.real, 0)
        sine_square = np.minimum(_most_sine(phase) ** 2, 2 * versine)
        versine_square = _most_versine(phase) * versine
        in_quadrature, in_phase = self._band_terms
        return (
            expectation("direction", in_quadrature, of_pair.imag, sine_square, _most_sine),
            expectation("coherence", in_phase, versine, versine_square, _most_versine),
        )


def _scale_columns(gain: Weights, energy: Floats) -> Weights:
    if isinstance(gain, np.ndarray):
        return gain * energy
    scaled = gain.data * energy[gain.indices]
    return sparse.csr_array((scaled, gain.indices, gain.indptr), gain.shape)


def _most_sine(phase: Floats) -> Floats:
    """Return an upper bound on |sin x| for |x| up to `phase`."""
    return np.asarray(np.minimum(phase, 1))


def _most_versine(phase: Floats) -> Floats:
    """Return an upper bound on 1 - cos x for |x| up to `phase`."""
    return np.asarray(np.minimum(phase**2 / 2, 2))


# A task examines many units of the same case.
welch_theory = lru_cache(maxsize=1)(WelchTheory)
pair_expectations = lru_cache(maxsize=64)(WelchTheory.between)
