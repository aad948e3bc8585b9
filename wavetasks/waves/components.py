"""The plane waves of a member: one amplitude, phase and direction at each frequency."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.numerics.indexing import as_slice
from wavetasks.numerics.random import NO_CASE, RandomStream, unit_noise
from wavetasks.spectra.blocking import open_levels, open_shares
from wavetasks.spectra.case import GivenCase, SeaCase
from wavetasks.spectra.doppler import shifted_wavenumber
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.sea import Sea, system_shares
from wavetasks.spectra.spreading import QUANTILE_LEVELS
from wavetasks.spectra.water import Water

# Each run of this many frequencies takes one direction from each of as many equally likely sectors
# of the spreading. A single member then follows the spreading far better than by independent draws.
_STRATA = 16
GOLDEN = (5**0.5 - 1) / 2  # its multiples fill the unit interval most evenly
_FEWEST_DIRECTIONS, _MOST_DIRECTIONS = 16, 4096  # for each frequency, in `typical_waves`


@dataclass(frozen=True, eq=False)
class Waves:
    """Components whose elevation is Re Σ amplitude exp(i (kx x + ky y - omega t))."""

    omega: Floats  # rad/s
    kx: Floats  # rad/m
    ky: Floats
    amplitude: Complexes  # m

    def first(self, count: int) -> "Waves":
        """Return the `count` components of lowest frequency."""
        return Waves(self.omega[:count], self.kx[:count], self.ky[:count], self.amplitude[:count])

    def times(self, transfer: Array) -> "Waves":
        """Return the same components with each amplitude multiplied by a transfer function."""
        return replace(self, amplitude=self.amplitude * transfer)

    def amplitudes_at(self, x: Floats, y: Floats) -> Complexes:
        """Return the complex amplitudes at places given in metres; shape (place, wave)."""
        phase = np.outer(x, self.kx) + np.outer(y, self.ky)
        return np.asarray(self.amplitude * np.exp(1j * phase))


class WaveTable(NamedTuple):
    """What the waves of all members share. Its field names are stored keys."""

    wavenumber: Floats  # (freq,), in rad/m
    energy: Floats  # (system, freq), in m²
    quantiles: Floats  # (row, level): headings in radians at `QUANTILE_LEVELS`
    row: Ints  # (system, freq): the row of `quantiles` that applies
    # (system, freq, range, 2): the levels whose headings a current does not block. `energy` is
    # then what those hold, and `wavenumber` is that of still water.
    open_levels: Floats | None = None

    @property
    def is_cut(self) -> Array:
        """Whether a current blocks some of the headings; shape (system, freq)."""
        if self.open_levels is None:
            return np.zeros(self.energy.shape, bool)
        return np.asarray(self.open_levels[:, :, 0, 1] - self.open_levels[:, :, 0, 0] < 1)

    def arrays(self) -> dict[str, Array]:
        """Return what is stored, by name."""
        return {name: array for name, array in self._asdict().items() if array is not None}


def wave_table(sea: Sea, band: Lattice) -> WaveTable:
    """Tabulate a sea's wavenumbers, energies and directions on a band of frequencies."""
    by_system = [system.spreading.quantiles(band.freq) for system in sea.systems]
    tables, rows = zip(*by_system, strict=True)
    energy, levels = sea.system_energy(band.edges), None
    if sea.water.shifts_waves:
        levels = open_levels(sea, band.freq)
        energy = energy * open_shares(levels)
    return WaveTable(
        sea.water.wavenumber(band.freq),
        energy,
        np.concatenate(tables),
        np.array(_renumber_rows(rows, tables)),
        levels,
    )


def join_tables(bands: Sequence[WaveTable]) -> WaveTable:
    """Join the tables of consecutive bands into that of the whole lattice."""
    tables = [band.quantiles for band in bands]
    levels = [band.open_levels for band in bands if band.open_levels is not None]
    return WaveTable(
        np.concatenate([band.wavenumber for band in bands]),
        np.hstack([band.energy for band in bands]),
        np.concatenate(tables),
        np.hstack(_renumber_rows([band.row for band in bands], tables)),
        np.hstack(levels) if levels else None,
    )


def _renumber_rows(rows: Iterable[Ints], tables: Iterable[Floats]) -> list[Ints]:
    """Return the row numbers of several tables as they are once the tables are stacked."""
    starts = np.cumsum([0, *map(len, tables)])
    return [row + start for row, start in zip(rows, starts[:-1], strict=True)]


def draw_waves(table: WaveTable, case: SeaCase, stream: RandomStream, amplitudes: str) -> Waves:
    """Draw the waves of one member, with "random" or "fixed" amplitudes.

    Each frequency has four uniform numbers: for the amplitude, the phase, the choice of a sector of
    the spreading, and the heading within that sector.
    """
    lattice = case.lattice
    first, stop = lattice.indices.start, lattice.indices.stop
    # Runs start at multiples of _STRATA, so that a frequency's heading does not depend on the band.
    padded = range(first - first % _STRATA, stop + -stop % _STRATA)
    inside = as_slice(lattice.indices, padded.start)
    uniforms = stream.uniforms(padded)
    sectors = uniforms[:, 2].reshape(-1, _STRATA).argsort(kind="stable").ravel()
    levels = ((sectors + uniforms[:, 3]) / _STRATA)[inside]
    heading = headings(table, np.arange(len(levels)), levels)
    amplitude = np.sqrt(2 * table.energy.sum(axis=0)) * unit_noise(uniforms[inside], amplitudes)
    return waves_on(case.water, 2 * np.pi * lattice.freq, table.wavenumber, heading, amplitude)


def waves_on(
    water: Water, omega: Floats, still_k: Floats, heading: Floats, amplitude: Complexes
) -> Waves:
    """Return waves with the lengths that the current gives them.

    A blocked wave has no amplitude. It keeps its still-water length, so that formulas are finite.
    """
    k = shifted_wavenumber(still_k, omega, heading, water)
    if water.shifts_waves and (blocked := np.isnan(k)).any():
        k, amplitude = np.where(blocked, still_k, k), np.where(blocked, 0, amplitude)
    return Waves(omega, k * np.cos(heading), k * np.sin(heading), amplitude)


def given_waves(case: GivenCase, stream: RandomStream) -> Waves:
    """Return the waves of one member of a case that lists them. It draws the phases not given."""
    listed, freq = case.waves, case.lattice.freq
    phase = listed.phase
    if np.isnan(phase).any():
        phase = np.where(
            np.isnan(phase), 2 * np.pi * stream.uniforms(range(len(freq)))[:, 1], phase
        )
    amplitude, still_k = listed.amplitude * np.exp(1j * phase), case.water.wavenumber(freq)
    return waves_on(case.water, 2 * np.pi * freq, still_k, listed.heading, amplitude)


def drifting(waves: Waves, water: Water) -> Waves:
    """Return free waves as seen from the flowing water, where still-water theory holds."""
    return replace(waves, omega=water.intrinsic(waves.omega, waves.kx, waves.ky))


def example_members(case: SeaCase, count: int) -> Iterator[Waves]:
    """Yield members with fixed amplitudes that belong to no ensemble, for means over directions."""
    streams = (RandomStream(0, NO_CASE, draw) for draw in range(count))
    if isinstance(case, GivenCase):
        return (given_waves(case, stream) for stream in streams)
    table = wave_table(case.sea, case.lattice)
    return (draw_waves(table, case, stream, "fixed") for stream in streams)


def headings(table: WaveTable, cells: Ints, levels: Floats) -> Floats:
    """Return the heading, in radians, at a probability level in each of some frequency cells.

    This inverts the distribution of heading, with the systems laid end to end from 0 to 1.
    """
    shares = system_shares(table.energy[:, cells])
    ends = shares.cumsum(axis=0)
    system = (levels > ends[:-1]).sum(axis=0)
    chosen = system, np.arange(len(cells))
    level = np.clip(1 - (ends[chosen] - levels) / np.maximum(shares[chosen], 1e-300), 0, 1)
    if table.open_levels is not None:
        (cut,) = np.nonzero(table.is_cut[system, cells])
        if len(cut):
            level[cut] = _within_ranges(table.open_levels[system[cut], cells[cut]], level[cut])
    node = np.searchsorted(QUANTILE_LEVELS, level).clip(1, len(QUANTILE_LEVELS) - 1)
    row = table.row[system, cells]
    low, high = table.quantiles[row, node - 1], table.quantiles[row, node]
    level_below, level_above = QUANTILE_LEVELS[node - 1], QUANTILE_LEVELS[node]
    return np.asarray(low + (high - low) * (level - level_below) / (level_above - level_below))


def _within_ranges(ranges: Floats, share: Floats) -> Floats:
    """Return the level that lies a `share` of the way through `ranges` (wave, range, 2)."""
    ends = (ranges[..., 1] - ranges[..., 0]).cumsum(axis=1)
    place, waves = share * ends[:, -1], np.arange(len(share))
    chosen = (place[:, None] > ends[:, :-1]).sum(axis=1)
    return np.asarray(ranges[waves, chosen, 1] - (ends[waves, chosen] - place))


def typical_waves(case: SeaCase, about: int = 2**18) -> Waves:
    """Return about so many waves that fill the directional spectrum evenly, for integrals over it.

    Each frequency comes in the same number of equally likely directions, which share its energy.
    """
    if isinstance(case, GivenCase):
        return next(example_members(case, 1))
    count = len(case.energy)
    n_directions = min(_MOST_DIRECTIONS, max(_FEWEST_DIRECTIONS, about // count))
    cells = np.repeat(np.arange(count), n_directions)
    levels = (np.tile(np.arange(n_directions), count) + (cells + 0.5) * GOLDEN % 1) / n_directions
    waves = unit_waves(case, cells, levels)
    return waves.times(np.sqrt(2 * case.energy[cells] / n_directions))


def unit_waves(case: SeaCase, cells: Ints, levels: Floats) -> Waves:
    """Return waves of unit amplitude in some frequency cells, at levels of their spreading."""
    table, omega = wave_table(case.sea, case.lattice), 2 * np.pi * case.lattice.freq[cells]
    heading, ones = headings(table, cells, levels), np.ones(len(cells), complex)
    return waves_on(case.water, omega, table.wavenumber[cells], heading, ones)


def encountered(waves: Waves, velocity: Floats) -> Floats:
    """Return omega - k · velocity, the angular frequency of each wave at a moving point.

    It is negative where the point overtakes the wave.
    """
    return np.asarray(waves.omega - waves.kx * velocity[0] - waves.ky * velocity[1])
