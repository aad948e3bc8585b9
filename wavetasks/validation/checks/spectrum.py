"""Checks on Welch estimates: the spectrum, its periods, and cross-spectra between points.

Every statistic is a weighted sum over bins. So its expectation is a weighted sum over the waves,
which is the target as the window sees it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from wavetasks.arrays import Floats
from wavetasks.estimators.welch import Welch
from wavetasks.spectra.coherence import coherence
from wavetasks.spectra.spectrum import PERIOD_MOMENTS, mean_period
from wavetasks.validation.limits import (
    ROUNDING,
    Expectation,
    Outcome,
    TailBound,
    Tally,
    record_scatter,
    row_maxima,
    skipped,
)
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.elevation import Target

_BANDS = 8
_ENERGETIC = 1e-3  # bins above this share of the highest are pooled into bands
_FLOOR = 1e-6  # of the variance: leakage that the gains leave out
QUANTILE_ERROR = 2e-3  # in a coherence, from drawing directions out of a table

Limit = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Weighting:
    """Statistics as weights of (statistic, bin): sparse if there is one for each bin."""

    labels: list[str]
    weights: Floats | sparse.csr_array

    def __call__(self, estimates: Floats) -> Floats:
        return np.asarray(self.weights @ estimates.T).T


class WelchTheory:
    """What Welch's estimator should find in records of one case."""

    def __init__(self, target: Target, welch: Welch, noise: float) -> None:
        self._floor = _FLOOR * target.case.variance + noise
        self.target, self.case, self.welch = target, target.case, welch
        self.auto_gain, self.quadrature_gain = welch.gains(target.freq)
        self.smoothed: Floats = self.auto_gain @ target.energy
        segments = welch.segments(target.samples)
        # Tapered segments use the record unevenly: by at most 10% in variance and 35% at a peak,
        # and they make poor use of both its ends.
        self._overlap = max(1, self.case.lattice.length / (segments * welch.segment / 2))
        self._taper = 1.1, 1.35

    def scatter(self, terms: Floats | sparse.csr_array) -> TailBound:
        return record_scatter(terms, self._overlap).widened(*self._taper)

    def _auto(self, name: str, units: str, weighting: Weighting, positive: bool) -> Expectation:
        gain = weighting.weights @ self.auto_gain
        terms = _times(gain, self.target.energy)
        slack = ROUNDING * abs(terms).sum(axis=1) + self._leakage(weighting)
        expected, scatter = terms.sum(axis=1), self.scatter(terms)
        if rough := self.target.theory is not None:
            bound = _times(gain, self.target.bound.mean(axis=0))
            # Few pairs of waves may rule a bin, so it varies more than that of a Gaussian sea.
            scatter += self.scatter(bound).widened(3, 10) + self.target.swing(
                abs(bound).sum(axis=1), 2
            )
            slack += self.target.doubt((gain @ self.target.bound.T).T)
        return Expectation(
            name, weighting.labels, units, expected, scatter, slack, positive, rough=rough
        )

    def _leakage(self, weighting: Weighting) -> Floats:
        largest = row_maxima(abs(weighting.weights))
        return np.asarray(self._floor * largest)

    @cached_property
    def bands(self) -> Weighting:
        """Means of estimate over target. Weak bins then count as much as the peak."""
        bins = np.flatnonzero(self.smoothed >= _ENERGETIC * self.smoothed.max())
        parts = [*np.array_split(bins, min(_BANDS, len(bins))), bins]
        weights = np.zeros((len(parts), len(self.smoothed)))
        for row, part in zip(weights, parts, strict=True):
            row[part] = 1 / (len(part) * self.smoothed[part])
        freq = self.welch.freq
        labels = [f"{freq[part[0]]:.3g} to {freq[part[-1]]:.3g} Hz" for part in parts]
        return Weighting(labels, weights)

    @cached_property
    def _band_terms(self) -> list[Floats]:
        """What each wave adds to each band, of a quadrature spectrum and of a spectrum."""
        gains = self.quadrature_gain, self.auto_gain
        return [(self.bands.weights @ gain) * self.target.energy for gain in gains]

    @cached_property
    def top_bin(self) -> int:
        """The first bin that is clear of the band."""
        reach = int(self.target.freq[-1] / self.welch.bin_width) + 4
        return min(reach, len(self.smoothed))

    @cached_property
    def spectrum(self) -> tuple[Weighting, Expectation]:
        """Densities: in each bin, in each band, and above the band."""
        freq, top = self.welch.freq, self.top_bin
        members = self.bands.weights != 0
        level = (members @ self.smoothed) / members.sum(axis=1)
        rows = [self.bands.weights * level[:, None]]
        labels = [*(f"{each:.3g} Hz" for each in freq[:top]), *self.bands.labels]
        if top < len(freq):
            rows.append((np.arange(len(freq)) >= top)[None] / (len(freq) - top))
            labels.append(f"above {freq[top]:.3g} Hz")
        parts = sparse.eye_array(top, len(freq), format="csr"), sparse.csr_array(np.vstack(rows))
        weighting = Weighting(labels, sparse.vstack(parts, "csr") / self.welch.bin_width)
        return weighting, self._auto("spectrum", "m²/Hz", weighting, positive=True)

    @cached_property
    def periods(self) -> tuple[Weighting, Expectation, Floats]:
        """A period is a ratio of moments. Its first-order change is a sum, and can be added."""
        freq, inside = self.welch.freq, slice(1, self.top_bin)
        weights = np.zeros((len(PERIOD_MOMENTS), len(freq)))
        nominal = np.empty(len(PERIOD_MOMENTS))
        for row, (name, powers) in enumerate(PERIOD_MOMENTS.items()):
            nominal[row] = mean_period(freq[inside], self.smoothed[inside], name)
            low, high = (
                freq[inside] ** n / (freq[inside] ** n @ self.smoothed[inside]) for n in powers
            )
            weights[row, inside] = nominal[row] * (low - high) / (powers[1] - powers[0])
        labels = [f"{name.capitalize()} of the band" for name in PERIOD_MOMENTS]
        weighting = Weighting(labels, weights)
        theory = self._auto("periods", "s", weighting, positive=False)
        return weighting, replace(theory, expected=nominal), nominal

    def between(self, label: str, lag_x: float, lag_y: float) -> tuple[Expectation, Expectation]:
        """For a pair of points: the means of sin(k · lag) and of 1 - cos(k · lag) in each band.

        The first changes sign with the direction. The second grows with the spreading.
        """
        case, bands, target = self.case, self.bands, self.target
        between, lag = coherence(case.sea, case.lattice, lag_x, lag_y), np.hypot(lag_x, lag_y)
        phase, apart = case.wavenumber * lag, np.maximum(1 - between.real, 0)
        labels = [f"{label}, {band}" for band in bands.labels]
        bound = 1 - target.linear / np.maximum(target.energy, 1e-300)

        def theory(
            name: str, terms: Floats, mean: Floats, square: Floats, limit: Limit
        ) -> Expectation:
            # Of bound waves only the largest wavenumber is used: they may do anything within it.
            loose = float(limit(2 * phase[case.n_interacting - 1]))
            mean, square, most = (
                (1 - bound) * target.spread(each) for each in (mean, square, limit(phase))
            )
            square, most = square + 3 * bound * loose**2, most + bound * loose
            # A wave's direction is as random as its amplitude, which at most doubles the variance.
            scatter = TailBound(
                2 * self.scatter(terms * np.sqrt(square)).variance,
                self.scatter(terms * most).scale,
            )
            unknown = abs(terms) @ (bound * loose)
            scatter += target.swing(unknown, 2)
            slack = QUANTILE_ERROR * (abs(terms) @ most) + self._leakage(bands) + unknown
            return Expectation(name, labels, "", terms @ mean, scatter, slack, name == "coherence")

        odd, even = self._band_terms
        square = np.minimum(_most_sine(phase) ** 2, 2 * apart)
        return (
            theory("direction", odd, between.imag, square, _most_sine),
            theory("coherence", even, apart, _most_versine(phase) * apart, _most_versine),
        )


def _times(gain: Floats | sparse.csr_array, energy: Floats) -> Floats | sparse.csr_array:
    if isinstance(gain, np.ndarray):
        return gain * energy
    return sparse.csr_array(
        (gain.data * energy[gain.indices], gain.indices, gain.indptr), gain.shape
    )


def _most_sine(phase: Floats) -> Floats:
    return np.asarray(np.minimum(phase, 1))


def _most_versine(phase: Floats) -> Floats:
    return np.asarray(np.minimum(phase**2 / 2, 2))


# A task examines many units of the same case.
welch_theory = lru_cache(maxsize=1)(WelchTheory)
_between = lru_cache(maxsize=64)(WelchTheory.between)


def spectral_checks(sample: Sample, welch: Welch) -> Iterator[Tally | Outcome]:
    theory = welch_theory(sample.target, welch, sample.noise)
    auto, quadrature, difference = _estimates(sample, welch)
    weighting, spectrum = theory.spectrum
    yield Tally.of(spectrum, weighting(auto))
    weighting, periods, nominal = theory.periods
    yield Tally.of(periods, nominal + weighting(auto))
    for index, pairs in enumerate(sample.probes.pairs):
        direction, spreading = _between(theory, pairs.label, pairs.lag_x, pairs.lag_y)
        yield Tally.of(direction, theory.bands(quadrature[index]))
        yield Tally.of(spreading, theory.bands(difference[index]))
    if not sample.probes.pairs:
        for name in ("direction", "coherence"):
            yield skipped(name, "it takes two points within 80 of the shortest wavelengths")


def _estimates(sample: Sample, welch: Welch) -> tuple[Floats, Floats, Floats]:
    """Per member and bin: the variance at the anchors; and for each class of pairs, the
    quadrature spectrum and half the spectrum of the difference."""
    members, probes = len(sample.series), sample.probes
    auto = np.zeros((members, len(welch.freq)))
    quadrature, difference = np.zeros((2, len(probes.pairs), *auto.shape))
    for who, spectra in welch.batches(sample.series):
        auto[who] += _mean_over_probes(np.abs(spectra[:, : probes.anchors]) ** 2)
        for index, pairs in enumerate(probes.pairs):
            first, second = spectra[:, pairs.first], spectra[:, pairs.second]
            quadrature[index, who] += _mean_over_probes((first * second.conj()).imag)
            difference[index, who] += _mean_over_probes(np.abs(first - second) ** 2 / 2)
    segments = welch.segments(sample.series.shape[-1])
    return auto / segments, quadrature / segments, difference / segments


def _mean_over_probes(values: Floats) -> Floats:
    """From (member, probe, segment, bin), summing the segments."""
    return np.asarray(values.sum(axis=(1, 2), dtype=float) / values.shape[1])
