"""The discrete frequencies of a simulated sea: whole multiples of 1 / repeat period."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError

MAX_WAVES = 2**20
_INDEX_ROUNDING = 1e-9  # keeps a frequency that lies exactly on a limit of the band


@dataclass(frozen=True)
class Lattice:
    """The frequencies j / period for j in `indices`. Each stands for the cell around it."""

    length: int  # samples in one repeat period
    step: float  # s
    band: tuple[float, float]  # Hz
    whole: range  # the indices of the whole band, of which `indices` may be a part
    indices: range

    @property
    def period(self) -> float:
        """The time after which the sea repeats itself, in seconds."""
        return self.length * self.step

    @property
    def freq(self) -> Floats:
        return np.arange(self.indices.start, self.indices.stop) / self.period

    @property
    def edges(self) -> Floats:
        """The limits of the cells in Hz. The outer cells end where the band does."""
        edges = (np.arange(self.indices.start, self.indices.stop + 1) - 0.5) / self.period
        if self.indices.start == self.whole.start:
            edges[0] = self.band[0]
        if self.indices.stop == self.whole.stop:
            edges[-1] = self.band[1]
        return edges

    def part(self, indices: range) -> "Lattice":
        """Return the same lattice with only some of its frequencies."""
        return replace(self, indices=indices)


def lattice_of(band: tuple[float, float], step: float, length: int) -> Lattice:
    """Return the lattice that fills a band in Hz, and repeats after `length` steps.

    Raises:
        InputError: The band holds no frequency, or too many.
    """
    low, high = band
    period = length * step
    # The bins at 0 and at the Nyquist frequency cannot carry a phase.
    first = max(1, math.ceil(low * period - _INDEX_ROUNDING))
    last = min((length - 1) // 2, math.floor(high * period + _INDEX_ROUNDING))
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
    indices = range(first, last + 1)
    return Lattice(length, step, band, indices, indices)
