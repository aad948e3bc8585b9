"""What Welch's estimate of a whole cross-spectral matrix should be.

Every entry is divided by the target spectra of its channels, so scales do not matter. A pair is
then turned by its target phase. What is left is judged in two parts: half the spectrum of the
difference, whose mean is one less the coherence, and the quadrature part, whose mean is zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.estimators.welch import Welch
from wavetasks.spectra.process import Process
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound, Tally, row_maxima
from wavetasks.validation.theory.constants import (
    ENERGETIC,
    LEAKAGE_FLOOR,
    N_BANDS,
    TAPER_SCALE,
    TAPER_VARIANCE,
)

_PAIR_MARGIN = 2.0  # the spectrum of a difference may be less even in a bin than its channels'
_STANDARD_ERRORS = 3  # allowed for a mean over a finite number of directions
# So many neighbouring bins vary together: more for sparse lines, which fill their side lobes too.
_CORRELATED_BINS, _CORRELATED_BINS_OF_LINES = 2.2, 7.0


@dataclass(frozen=True)
class Labels(Sequence[str]):
    """Every `inner` label for every `outer` one, made only when asked for."""

    outer: Sequence[str]
    inner: Sequence[str]

    def __len__(self) -> int:
        return len(self.outer) * len(self.inner)

    def __getitem__(self, index: Any) -> Any:
        outer, inner = divmod(range(len(self))[index], len(self.inner))
        return f"{self.outer[outer]}, {self.inner[inner]}"


class _Statistics(NamedTuple):
    """The parts of an `Expectation`, as arrays of one shape."""

    mean: Floats
    variance: Floats
    scale: Floats
    bias_allowance: Floats

    def expectation(self, name: str, labels: Labels, *, positive: bool) -> Expectation:
        mean, variance, scale, bias_allowance = (part.ravel() for part in self)
        tail = TailBound(variance, scale)
        return Expectation(
            name, labels, "", mean, tail, bias_allowance, positive, variance_estimated=True
        )


class MatrixTheory:
    """The Welch estimate of a process, from records of `samples` whose rounding adds `noise`."""

    def __init__(
        self, process: Process, welch: Welch, samples: int, noise: tuple[float, ...]
    ) -> None:
        self.process, self.welch = process, welch
        auto_gain, quadrature_gain = (gain.tocsc() for gain in welch.gains(process.freq))
        size = len(process.columns)
        smoothed = np.zeros((len(welch.freq), size * size), complex)
        for cells, matrices in process.batches():
            flat = matrices.reshape(len(matrices), -1)
            smoothed += auto_gain[:, cells] @ flat.real + 1j * (
                quadrature_gain[:, cells] @ flat.imag
            )
        # The target as the window sees it; (bin, channel, channel).
        self.smoothed: Complexes = smoothed.reshape(-1, size, size)

        # All that follow have the shape (bin, channel), and all but the first the unit of `level`.
        spectra = np.einsum("bii->bi", self.smoothed).real.clip(0)
        floor = LEAKAGE_FLOOR * process.variance + np.array(noise)
        self.level: Floats = spectra + floor
        self.energetic = spectra > ENERGETIC * spectra.max(axis=0)
        duration = welch.segments(samples) * welch.segment * welch.step / 2
        unresolved, squared_gain = process.resolution_variance(duration), auto_gain.power(2)
        largest = [row_maxima((auto_gain * channel).tocsr()) for channel in unresolved.T]
        self.bins = _Statistics(
            spectra / self.level,
            TAPER_VARIANCE * (squared_gain @ (process.energy * unresolved)) / self.level**2,
            TAPER_SCALE * (np.transpose(largest) + process.largest_wave) / self.level,
            ROUNDING + floor / self.level,
        )
        of_directions = squared_gain @ (process.energy * process.typical_wave)
        error = _STANDARD_ERRORS * np.sqrt(of_directions / process.n_directions)
        self.model_error = (error + process.largest_wave / process.n_directions) / self.level

    @cached_property
    def bands(self) -> list[Ints]:
        """The bins of each band, and last those of all bands together."""
        bins = np.flatnonzero(self.energetic.any(axis=1))
        if not len(bins):
            bins = np.arange(len(self.level))
        return [*np.array_split(bins, min(N_BANDS, len(bins))), bins]

    @property
    def _band_labels(self) -> list[str]:
        freq = self.welch.freq
        return [f"{freq[band[0]]:.3g} to {freq[band[-1]]:.3g} Hz" for band in self.bands]

    @property
    def _correlated_bins(self) -> float:
        freq = self.process.freq
        widest_gap = np.diff(freq, prepend=freq[0]).max()
        sparse_lines = self.process.edges is None and 2 * widest_gap > self.welch.bin_width
        return _CORRELATED_BINS_OF_LINES if sparse_lines or len(freq) < 8 else _CORRELATED_BINS

    def band_means(self, values: Floats, used: Array) -> Floats:
        """Return means over the bins that are `used`; from (bin, item) to (item, band)."""
        means = [
            (values[band] * used[band]).sum(axis=0) / np.maximum(used[band].sum(axis=0), 1)
            for band in self.bands
        ]
        return np.transpose(means)

    def _in_bands(self, bins: _Statistics, model_error: Floats, used: Array) -> _Statistics:
        """Return the statistics of `band_means`, from those of the bins."""
        counts = np.maximum([used[band].sum(axis=0) for band in self.bands], 1).T
        reduction = np.minimum(self._correlated_bins / counts, 1)
        largest = np.transpose([(bins.scale[band] * used[band]).max(axis=0) for band in self.bands])
        error = np.sqrt(self.band_means(model_error**2, used) * reduction)
        return _Statistics(
            self.band_means(bins.mean, used),
            self.band_means(bins.variance, used) * reduction,
            largest * reduction,
            self.band_means(bins.bias_allowance, used) + error,
        )

    @cached_property
    def spectrum(self) -> Expectation:
        """The expectation of each channel's spectrum over `level`, in each bin and each band."""
        bins = self.bins._replace(bias_allowance=self.bins.bias_allowance + self.model_error)
        bands = self._in_bands(self.bins, self.model_error, self.energetic)
        both = _Statistics(*(np.hstack([a.T, b]) for a, b in zip(bins, bands, strict=True)))
        places = [*(f"{freq:.3g} Hz" for freq in self.welch.freq), *self._band_labels]
        labels = Labels(
            self.process.names, [f"spectral density at {place} over its target" for place in places]
        )
        return both.expectation("spectrum", labels, positive=True)

    @cached_property
    def _pairs(self) -> tuple[Any, Any]:
        return np.triu_indices(len(self.process.columns), 1)

    @cached_property
    def _both_energetic(self) -> Array:
        i, j = self._pairs
        return np.asarray(self.energetic[:, i] & self.energetic[:, j])

    @cached_property
    def _to_coherence(self) -> Complexes:
        """The factor that scales a pair's cross-spectrum to a coherence with no target phase."""
        i, j = self._pairs
        magnitude = np.sqrt(self.level[:, i] * self.level[:, j])
        return np.asarray(np.exp(-1j * np.angle(self.smoothed[:, i, j])) / magnitude)

    def _pair_values(self, matrix: Complexes) -> tuple[Floats, Floats]:
        """Return half the spectrum of each difference, and each quadrature part; (bin, pair)."""
        i, j = self._pairs
        spectra = np.einsum("bii->bi", matrix).real / self.level
        turned = matrix[:, i, j] * self._to_coherence
        return (spectra[:, i] + spectra[:, j]) / 2 - turned.real, turned.imag

    @cached_property
    def between(self) -> tuple[Expectation, Expectation]:
        """The expectations of the coherence and of the phase of each pair, in each band."""
        (i, j), names = self._pairs, self.process.names
        variance, scale, bias, error = (
            _PAIR_MARGIN * np.maximum(by_channel[:, i], by_channel[:, j])
            for by_channel in (*self.bins[1:], self.model_error)
        )
        incoherence = self._pair_values(self.smoothed)[0].clip(0)
        out_of_phase = np.sqrt(incoherence * (2 - incoherence).clip(0))
        # One stray wave can be far less coherent than the mean of its bin.
        of_one_wave = np.sqrt(incoherence) if np.any(self.process.largest_wave) else incoherence
        coherence = _Statistics(
            incoherence, variance * incoherence * of_one_wave, scale * of_one_wave, bias
        )
        phase = _Statistics(
            np.zeros_like(incoherence), variance * out_of_phase**2 / 2, scale * out_of_phase, bias
        )
        coherence = self._in_bands(coherence, error * of_one_wave, self._both_energetic)
        phase = self._in_bands(phase, error * out_of_phase, self._both_energetic)

        def labels(what: str) -> Labels:
            pairs = [f"{names[a]} and {names[b]}" for a, b in zip(i, j, strict=True)]
            return Labels(pairs, [f"{band}: {what}" for band in self._band_labels])

        return (
            coherence.expectation(
                "coherence",
                labels("one less their coherence; 0 if they move as one"),
                positive=True,
            ),
            phase.expectation(
                "phase",
                labels("sine of the error in their phase lag, times their coherence"),
                positive=False,
            ),
        )

    def tallies(self, series: Floats) -> Iterator[Tally]:
        """Yield the tallies of records (member, channel, time): spectrum, coherence and phase."""
        spectra, coherences, phases = [], [], []
        for member in series:
            matrix = self.welch.matrix(member)
            in_bins = np.einsum("bii->bi", matrix).real / self.level
            spectra.append(np.hstack([in_bins.T, self.band_means(in_bins, self.energetic)]).ravel())
            difference, quadrature = self._pair_values(matrix)
            coherences.append(self.band_means(difference, self._both_energetic).ravel())
            phases.append(self.band_means(quadrature, self._both_energetic).ravel())
        yield Tally.of(self.spectrum, np.array(spectra))
        if len(self.process.columns) > 1:
            yield Tally.of(self.between[0], np.array(coherences))
            yield Tally.of(self.between[1], np.array(phases))


matrix_theory = lru_cache(maxsize=64)(MatrixTheory)
