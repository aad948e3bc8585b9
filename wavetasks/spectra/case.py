"""A case: one sea state or one joint process, on the frequencies at which it is simulated.

Both kinds offer `index`, `lattice`, `peak`, `is_flat`, `band_share`, `n_interacting`, `variances`
and `covariances`. Code that needs no more than those takes a `Case`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.blocking import largest_wavenumber, open_levels, open_shares
from wavetasks.spectra.coherence import point_covariances
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.doppler import shifted_wavenumber
from wavetasks.spectra.given import WaveList
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.sea import Sea
from wavetasks.spectra.water import Water


@dataclass(frozen=True, eq=False)
class SeaCase:
    """One sea state."""

    index: int
    sea: Sea
    lattice: Lattice
    cutoff: float = 0.0  # Hz; components up to it interact at second order

    @property
    def water(self) -> Water:
        return self.sea.water

    @property
    def peak(self) -> float:
        """The peak frequency in Hz."""
        return self.sea.peak

    @cached_property
    def unblocked_energy(self) -> Floats:
        """The variance in m² that each frequency would have if the current blocked no wave."""
        return self.sea.energy(self.lattice.edges)

    @cached_property
    def energy(self) -> Floats:
        """The variance in m² at each frequency of the lattice."""
        if not self.water.shifts_waves:
            return self.unblocked_energy
        shares = open_shares(open_levels(self.sea, self.lattice.freq))
        return np.asarray((self.sea.system_energy(self.lattice.edges) * shares).sum(axis=0))

    @cached_property
    def wavenumber(self) -> Floats:
        """The wavenumber in rad/m at each frequency; on a current, the largest of any direction."""
        if not self.water.shifts_waves:
            return self.water.wavenumber(self.lattice.freq)
        return largest_wavenumber(self.sea, self.lattice.freq)

    @property
    def variance(self) -> float:
        """The variance in m² of the first-order waves in the band."""
        return float(self.energy.sum())

    @property
    def is_flat(self) -> bool:
        return self.variance == 0

    @property
    def band_share(self) -> float:
        """The share of the sea's variance that lies in the band."""
        return float(self.unblocked_energy.sum()) / self.sea.variance if self.sea.variance else 1.0

    @property
    def blocked_share(self) -> float:
        """The share of the band's variance that is dropped, because the current blocks it."""
        whole = float(self.unblocked_energy.sum())
        return max(0.0, 1 - self.variance / whole) if whole else 0.0

    @cached_property
    def concentration(self) -> float:
        """The sum of the squared shares of energy: one over the effective number of waves."""
        return float(((self.energy / self.variance) ** 2).sum())

    @cached_property
    def n_interacting(self) -> int:
        """The number of components, from the lowest, that make bound waves."""
        if self.is_flat:
            return 0
        return int((self.lattice.freq <= self.cutoff * (1 + 1e-12)).sum())

    def variances(self, sites: Sites) -> Floats:
        """Return the first-order variance at each site inside the band; shape (site,)."""
        return np.full(sites.count, self.variance)

    def covariances(self, sites: Sites, cells: Lattice) -> Complexes:
        """Return E[c_i conj c_j] / 2 for elevations Re c exp(-i omega t); (cell, site, site)."""
        return point_covariances(self.sea, sites, cells)


class GivenCase(SeaCase):
    """A sea whose waves are listed. Each frequency of the lattice is that of one of them."""

    @cached_property
    def waves(self) -> WaveList:
        """The waves in the band."""
        if self.sea.given is None:
            raise TypeError("the sea has no given waves")
        return self.sea.given.within(self.lattice.band)

    @cached_property
    def _roots(self) -> Floats:
        freq, heading = self.lattice.freq, self.waves.heading
        return shifted_wavenumber(
            self.water.wavenumber(freq), 2 * np.pi * freq, heading, self.water
        )

    @cached_property
    def unblocked_energy(self) -> Floats:
        return np.asarray(self.waves.amplitude**2 / 2)

    @cached_property
    def energy(self) -> Floats:
        return np.where(np.isnan(self._roots), 0.0, self.unblocked_energy)

    @cached_property
    def wavenumber(self) -> Floats:
        still_k = self.water.wavenumber(self.lattice.freq)
        return np.where(np.isnan(self._roots), still_k, self._roots)


@dataclass(frozen=True, eq=False)
class JointCase:
    """Channels that are known only by their cross-spectral matrix."""

    cross_spectrum: CrossSpectrum
    lattice: Lattice

    index: ClassVar[int] = 0  # an ensemble has one joint process at most
    is_flat: ClassVar[bool] = False  # a channel that does not vary is refused on reading
    n_interacting: ClassVar[int] = 0

    @property
    def peak(self) -> float:
        """The mean frequency of the channels in Hz."""
        return self.cross_spectrum.mean_shape.peak

    @property
    def channel_shares(self) -> Floats:
        """The share of each channel's variance that lies in the band."""
        return self.cross_spectrum.share_within(*self.lattice.band)

    @property
    def band_share(self) -> float:
        """The mean over the channels of the share of variance that lies in the band."""
        return float(self.channel_shares.mean())

    def variances(self, sites: Sites) -> Floats:
        """Return the variance of each channel inside the band; shape (channel,)."""
        return self.cross_spectrum.variance * self.channel_shares

    def covariances(self, sites: Sites, cells: Lattice) -> Complexes:
        """Return E[c_i conj c_j] / 2 for channels Re c exp(-i omega t); (cell, site, site)."""
        return self.cross_spectrum.integrals(cells.edges)


Case = SeaCase | JointCase


def as_sea(case: Case) -> SeaCase:
    """Return a case that the rules of the recipe guarantee to be a sea, typed as one."""
    if not isinstance(case, SeaCase):
        raise TypeError("a joint process has no waves")
    return case
