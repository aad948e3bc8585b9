"""A frequency spectrum as a table, integrated exactly so that regridding conserves energy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Floats

# Each mean period is (m_a / m_b) ** (1 / (b - a)), where m_n is the spectral moment of order n.
PERIOD_MOMENTS = {"tz": (0, 2), "t1": (0, 1), "te": (-1, 0)}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided density in m²/Hz: linear between the nodes `freq`, and zero outside them."""

    freq: Floats  # Hz, ascending
    density: Floats
    peak: float  # Hz

    @cached_property
    def cumulative(self) -> Floats:
        """The variance below each node, in m²."""
        areas = np.diff(self.freq) * (self.density[1:] + self.density[:-1]) / 2
        return np.concatenate([[0.0], np.cumsum(areas)])

    @property
    def variance(self) -> float:
        return float(self.cumulative[-1])

    def energy_below(self, freq: Floats) -> Floats:
        """Return the variance in m² of all waves below each frequency."""
        freq = np.clip(freq, self.freq[0], self.freq[-1])
        node = np.searchsorted(self.freq, freq, side="right") - 1
        mean_density = (self.density[node] + np.interp(freq, self.freq, self.density)) / 2
        return self.cumulative[node] + mean_density * (freq - self.freq[node])

    def energy(self, edges: Floats) -> Floats:
        """Return the variance in m² between consecutive frequencies."""
        return np.asarray(np.maximum(np.diff(self.energy_below(edges)), 0.0))

    def period(self, name: str) -> float:
        """Return the period "tp", "tz", "t1" or "te", in seconds."""
        return 1 / self.peak if name == "tp" else mean_period(self.freq, self.density, name)


def mean_period(freq: Floats, density: Floats, name: str) -> float:
    """Return one of the periods in `PERIOD_MOMENTS`, in seconds, by the trapezoidal rule."""
    low, high = PERIOD_MOMENTS[name]
    freq, density = freq[freq > 0], density[freq > 0]
    ratio = np.trapezoid(density * freq**low, freq) / np.trapezoid(density * freq**high, freq)
    return float(ratio ** (1 / (high - low)))


def from_bins(freq: Floats, density: Floats) -> Spectrum:
    """Return the spectrum of densities at bin centres. The outer bins reach half a step out."""
    nodes = np.concatenate([[1.5 * freq[0] - freq[1] / 2], freq, [1.5 * freq[-1] - freq[-2] / 2]])
    values = np.pad(density, 1, mode="edge")
    first = 1 if freq[0] == 0 else 0
    peak = peak_frequency(freq[freq > 0], density[freq > 0])
    return Spectrum(np.maximum(nodes, 0)[first:], values[first:], peak)


def peak_frequency(freq: Floats, density: Floats) -> float:
    """Return the top of the parabola, over log frequency, through the three bins at the peak."""
    top = int(density.argmax())
    if not 0 < top < len(freq) - 1:
        return float(freq[top])
    near = slice(top - 1, top + 2)
    log_freq = np.log(freq[near] / freq[top])
    curvature, slope, _ = np.polyfit(log_freq, density[near] / density[top], 2)
    return float(freq[top] * np.exp(-slope / (2 * curvature)))
