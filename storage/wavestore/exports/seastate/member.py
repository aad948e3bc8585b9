"""The waves of one member as seen from SeaState's origin, and their fields at any place."""

from dataclasses import dataclass, replace

import numpy as np

from wavestore.exports.selection import Selection
from wavestore.exports.tables import origin_of
from wavetasks.arrays import Floats
from wavetasks.dataset.in_memory import waves_of_member
from wavetasks.ensemble.variables.fields import WATER_FIELDS
from wavetasks.ensemble.variables.model import Place
from wavetasks.methods.superposition import sum_field
from wavetasks.numerics.geometry import Sampling, Sites
from wavetasks.spectra.case import SeaCase, as_sea
from wavetasks.spectra.lines import Lines
from wavetasks.waves.components import Waves


@dataclass(frozen=True, eq=False)
class Member:
    """The first-order waves of one realization, and the case that they belong to."""

    case: SeaCase
    waves: Waves

    @property
    def period(self) -> float | None:
        """The time after which the waves repeat, in s, if they lie on a lattice."""
        return None if isinstance(self.case.lattice, Lines) else self.case.lattice.period

    @property
    def heading(self) -> Floats:
        """The way that each wave travels, in radians anticlockwise from +x."""
        return np.asarray(np.arctan2(self.waves.ky, self.waves.kx))

    def rms_of(self, gain: Floats) -> float:
        """Return the rms of some factor on each wave, weighted by the waves' energies."""
        energy = np.abs(self.waves.amplitude) ** 2
        return float(np.sqrt(energy @ gain**2 / energy.sum())) if energy.any() else 0.0

    def seen_from(self, x: float = 0.0, y: float = 0.0, time: float = 0.0) -> "Member":
        """Return the same sea with its origin at another place and time."""
        phase = self.waves.kx * x + self.waves.ky * y - self.waves.omega * time
        return replace(self, waves=self.waves.times(np.exp(1j * phase)))

    def field(self, name: str, sites: Sites, z: float, step: float, count: int) -> Floats:
        """Return a field of the still water column from time 0; shape (time, y, x).

        If the waves repeat, `step` must divide their period.
        """
        case, distinct = self.case, count
        if self.period:
            length = round(self.period / step)
            case = replace(case, lattice=replace(case.lattice, length=length, step=step))
            distinct = min(count, length)
        sampling = Sampling(sites, step, distinct)
        values = sum_field(case, sampling, self.waves, WATER_FIELDS[name], Place(z))
        return np.asarray(values.take(range(count), axis=0, mode="wrap"))

    def series(self, name: str, z: float, step: float, count: int) -> Floats:
        """Return a field at the origin, as `field` does; shape (time,)."""
        zero = np.zeros(1)
        return self.field(name, Sites("point", zero, zero, zero), z, step, count).ravel()


def member_of(selection: Selection) -> Member:
    """Return the selection's one member, seen from its point and its first time.

    Raises:
        InputError: Members are no lists of waves, or the point moves.
    """
    [(case, member)] = selection.realizations()
    ensemble = selection.ensemble
    waves = waves_of_member(ensemble, case, member)
    start = float(selection.data["time"][0])
    return Member(as_sea(ensemble.cases[case]), waves).seen_from(*origin_of(selection), start)
