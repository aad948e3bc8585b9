"""How often series cross some levels, and dwell between them, in sums that can be merged.

The levels are multiples of a power of two. A coarser set is then part of every finer one, so sums
from blocks of different ranges merge exactly.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np

from wavetasks.arrays import Floats, Ints

LEVELS = 128  # chosen; half of them are below zero
_LEAST_EXPONENT = -140  # below every normal float32


@dataclass(frozen=True, eq=False)
class LevelSums:
    """Counts at the levels (j - LEVELS / 2) 2^exponent, for j from 0.

    Attributes:
        exponent: That of the spacing of the levels.
        crossings: The up-crossings of each level.
        visits: The samples from each level up to the next.
        moments: The number of intervals, of samples, and the sums of the samples and squares.
    """

    exponent: int
    crossings: Ints
    visits: Ints
    moments: Floats

    @property
    def spacing(self) -> float:
        return math.ldexp(1, self.exponent)

    @property
    def levels(self) -> Floats:
        return np.asarray((np.arange(LEVELS) - LEVELS // 2) * self.spacing)

    @property
    def mean(self) -> float:
        return float(self.moments[2] / max(self.moments[1], 1))

    @property
    def std(self) -> float:
        return math.sqrt(max(self.moments[3] / max(self.moments[1], 1) - self.mean**2, 0))

    @property
    def density(self) -> Floats:
        """The probability density from each level up to the next."""
        return np.asarray(self.visits / (max(self.moments[1], 1) * self.spacing))

    def rates(self, step: float) -> Floats:
        """Return the up-crossings of each level in one second, for samples `step` seconds apart."""
        return np.asarray(self.crossings / (max(self.moments[0], 1) * step))

    def __add__(self, other: "LevelSums") -> "LevelSums":
        fine, coarse = sorted((self, other), key=lambda sums: sums.exponent)
        shift = min(coarse.exponent - fine.exponent, LEVELS.bit_length())
        signed = np.arange(LEVELS) - LEVELS // 2
        below, is_shared = (signed >> shift) + LEVELS // 2, signed % 2**shift == 0
        crossings, visits = coarse.crossings.copy(), coarse.visits.copy()
        np.add.at(crossings, below, fine.crossings * is_shared)
        np.add.at(visits, below, fine.visits)
        return LevelSums(coarse.exponent, crossings, visits, self.moments + other.moments)


def level_sums(series: Floats, limits: tuple[float, float] = (-math.inf, math.inf)) -> LevelSums:
    """Return the sums of finite series (record, time). A record ends where it reaches a limit."""
    largest = float(np.abs(series).max())
    exponent = math.frexp(largest / (LEVELS // 2))[1] if largest else _LEAST_EXPONENT
    changes, visits, moments = np.zeros(LEVELS + 1, int), np.zeros(LEVELS, int), np.zeros(4)
    series = np.ascontiguousarray(series, np.float32)
    _count(
        series,
        math.ldexp(1, -exponent),
        float(limits[0]),
        float(limits[1]),
        changes,
        visits,
        moments,
    )
    return LevelSums(exponent, changes.cumsum()[:-1], visits, moments)


@numba.njit(cache=True, nogil=True)
def _count(
    series: Floats,
    scale: float,
    low: float,
    high: float,
    changes: Ints,
    visits: Ints,
    moments: Floats,
) -> None:
    """Add to the sums. `changes` has the change in the crossings from level to level."""
    for record in series:
        before, count, total, squares = len(visits), 0, 0.0, 0.0
        for sample in record:
            value = np.float64(sample)
            level = math.floor(value * scale) + len(visits) // 2
            if level > before:
                changes[before + 1] += 1
                changes[level + 1] -= 1
            if not low < value < high:
                break
            visits[level] += 1
            before, count, total, squares = level, count + 1, total + value, squares + value**2
        moments[0] += min(count, len(record) - 1)
        moments[1] += count
        moments[2] += total
        moments[3] += squares
