"""Welch's estimate of a whole cross-spectral matrix, and what it should be.

Every entry is divided by the target spectra of its channels, so scales do not matter. A pair is
then turned by its target phase. What is left is judged in two parts: half the spectrum of the
difference, whose mean is one less the coherence, and the quadrature part, whose mean is zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.estimators.welch import Welch
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound, Tally, row_maxima
from wavetasks.validation.theory.channels import Process

_BANDS = 8
_ENERGETIC = 1e-3  # bins above this share of a channel's highest are pooled into bands
_FLOOR = 1e-6  # of the variance: leakage that the gains leave out
_TAPER = 1.1, 1.35  # on variance and scale, because tapered segments use a record unevenly
_PAIR_MARGIN = 2.0  # the spectrum of a difference may be less even in a bin than its channels'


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


class MatrixTheory:
    def __init__(
        self, process: Process, welch: Welch, samples: int, noise: tuple[float, ...]
    ) -> None:
        self.process, self.welch = process, welch
        auto, quadrature = (each.tocsc() for each in welch.gains(process.freq))
        size = len(process.columns)
        smoothed = np.zeros((len(welch.freq), size * size), complex)
        for cells, matrices in process.pieces():
            flat = matrices.reshape(len(matrices), -1)
            smoothed += auto[:, cells] @ flat.real + 1j * (quadrature[:, cells] @ flat.imag)
        self.smoothed: Complexes = smoothed.reshape(-1, size, size)
        spectra = np.einsum("bii->bi", self.smoothed).real.clip(0)
        # All of these are (bin, channel), in units of `level`.
        floor = _FLOOR * process.variance + np.array(noise)
        self.level: Floats = spectra + floor
        self.expected = spectra / self.level
        self.energetic = spectra > _ENERGETIC * spectra.max(axis=0)
        lumps = process.lumps(welch.segments(samples) * welch.segment * welch.step / 2)
        squared = auto.power(2)
        self.variance = _TAPER[0] * (squared @ (process.energy * lumps)) / self.level**2
        tallest = [row_maxima((auto * each).tocsr()) for each in lumps.T]
        self.scale = _TAPER[1] * (np.transpose(tallest) + process.largest) / self.level
        sampling = np.sqrt(squared @ (process.energy * process.single) / process.draws)
        self.doubt = (3 * sampling + process.largest / process.draws) / self.level
        self.slack = ROUNDING + floor / self.level
        # So many neighbouring bins vary together. A line rules its side lobes too.
        sparse_lines = (
            process.edges is None
            and np.diff(process.freq, prepend=process.freq[0]).max() * 2 > welch.bin_width
        )
        self.area = 7.0 if sparse_lines or len(process.freq) < 8 else 2.2
        bins = np.flatnonzero(self.energetic.any(axis=1))
        bins = bins if len(bins) else np.arange(len(spectra))
        self.bands = [*np.array_split(bins, min(_BANDS, len(bins))), bins]
        freq = welch.freq
        self.band_labels = [
            f"{freq[band[0]]:.3g} to {freq[band[-1]]:.3g} Hz" for band in self.bands
        ]

    def band_means(self, values: Floats, used: Floats) -> Floats:
        """From (bin, item) to (item, band), over the bins that are `used` for each item."""
        sums = [
            (values[band] * used[band]).sum(axis=0) / np.maximum(used[band].sum(axis=0), 1)
            for band in self.bands
        ]
        return np.transpose(sums)

    def _in_bands(self, used: Floats, *per_bin: Floats) -> list[Floats]:
        """Mean, variance, scale and slack of bands, from those of bins and their doubt."""
        mean, variance, scale, slack, doubt = per_bin
        counts = np.maximum([used[band].sum(axis=0) for band in self.bands], 1).T
        together = np.minimum(self.area / counts, 1)
        tallest = np.transpose([(scale[band] * used[band]).max(axis=0) for band in self.bands])
        return [
            self.band_means(mean, used),
            self.band_means(variance, used) * together,
            tallest * together,
            self.band_means(slack, used) + np.sqrt(self.band_means(doubt**2, used) * together),
        ]

    @cached_property
    def spectrum(self) -> Expectation:
        bins = self.expected, self.variance, self.scale
        bands = self._in_bands(self.energetic, *bins, self.slack, self.doubt)
        parts = zip((*bins, self.slack + self.doubt), bands, strict=True)
        places = [*(f"{freq:.3g} Hz" for freq in self.welch.freq), *self.band_labels]
        labels = Labels(self.process.names, [f"{place}, over its target" for place in places])
        return _theory("spectrum", labels, [np.hstack([a.T, b]) for a, b in parts])

    @cached_property
    def pairs(self) -> tuple[Any, Any]:
        return np.triu_indices(len(self.process.columns), 1)

    @cached_property
    def turn(self) -> Complexes:
        """Scales a pair's cross-spectrum to a coherence, with the target's phase removed."""
        i, j = self.pairs
        size = np.sqrt(self.level[:, i] * self.level[:, j])
        return np.asarray(np.exp(-1j * np.angle(self.smoothed[:, i, j])) / size)

    @cached_property
    def between(self) -> tuple[Expectation, Expectation]:
        (i, j), names = self.pairs, self.process.names
        apart = self.pair_values(self.smoothed)[0].clip(0)
        variance, scale, slack, doubt = (
            _PAIR_MARGIN * np.maximum(each[:, i], each[:, j])
            for each in (self.variance, self.scale, self.slack, self.doubt)
        )
        across = np.sqrt(apart * (2 - apart).clip(0))
        # One stray wave can be far less coherent than the mean of its bin.
        grain = np.sqrt(apart) if np.any(self.process.largest) else apart
        used, pairs = self.used, [f"{names[a]} and {names[b]}" for a, b in zip(i, j, strict=True)]
        coherence = self._in_bands(
            used, apart, variance * apart * grain, scale * grain, slack, doubt * grain
        )
        phase = self._in_bands(
            used, 0 * apart, variance * across**2 / 2, scale * across, slack, doubt * across
        )
        labels = (
            Labels(pairs, [f"{band}: {what}" for band in self.band_labels])
            for what in ("one less the coherence", "the part out of phase")
        )
        return _theory("coherence", next(labels), coherence), _theory("phase", next(labels), phase)

    @cached_property
    def used(self) -> Floats:
        return np.asarray(self.energetic[:, self.pairs[0]] & self.energetic[:, self.pairs[1]])

    def pair_values(self, matrix: Complexes) -> tuple[Floats, Floats]:
        (i, j), spectra = self.pairs, np.einsum("bii->bi", matrix).real / self.level
        turned = matrix[:, i, j] * self.turn
        return (spectra[:, i] + spectra[:, j]) / 2 - turned.real, turned.imag


def _theory(name: str, labels: Labels, parts: Sequence[Floats]) -> Expectation:
    mean, variance, scale, slack = (each.ravel() for each in parts)
    scatter = TailBound(variance, scale)
    return Expectation(name, labels, "", mean, scatter, slack, name != "phase", rough=True)


def matrix_checks(series: Floats, theory: MatrixTheory) -> Iterator[Tally]:
    """`series` is (member, channel, time)."""
    found: list[list[Floats]] = []
    for member in series:
        matrix = theory.welch.matrix(member)
        spectra = np.einsum("bii->bi", matrix).real / theory.level
        pairs = (theory.band_means(each, theory.used) for each in theory.pair_values(matrix))
        found.append([np.hstack([spectra.T, theory.band_means(spectra, theory.energetic)]), *pairs])
    theories = theory.spectrum, *(theory.between if len(series[0]) > 1 else ())
    for each, observed in zip(theories, zip(*found, strict=True), strict=False):
        yield Tally.of(each, np.reshape(observed, (len(series), -1)))
