"""A sea: wave systems on water of one depth, and its directions at each frequency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.recipe.sea import (
    DEFAULT_BAND_SHARE,
    Parametric,
    RegularWave,
    SeaState,
    WaveSystem,
    WhiteNoise,
)
from wavetasks.spectra.binned import Binned
from wavetasks.spectra.families import flat_spectrum, unit_spectrum
from wavetasks.spectra.given import Listed, WaveList, join_lists, line_spectrum
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.max_entropy import MaxEntropy
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.spectrum import Spectrum, from_bins
from wavetasks.spectra.spreading import (
    Spreading,
    compass_moments,
    constant,
    from_direction_of,
    heading_of,
    parametric_spreading,
)
from wavetasks.spectra.water import Water

# What the default band gives up comes from the long upper tail, but for this share of the energy.
_BELOW_BAND = 0.0001
_DEPTH_AGREEMENT = 1.01  # the largest ratio between the depths of several files
DEFAULT_FROM_DIRECTION = 270.0  # waves travel along +x


@dataclass(frozen=True, eq=False)
class System:
    """One wave system, such as a wind sea or a swell."""

    shape: Spectrum  # of unit variance, so that flat water still has a band
    variance: float  # m²
    spreading: Spreading


@dataclass(frozen=True, eq=False)
class Sea:
    """A directional spectrum, as a sum of wave systems."""

    systems: tuple[System, ...]
    water: Water
    given: WaveList | None = None  # if there are such waves, the one system describes them

    @property
    def variance(self) -> float:
        return sum(system.variance for system in self.systems)

    @property
    def hs(self) -> float:
        """The significant wave height 4 √m0 of the whole spectrum, in metres."""
        return 4 * math.sqrt(self.variance)

    @cached_property
    def _weighted_shapes(self) -> list[tuple[float, Spectrum]]:
        """Each system's variance and shape. On flat water the systems count equally."""
        flat = self.variance == 0
        return [(1.0 if flat else system.variance, system.shape) for system in self.systems]

    @cached_property
    def peak(self) -> float:
        """The peak frequency, in Hz, of the system with the highest density."""
        _, shape = max(self._weighted_shapes, key=lambda pair: pair[0] * pair[1].density.max())
        return shape.peak

    @cached_property
    def peak_wavenumber(self) -> float:
        return float(self.water.wavenumber(np.array([self.peak]))[0])

    @property
    def steepness(self) -> float:
        """Hs over the peak wavelength."""
        return self.hs * self.peak_wavenumber / (2 * math.pi)

    @property
    def default_cutoff(self) -> float:
        """The highest frequency, in Hz, that interacts at second order: √(2 g / Hs) / 2π.

        Shorter waves ride on the long ones in a way that the expansion cannot follow.
        """
        return math.sqrt(2 * self.water.gravity / self.hs) / (2 * math.pi) if self.hs else math.inf

    def system_energy(self, edges: Floats) -> Floats:
        """Return the variance in m² between consecutive frequencies; shape (system, cell)."""
        below = [system.variance * system.shape.energy_below(edges) for system in self.systems]
        return np.asarray(np.maximum(np.diff(below), 0.0))

    def energy(self, edges: Floats) -> Floats:
        """Return the variance in m² of all systems between consecutive frequencies."""
        return np.asarray(self.system_energy(edges).sum(axis=0))

    def default_band(self, share: float = DEFAULT_BAND_SHARE) -> tuple[float, float]:
        """Return the frequencies, in Hz, between which a share of the energy lies."""
        if len(self.systems) == 1:
            nodes, below = self.systems[0].shape.freq, self.systems[0].shape.cumulative
        else:
            nodes = np.unique(np.concatenate([system.shape.freq for system in self.systems]))
            parts = [weight * shape.energy_below(nodes) for weight, shape in self._weighted_shapes]
            below = np.sum(parts, axis=0)
        quantiles = np.array([_BELOW_BAND, _BELOW_BAND + share])
        low, high = np.interp(quantiles * below[-1], below, nodes)
        return float(low), float(high)


def system_shares(energy: Floats) -> Floats:
    """Return each system's share of `energy` (system, cell); equal shares in an empty cell."""
    total = energy.sum(axis=0)
    equal = np.full_like(energy, 1 / len(energy))
    return np.asarray(np.divide(energy, total, out=equal, where=total > 0))


def direction_moments(sea: Sea, lattice: Lattice, order: int) -> Complexes:
    """Return the mean of exp(i n heading) over all systems; shape (freq, n), n = 0 to `order`."""
    shares = system_shares(sea.system_energy(lattice.edges))
    moments = np.zeros((len(lattice.indices), order + 1), complex)
    for share, system in zip(shares, sea.systems, strict=True):
        moments += share[:, None] * system.spreading.moments(lattice.freq, order)
    return moments


def mean_from_direction(sea: Sea, lattice: Lattice) -> float:
    """Return the mean direction in compass degrees, weighted by the energy if there is any."""
    if sea.given:
        phasor = (sea.given.amplitude**2 + 1e-100) @ np.exp(1j * sea.given.heading)
        return float(from_direction_of(np.angle(phasor)).round(6) % 360)
    energy = sea.energy(lattice.edges)
    first_moments = direction_moments(sea, lattice, 1)[:, 1]
    mean = np.average(first_moments, 0, energy if energy.any() else None)
    return float(from_direction_of(np.angle(mean)).round(6) % 360)


def build_sea(
    section: SeaState,
    measured: Mapping[int, MeasuredSpectrum],
    wave_lists: Mapping[int, WaveList] | None = None,
) -> Sea:
    """Return the sea that a `sea` section describes.

    `measured` and `wave_lists` hold what the files of the systems give, by the system's position.
    """
    water = _water(section, _depth(section, measured))
    if section.has_given_waves:
        waves = join_lists(
            [
                _given_waves(each, (wave_lists or {}).get(i))
                for i, each in enumerate(section.systems)
            ]
        )
        variance = float(waves.amplitude @ waves.amplitude) / 2
        return Sea((System(line_spectrum(waves), variance, Listed(waves)),), water, waves)
    systems = (
        _build_system(system, measured.get(index), water, section.band)
        for index, system in enumerate(section.systems)
    )
    return Sea(tuple(systems), water)


def _water(section: SeaState, depth: float) -> Water:
    if math.isinf(depth) and any(current.profile == "power-law" for current in section.current):
        raise InputError("sea.current: a power-law profile starts at the bed. Give sea.depth.")
    return Water(depth, section.gravity, section.density, tuple(section.current), section.doppler)


def _given_waves(section: WaveSystem, waves: WaveList | None) -> WaveList:
    """Return the waves of one system, with the recipe's direction if it gives one."""
    if isinstance(wave := section.spectrum, RegularWave):
        row = 1 / wave.period, wave.height / 2, math.radians(wave.phase), math.nan, math.nan
        waves = WaveList(*np.array(row)[:, None])
    elif waves is None:
        raise LookupError("the inputs lack a list of waves")
    heading = np.nan_to_num(waves.heading, nan=float(heading_of(DEFAULT_FROM_DIRECTION)))
    if section.from_direction is not None:
        heading[:] = heading_of(section.from_direction)
    return replace(waves, heading=heading)


def _depth(section: SeaState, measured: Mapping[int, MeasuredSpectrum]) -> float:
    """Return the depth that the recipe gives, or else that of its files, or else deep water."""
    if section.depth is not None:
        return section.depth if isinstance(section.depth, float) else math.inf
    depths = [record.depth for record in measured.values() if record.depth] or [math.inf]
    if max(depths) > _DEPTH_AGREEMENT * min(depths):
        raise InputError(
            f"sea.depth: the files have depths from {min(depths):g} to {max(depths):g} m. Give one."
        )
    return depths[0]


def _build_system(
    section: WaveSystem,
    record: MeasuredSpectrum | None,
    water: Water,
    band: tuple[float, float] | None,
) -> System:
    if record is not None:
        variance = from_bins(record.freq, record.density).variance
        table = from_bins(record.freq, record.density if variance else np.ones_like(record.density))
        shape = Spectrum(table.freq, table.density / table.variance, table.peak)
    elif isinstance(section.spectrum, Parametric):
        shape = unit_spectrum(section.spectrum, water.depth, water.gravity)
        variance = (section.spectrum.hs / 4) ** 2
    elif isinstance(section.spectrum, WhiteNoise) and (limits := section.spectrum.band or band):
        shape, variance = flat_spectrum(*limits), section.spectrum.hs**2 / 16
    else:
        raise LookupError(f"the inputs lack the record of a {section.spectrum.kind} spectrum")
    return System(shape, variance, _spreading(section, record, shape.peak))


def _spreading(section: WaveSystem, record: MeasuredSpectrum | None, peak: float) -> Spreading:
    """Return the recipe's spreading, with the file's directions wherever the recipe is silent."""
    if record is None or record.moments is None:
        from_direction = section.from_direction
        if from_direction is None:
            from_direction = DEFAULT_FROM_DIRECTION
        mean_heading = constant(float(heading_of(from_direction)))
        return parametric_spreading(section.spreading, peak, mean_heading)
    known = ~np.isnan(record.moments).any(axis=1)
    first, second = compass_moments(record.moments[known]).T
    estimate = MaxEntropy.fit(record.freq[known], first, second)
    if section.spreading:
        return parametric_spreading(section.spreading, peak, estimate.mean)
    if record.bins:
        return Binned(record.freq[known], 270 - record.bins.edges, record.bins.shares[known])
    return estimate
