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
from wavetasks.spectra.coherence import point_covariances
from wavetasks.spectra.cross_spectrum import CrossSpectrum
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
    def energy(self) -> Floats:
        """The variance in m² at each frequency of the lattice."""
        return self.sea.energy(self.lattice.edges)

    @cached_property
    def wavenumber(self) -> Floats:
        """The wavenumber in rad/m at each frequency of the lattice."""
        return self.water.wavenumber(self.lattice.freq)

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
        return self.variance / self.sea.variance if self.sea.variance else 1.0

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
