"""Every pair of a member's waves, in batches, grouped by the frequency that the pair makes.

The second-order part of anything is Re of the sum over the pairs of coefficient A1 A2. Each pair
comes once, with a positive frequency; A2 is conjugated in a difference pair.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.spectra.sea import Sea
from wavetasks.waves.components import Waves
from wavetasks.waves.interaction import interaction_coefficients
from wavetasks.waves.kinematics import Modes

_BATCH = 2**14  # pairs; their arrays stay in a core's cache


def partners(values: Array, *, odd: bool = False) -> Array:
    """Values along the last axis as the second wave of a pair sees them: descending for sums, then
    ascending and conjugated, or negated if `odd`, for differences. Along a run of pairs with one
    frequency, both waves then count upwards."""
    return np.concatenate([values[..., ::-1], -values if odd else values.conj()], axis=-1)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs that make the lattice frequencies `indices`.

    `runs` holds (first wave, partner, length) for the sums and the differences of each frequency.
    """

    indices: range
    runs: Ints  # (frequency, 2, 3)
    own: Floats  # (omega or kx or ky, wave)
    other: Floats  # the same of the partners

    @cached_property
    def starts(self) -> Ints:
        """Where the pairs of each frequency begin, and where the last end."""
        return np.concatenate([[0], self.runs[..., 2].sum(axis=1).cumsum()])

    @cached_property
    def members(self) -> tuple[Ints, Ints]:
        """For each pair, the index of its first wave and of its partner."""
        first, second, length = self.runs.reshape(-1, 3).T
        along = np.arange(length.sum()) - np.repeat(length.cumsum() - length, length)
        return np.repeat(first, length) + along, np.repeat(second, length) + along

    def modes(self, sea: Sea) -> Modes:
        out = np.empty((5, self.starts[-1]))
        _fill_modes(self.runs.reshape(-1, 3), self.own, self.other, sea.depth, sea.gravity, out)
        return Modes(*out)

    def products(self, coefficient: Array, own: Complexes, other: Complexes) -> Complexes:
        """The amplitude of each bound wave. `other` is `partners(own)`."""
        out = np.empty(len(coefficient), complex)
        _fill_products(self.runs.reshape(-1, 3), coefficient, own, other, out)
        return out

    def sums(self, coefficient: Array, own: Complexes, other: Complexes) -> Complexes:
        """From amplitudes as (site, wave) to bound amplitudes as (site, frequency)."""
        out = np.zeros((len(own), len(self.indices)), complex)
        _add_sums(self.runs.reshape(-1, 3), coefficient, own, other, out)
        return out


def pair_batches(waves: Waves, first_index: int, batch: int = _BATCH) -> Iterator[Pairs]:
    """`waves` lie at consecutive lattice frequencies from `first_index`.

    A wave's difference with itself is left out, so the mean level is zero.
    """
    count = len(waves.omega)
    own = np.array([waves.omega, waves.kx, waves.ky])
    other = partners(own, odd=True)
    index = np.arange(1, 2 * (first_index + count) - 1 if count else 1)
    total = index - 2 * first_index  # of the places of two waves that sum to this frequency
    upper = np.clip((total + 1) // 2, 0, count)
    lengths = np.where(total < 0, 0, np.minimum(total + 1, count) - upper)
    sums = upper, count - 1 - (total - upper), lengths
    differences = index, np.full_like(index, count), np.maximum(count - index, 0)
    runs = np.array([sums, differences]).transpose(2, 0, 1).copy()
    runs[runs[..., 2] == 0] = 0
    done = runs[..., 2].sum(axis=1).cumsum()
    edges = [0, *(np.flatnonzero(np.diff(done // batch)) + 1).tolist(), len(index)]
    for start, stop in zip(edges, edges[1:] if count else [], strict=False):
        yield Pairs(range(start + 1, stop + 1), runs[start:stop], own, other)


@numba.njit(cache=True, nogil=True)
def _fill_modes(
    runs: Ints, own: Floats, other: Floats, depth: float, gravity: float, out: Floats
) -> None:
    at = 0
    for first, second, length in runs:
        a = slice(first, first + length)
        b = slice(second, second + length)
        here = slice(at, at + length)
        for row in range(3):
            mine, theirs, total = own[row, a], other[row, b], out[row, here]
            for i in range(length):
                total[i] = mine[i] + theirs[i]
        one, two = (own[0, a], own[1, a], own[2, a]), (other[0, b], other[1, b], other[2, b])
        interaction_coefficients(one, two, depth, gravity, out[3, here], out[4, here])
        at += length


@numba.njit(inline="always")
def with_itself(first: int, second: int, length: int, count: int) -> bool:
    """Whether a run opens with a wave and itself. That pair has half the weight of the others."""
    return length > 0 and first + second == count - 1


@numba.njit(cache=True, nogil=True)
def _fill_products(
    runs: Ints, coefficient: Array, own: Complexes, other: Complexes, out: Complexes
) -> None:
    at = 0
    for first, second, length in runs:
        a, b, weight, here = own[first:], other[second:], coefficient[at:], out[at:]
        for i in range(length):
            here[i] = weight[i] * (a[i] * b[i])
        if with_itself(first, second, length, len(own)):
            here[0] /= 2
        at += length


# The order of a vectorised sum depends on its length alone, which is the same in every block.
@numba.njit(cache=True, nogil=True, fastmath={"reassoc"})
def _add_sums(
    runs: Ints, coefficient: Array, own: Complexes, other: Complexes, out: Complexes
) -> None:
    for site in range(len(own)):
        at = 0
        for run, (first, second, length) in enumerate(runs):
            a, b, weight = own[site, first:], other[site, second:], coefficient[at:]
            real = imaginary = 0.0
            for i in range(length):
                term = weight[i] * (a[i] * b[i])
                real += term.real
                imaginary += term.imag
            out[site, run // 2] += complex(real, imaginary)
            if with_itself(first, second, length, own.shape[1]):
                out[site, run // 2] -= weight[0] * (a[0] * b[0]) / 2
            at += length
