"""A sea: wave systems on water of one depth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.recipe.sea import SeaState, SpectrumFile, WaveSystem
from wavetasks.spectra.binned import Binned
from wavetasks.spectra.families import unit_spectrum
from wavetasks.spectra.max_entropy import MaxEntropy
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.spectrum import Spectrum, from_bins
from wavetasks.spectra.spreading import Spreading, constant, heading_of, parametric_spreading
from wavetasks.spectra.water import wavenumber

# The default band gives up 0.5% of the energy, nearly all of it from the long upper tail.
_BAND_SHARES = np.array([0.0001, 0.9951])


@dataclass(frozen=True, eq=False)
class System:
    shape: Spectrum  # of unit variance, so that flat water still has a band
    variance: float
    spreading: Spreading


@dataclass(frozen=True, eq=False)
class Sea:
    systems: tuple[System, ...]
    depth: float  # inf for deep water
    gravity: float
    density: float

    @property
    def variance(self) -> float:
        return sum(system.variance for system in self.systems)

    @property
    def hs(self) -> float:
        return 4 * math.sqrt(self.variance)

    @cached_property
    def _weighted_shapes(self) -> list[tuple[float, Spectrum]]:
        flat = self.variance == 0
        return [(1.0 if flat else system.variance, system.shape) for system in self.systems]

    @cached_property
    def peak(self) -> float:
        """The peak frequency of the system with the highest density."""
        return max(self._weighted_shapes, key=lambda pair: pair[0] * pair[1].density.max())[1].peak

    def wavenumber(self, freq: Floats) -> Floats:
        return wavenumber(freq, self.depth, self.gravity)

    @cached_property
    def peak_wavenumber(self) -> float:
        return float(self.wavenumber(np.array([self.peak]))[0])

    @property
    def steepness(self) -> float:
        """Hs over the peak wavelength."""
        return self.hs * self.peak_wavenumber / (2 * math.pi)

    def energy(self, edges: Floats) -> Floats:
        """Variance in m² between consecutive frequencies, as (system, interval)."""
        below = [system.variance * system.shape.energy_below(edges) for system in self.systems]
        return np.asarray(np.maximum(np.diff(below), 0.0))

    @property
    def default_cutoff(self) -> float:
        """In Hz. Shorter waves ride on the long ones in a way that the expansion cannot follow."""
        return math.sqrt(2 * self.gravity / self.hs) / (2 * math.pi) if self.hs else math.inf

    def default_band(self) -> tuple[float, float]:
        nodes, below = self.systems[0].shape.freq, self.systems[0].shape.cumulative
        if self.systems[1:]:
            nodes = np.unique(np.concatenate([system.shape.freq for system in self.systems]))
            below = np.sum([w * shape.energy_below(nodes) for w, shape in self._weighted_shapes], 0)
        low, high = np.interp(_BAND_SHARES * below[-1], below, nodes)
        return float(low), float(high)


def build_sea(keys: SeaState, measured: Mapping[int, MeasuredSpectrum]) -> Sea:
    """`measured` holds the record of each system that comes from a file, by its position."""
    depth = _depth(keys, measured)
    systems = tuple(
        _build_system(system, measured.get(index), depth, keys.gravity)
        for index, system in enumerate(keys.systems)
    )
    return Sea(systems, depth, keys.gravity, keys.density)


def _depth(keys: SeaState, measured: Mapping[int, MeasuredSpectrum]) -> float:
    if keys.depth is not None:
        return keys.depth if isinstance(keys.depth, float) else math.inf
    depths = [record.depth for record in measured.values() if record.depth] or [math.inf]
    if max(depths) > 1.01 * min(depths):
        raise InputError(
            f"sea.depth: the files have depths from {min(depths):g} to {max(depths):g} m. Give one."
        )
    return depths[0]


def _build_system(
    keys: WaveSystem, record: MeasuredSpectrum | None, depth: float, gravity: float
) -> System:
    if record is not None:
        variance = from_bins(record.freq, record.density).variance
        density = record.density if variance else np.ones_like(record.density)
        table = from_bins(record.freq, density)
        shape = Spectrum(table.freq, table.density / table.variance, table.peak)
    elif isinstance(keys.spectrum, SpectrumFile):
        raise LookupError(f"no record was read from {keys.spectrum.path}")
    else:
        shape, variance = unit_spectrum(keys.spectrum, depth, gravity), (keys.spectrum.hs / 4) ** 2
    return System(shape, variance, _spreading(keys, record, shape.peak))


def _spreading(keys: WaveSystem, record: MeasuredSpectrum | None, peak: float) -> Spreading:
    if record is None or record.moments is None:
        from_direction = 270.0 if keys.from_direction is None else keys.from_direction
        return parametric_spreading(
            keys.spreading, peak, constant(float(heading_of(from_direction)))
        )
    known = ~np.isnan(record.moments).any(axis=1)
    # heading = 270° - from_direction, so moment n is conjugated and turned by n x 270°.
    first, second = (record.moments[known].conj() * [-1j, -1]).T
    own = MaxEntropy.fit(record.freq[known], first, second)
    if keys.spreading:
        return parametric_spreading(keys.spreading, peak, own.mean)
    if record.bins:
        return Binned(record.freq[known], 270 - record.bins.edges, record.bins.shares[known])
    return own
