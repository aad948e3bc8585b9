"""The frequencies j / T that make up a sea, and the energy and directions at each."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import next_fast_len

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.recipe.combinations import MAX_SAMPLES
from wavetasks.recipe.methods import LatticeMethod
from wavetasks.recipe.model import Time
from wavetasks.spectra.sea import Sea
from wavetasks.spectra.spreading import from_direction_of

DEFAULT_MIN_WAVES = 1000
MAX_WAVES = 2**20


@dataclass(frozen=True)
class Lattice:
    """Frequencies j / period for j in `indices`. Each stands for the cell around it."""

    length: int  # samples in one period
    step: float
    band: tuple[float, float]
    whole: range  # the indices of the whole band
    indices: range

    @property
    def period(self) -> float:
        return self.length * self.step

    @property
    def freq(self) -> Floats:
        return np.arange(self.indices.start, self.indices.stop) / self.period

    @property
    def edges(self) -> Floats:
        """The outer cells end at the limits of the band, so the cells hold all its energy."""
        edges = (np.arange(self.indices.start, self.indices.stop + 1) - 0.5) / self.period
        if self.indices.start == self.whole.start:
            edges[0] = self.band[0]
        if self.indices.stop == self.whole.stop:
            edges[-1] = self.band[1]
        return edges

    def part(self, indices: range) -> "Lattice":
        return replace(self, indices=indices)


def build_lattice(
    band: tuple[float, float], time: Time, method: LatticeMethod, fewest: int = 0
) -> Lattice:
    """`fewest` raises the default number of frequencies."""
    length = _period_length(band[1] - band[0], time, method, max(fewest, DEFAULT_MIN_WAVES))
    return lattice_of(band, time.step, length)


def lattice_of(band: tuple[float, float], step: float, length: int) -> Lattice:
    (low, high), period = band, length * step
    # The bins at 0 and at the Nyquist frequency cannot carry a phase.
    first = max(1, math.ceil(low * period - 1e-9))
    last = min((length - 1) // 2, math.floor(high * period + 1e-9))
    if last < first:
        raise InputError(
            f"no multiple of 1 / {period:g} s lies in the band from {low:.4g} to {high:.4g} Hz. "
            "Raise method.repeat_period, or widen sea.band."
        )
    if last - first >= MAX_WAVES:
        raise InputError(
            f"the band holds {last - first + 1:,} frequencies, more than the limit of "
            f"{MAX_WAVES:,}. Shorten time.duration and add members, or narrow sea.band."
        )
    return Lattice(length, step, band, range(first, last + 1), range(first, last + 1))


def _period_length(width: float, time: Time, method: LatticeMethod, fewest: int) -> int:
    period = method.repeat_period or (method.min_waves or fewest) / width
    if period / time.step > MAX_SAMPLES:
        raise InputError(
            f"the sea would repeat after {period:.4g} s, more than the limit of {MAX_SAMPLES:,} "
            "steps. Raise time.step, widen sea.band, or lower method.min_waves or repeat_period."
        )
    length = time.steps_in(period)
    if not method.repeat_period:
        return time.samples if length <= time.samples else next_fast_len(length, real=True)
    if length < time.samples:
        raise InputError(
            f"method.repeat_period is {period:g} s, so a record of {time.duration:g} s would "
            "repeat itself. Make it at least time.duration."
        )
    if not math.isclose(length * time.step, period, rel_tol=1e-9):
        raise InputError(
            f"method.repeat_period is {period:g} s, not a whole number of steps of "
            f"{time.step:g} s. Use {length * time.step:.10g}."
        )
    return length


def direction_moments(sea: Sea, lattice: Lattice, order: int) -> Complexes:
    """The mean of exp(i n heading) over all systems, as (freq, n) for n = 0 to `order`."""
    shares = system_shares(sea.energy(lattice.edges))
    moments = np.zeros((len(lattice.indices), order + 1), complex)
    for share, system in zip(shares, sea.systems, strict=True):
        moments += share[:, None] * system.spreading.moments(lattice.freq, order)
    return moments


def mean_from_direction(sea: Sea, lattice: Lattice) -> float:
    """In degrees, of the energy in the band; of the directions alone if there is none."""
    energy = sea.energy(lattice.edges).sum(axis=0)
    first = np.average(
        direction_moments(sea, lattice, 1)[:, 1], 0, energy if energy.any() else None
    )
    return float(from_direction_of(np.angle(first)).round(6) % 360)


def system_shares(energy: Floats) -> Floats:
    """Each system's share of a cell's energy; equal shares in an empty cell."""
    total = energy.sum(axis=0)
    equal = np.full_like(energy, 1 / len(energy))
    return np.asarray(np.divide(energy, total, out=equal, where=total > 0))
