"""Frequencies off the lattice: a band cut into cells of equal energy or of equal width."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.lattice import Lattice

_INTEGRATION_CELLS = 2**16
_NEIGHBOURS = 64  # lines on each side whose beats `crowding` sums one by one


@dataclass(frozen=True, eq=False)
class Lines(Lattice):
    """Frequencies at arbitrary places, with the interface of a lattice.

    Here `indices` count the cells from 0, and `period` is the time that it takes to tell the
    closest two lines apart.
    """

    all_freq: Floats
    all_edges: Floats

    @property
    def freq(self) -> Floats:
        return self.all_freq[self.indices.start : self.indices.stop]

    @property
    def edges(self) -> Floats:
        return self.all_edges[self.indices.start : self.indices.stop + 1]


def _lines(freq: Floats, edges: Floats, step: float) -> Lines:
    length = math.ceil(1 / (float(np.diff(edges).min()) * step))
    cells = range(len(freq))
    return Lines(length, step, (float(edges[0]), float(edges[-1])), cells, cells, freq, edges)


def equal_frequency(band: tuple[float, float], count: int, step: float) -> Lines:
    """Return `count` lines, each in the middle of a cell of equal width."""
    return lines_between(np.linspace(*band, count + 1), step)


def lines_between(edges: Floats, step: float) -> Lines:
    """Return a line in the middle of each cell between ascending frequencies."""
    return _lines((edges[1:] + edges[:-1]) / 2, edges, step)


def lines_at(freq: Floats, band: tuple[float, float], step: float, samples: int) -> Lines:
    """Return lines at given frequencies in ascending order, which may repeat."""
    edges = np.concatenate([band[:1], (freq[1:] + freq[:-1]) / 2, band[1:]])
    cells = range(len(freq))
    return Lines(samples, step, band, cells, cells, freq, edges)


def equal_energy(
    energy_between: Callable[[Floats], Floats], band: tuple[float, float], count: int, step: float
) -> Lines:
    """Return `count` lines, each at the centroid of a cell of equal energy.

    `energy_between` gives the variance between consecutive frequencies.
    """
    nodes = np.linspace(*band, _INTEGRATION_CELLS + 1)
    energy = energy_between(nodes)
    if not energy.any():
        return equal_frequency(band, count, step)
    energy_below = np.concatenate([[0], energy.cumsum()])
    moment_below = np.concatenate([[0], (energy * (nodes[1:] + nodes[:-1]) / 2).cumsum()])
    levels = np.linspace(0, energy_below[-1], count + 1)
    edges = np.concatenate([[band[0]], np.interp(levels[1:-1], energy_below, nodes), [band[1]]])
    centroids = np.diff(np.interp(levels, energy_below, moment_below)) / np.diff(levels)
    return _lines(centroids, edges, step)


def crowding(freq: Floats, duration: float, step: float) -> Floats:
    """Return how strongly each line beats with the others over a record of `duration` seconds.

    Two lines that are df apart leave at most min(1, 1 / (pi df duration))² of their beat in the
    record's mean square. A line also beats with its mirror images at 0 and at the Nyquist
    frequency. With fixed amplitudes, the variance of a record's energy is at most the sum of this
    result times the squared energies of the lines.
    """

    def beat(gap: Floats) -> Floats:
        return np.asarray(1 / np.maximum(1, np.pi * gap * duration) ** 2)

    total = beat(freq) + beat(0.5 / step - freq)
    beats: Floats = total
    for offset in range(1, min(len(freq), _NEIGHBOURS + 1)):
        beats = beat(freq[offset:] - freq[:-offset])
        total[offset:] += beats
        total[:-offset] += beats
    if len(freq) <= _NEIGHBOURS + 1:
        return total
    # Beyond the last neighbour the terms fall as one over the square, or stay at 1.
    last = float(beats.max())
    return np.asarray(total + min(len(freq), 2 * _NEIGHBOURS * last / max(1e-9, 1 - last)))
