"""The plane waves of a member: one amplitude, phase and direction at each frequency."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.ensemble.model import Case
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.spectra.lattice import Lattice, system_shares
from wavetasks.spectra.sea import Sea
from wavetasks.spectra.spreading import QUANTILE_LEVELS

Factor = dict[str, Array]

# Each run of this many frequencies takes one direction from each of as many equal parts of the
# spreading. A single member then follows the spreading far better than independent draws would.
_STRATA = 16
GOLDEN = (5**0.5 - 1) / 2  # its multiples fill the unit interval most evenly


@dataclass(frozen=True, eq=False)
class Waves:
    """eta = Re sum of amplitude exp(i (kx x + ky y - omega t)), with complex amplitudes."""

    omega: Floats
    kx: Floats
    ky: Floats
    amplitude: Complexes

    def first(self, count: int) -> "Waves":
        return Waves(self.omega[:count], self.kx[:count], self.ky[:count], self.amplitude[:count])

    def times(self, transfer: Array) -> "Waves":
        return replace(self, amplitude=self.amplitude * transfer)


def factor_band(sea: Sea, band: Lattice) -> Factor:
    """What all members share in one band. storage/FORMAT.md describes the arrays."""
    tables, rows = zip(*(each.spreading.quantiles(band.freq) for each in sea.systems), strict=True)
    return {
        "wavenumber": sea.wavenumber(band.freq),
        "energy": sea.energy(band.edges),
        "quantiles": np.concatenate(tables),
        "row": np.array(_renumbered(rows, tables)),
    }


def join_bands(bands: Iterable[Factor]) -> Factor:
    bands = list(bands)
    tables = [band["quantiles"] for band in bands]
    return {
        "wavenumber": np.concatenate([band["wavenumber"] for band in bands]),
        "energy": np.hstack([band["energy"] for band in bands]),
        "quantiles": np.concatenate(tables),
        "row": np.hstack(_renumbered([band["row"] for band in bands], tables)),
    }


def _renumbered(rows: Iterable[Ints], tables: Iterable[Floats]) -> list[Ints]:
    """Row numbers of several tables, once these are stacked."""
    starts = np.cumsum([0, *map(len, tables)])
    return [row + start for row, start in zip(rows, starts[:-1], strict=True)]


def draw_waves(factor: Factor, lattice: Lattice, stream: RandomStream, amplitudes: str) -> Waves:
    first, stop = lattice.indices.start, lattice.indices.stop
    padded = range(first - first % _STRATA, stop + -stop % _STRATA)
    uniforms = stream.uniforms(padded)
    strata = uniforms[:, 2].reshape(-1, _STRATA).argsort(kind="stable").ravel()
    inside = slice(first - padded.start, stop - padded.start)
    levels = ((strata + uniforms[:, 3]) / _STRATA)[inside]
    heading = headings(factor, np.arange(len(levels)), levels)
    amplitude = np.sqrt(2 * factor["energy"].sum(axis=0)) * unit_noise(uniforms[inside], amplitudes)
    k = factor["wavenumber"]
    return Waves(2 * np.pi * lattice.freq, k * np.cos(heading), k * np.sin(heading), amplitude)


def headings(factor: Factor, cells: Ints, levels: Floats) -> Floats:
    """The inverse distribution of heading in each cell, with the systems laid end to end."""
    shares = system_shares(factor["energy"][:, cells])
    ends = shares.cumsum(axis=0)
    system = (levels > ends[:-1]).sum(axis=0)
    own = system, np.arange(len(cells))
    within = np.clip(1 - (ends[own] - levels) / np.maximum(shares[own], 1e-300), 0, 1)
    node = np.searchsorted(QUANTILE_LEVELS, within).clip(1, len(QUANTILE_LEVELS) - 1)
    row = factor["row"][system, cells]
    low, high = factor["quantiles"][row, node - 1], factor["quantiles"][row, node]
    return np.asarray(
        low
        + (high - low)
        * (within - QUANTILE_LEVELS[node - 1])
        / (QUANTILE_LEVELS[node] - QUANTILE_LEVELS[node - 1])
    )


def typical_waves(case: Case, most: int = 2**18) -> tuple[Waves, int]:
    """Each wave in equally likely directions, which share its energy; and their number."""
    count = len(case.energy)
    draws = min(4096, max(16, most // count))
    cells = np.repeat(np.arange(count), draws)
    levels = (np.tile(np.arange(draws), count) + (cells + 0.5) * GOLDEN % 1) / draws
    heading = headings(factor_band(case.sea, case.lattice), cells, levels)
    k = case.wavenumber[cells]
    amplitude = np.sqrt(2 * case.energy[cells] / draws).astype(complex)
    omega = 2 * np.pi * case.lattice.freq[cells]
    return Waves(omega, k * np.cos(heading), k * np.sin(heading), amplitude), draws
