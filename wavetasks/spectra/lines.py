"""Frequencies off the lattice: a band cut into cells of equal energy or of equal width."""

import math
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.sea import Sea

_NODES = 2**16


@dataclass(frozen=True, eq=False)
class Lines(Lattice):
    """Here `indices` count the cells from 0, and `period` is the time that it takes to tell the
    closest two apart."""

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
    edges = np.linspace(*band, count + 1)
    return _lines((edges[1:] + edges[:-1]) / 2, edges, step)


def equal_energy(sea: Sea, band: tuple[float, float], count: int, step: float) -> Lines:
    """Each line lies at the centroid of its cell."""
    nodes = np.linspace(*band, _NODES + 1)
    energy = sea.energy(nodes).sum(axis=0)
    if not energy.any():
        return equal_frequency(band, count, step)
    below, moment = (
        np.concatenate([[0], each.cumsum()])
        for each in (energy, energy * (nodes[1:] + nodes[:-1]) / 2)
    )
    levels = np.linspace(0, below[-1], count + 1)
    edges = np.concatenate([[band[0]], np.interp(levels[1:-1], below, nodes), [band[1]]])
    centroids = np.diff(np.interp(levels, below, moment)) / np.diff(levels)
    return _lines(centroids, edges, step)


def crowding(freq: Floats, duration: float, step: float) -> Floats:
    """For each line, how much it beats with the others, and with its own mirror images at 0 and at
    the Nyquist frequency, over a record. A sum of lines of fixed amplitudes has an energy whose
    variance is at most the sum of this times their squared energies."""

    def leak(gap: Floats) -> Floats:
        return np.asarray(1 / np.maximum(1, np.pi * gap * duration) ** 2)

    total = leak(freq) + leak(0.5 / step - freq)
    far: Floats = total
    for offset in range(1, min(len(freq), 65)):
        far = leak(freq[offset:] - freq[:-offset])
        total[offset:] += far
        total[:-offset] += far
    # Beyond the 64th neighbour the terms fall as one over the square, or stay at 1.
    last = float(far.max())
    rest = min(len(freq), 128 * last / max(1e-9, 1 - last)) if len(freq) > 65 else 0
    return np.asarray(total + rest)
