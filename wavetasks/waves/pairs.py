"""Every pair of a member's waves, in batches, grouped by the frequency that the pair makes.

The second-order part of any quantity is Re Σ coefficient A1 A2 over the pairs. Each pair comes
once, with a positive frequency. Its second wave, the *partner*, is conjugated in a difference pair.

The pairs that make one frequency form two *runs*, one of sums and one of differences. Along a run
the indices of both the first wave and the partner count upwards, so loops over it vectorise.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.spectra.water import Water
from wavetasks.waves.components import Waves
from wavetasks.waves.interaction import fill_interaction_coefficients
from wavetasks.waves.kinematics import Modes

PAIRS_IN_CACHE = 2**14  # the arrays of a batch this large stay in a core's cache


def partners(values: Array, *, odd: bool = False) -> Array:
    """Arrange values, along their last axis, in the order in which partners are indexed.

    They come first in descending order, for sums. Then they come in ascending order for
    differences, conjugated, or negated if the quantity is `odd` like omega and k.
    """
    return np.concatenate([values[..., ::-1], -values if odd else values.conj()], axis=-1)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs that make the lattice frequencies `indices`."""

    indices: range
    runs: Ints  # (frequency, sums or differences, 3): first wave, first partner and length
    waves: Floats  # (omega or kx or ky, wave)
    partners: Floats  # (omega or kx or ky, partner)

    @cached_property
    def starts(self) -> Ints:
        """Where the pairs of each frequency begin, and where those of the last one end."""
        return np.concatenate([[0], self.runs[..., 2].sum(axis=1).cumsum()])

    @cached_property
    def wave_indices(self) -> tuple[Ints, Ints]:
        """For each pair, the index of its first wave and that of its partner."""
        first, partner, length = self.runs.reshape(-1, 3).T
        along = np.arange(length.sum()) - np.repeat(length.cumsum() - length, length)
        return np.repeat(first, length) + along, np.repeat(partner, length) + along

    def modes(self, water: Water) -> Modes:
        """Return the bound wave of each pair."""
        out = np.empty((len(Modes._fields), self.starts[-1]))
        runs = self.runs.reshape(-1, 3)
        _fill_modes(runs, self.waves, self.partners, water.depth, water.gravity, out)
        return Modes(*out)

    def products(self, coefficient: Array, first: Complexes, second: Complexes) -> Complexes:
        """Return coefficient A1 A2 for each pair, from amplitudes and their `partners`."""
        out = np.empty(len(coefficient), complex)
        _fill_products(self.runs.reshape(-1, 3), coefficient, first, second, out)
        return out

    def sums(self, coefficient: Array, first: Complexes, second: Complexes) -> Complexes:
        """Return `products` summed by frequency; from shape (site, wave) to (site, frequency)."""
        out = np.zeros((len(first), len(self.indices)), complex)
        _add_sums(self.runs.reshape(-1, 3), coefficient, first, second, out)
        return out


def pair_batches(waves: Waves, first_index: int, batch: int = PAIRS_IN_CACHE) -> Iterator[Pairs]:
    """Yield all pairs of waves that lie at consecutive lattice frequencies from `first_index`.

    A wave's difference with itself is left out, so the mean level is zero.
    """
    count = len(waves.omega)
    if not count:
        return
    signed = np.array([waves.omega, waves.kx, waves.ky])
    signed_partners = partners(signed, odd=True)
    runs = _runs(count, first_index)
    pairs_so_far = runs[..., 2].sum(axis=1).cumsum()
    cuts = np.flatnonzero(np.diff(pairs_so_far // batch)) + 1
    for start, stop in itertools.pairwise([0, *cuts.tolist(), len(runs)]):
        yield Pairs(range(start + 1, stop + 1), runs[start:stop], signed, signed_partners)


def _runs(count: int, first_index: int) -> Ints:
    """Return `Pairs.runs` for every lattice frequency from 1 to the highest sum."""
    index = np.arange(1, 2 * (first_index + count) - 1)
    # Waves m and n sum to this frequency if m + n is `total`. Taking m >= n counts each pair once.
    total = index - 2 * first_index
    upper = np.clip((total + 1) // 2, 0, count)
    lengths = np.where(total < 0, 0, np.minimum(total + 1, count) - upper)
    sums = upper, count - 1 - (total - upper), lengths
    differences = index, np.full_like(index, count), np.maximum(count - index, 0)
    runs = np.array([sums, differences]).transpose(2, 0, 1).copy()
    runs[runs[..., 2] == 0] = 0
    return runs


@numba.njit(cache=True, nogil=True)
def _fill_modes(
    runs: Ints, waves: Floats, others: Floats, depth: float, gravity: float, out: Floats
) -> None:
    done = 0
    for first, partner, length in runs:
        a = slice(first, first + length)
        b = slice(partner, partner + length)
        run = slice(done, done + length)
        for row in range(3):
            left, right, total = waves[row, a], others[row, b], out[row, run]
            for i in range(length):
                total[i] = left[i] + right[i]
        one = waves[0, a], waves[1, a], waves[2, a]
        two = others[0, b], others[1, b], others[2, b]
        fill_interaction_coefficients(one, two, depth, gravity, out[3, run], out[4, run])
        done += length


@numba.njit(inline="always")
def starts_with_self_pair(first: int, partner: int, length: int, count: int) -> bool:
    """Return whether a run opens with the sum of a wave and itself, which has half the weight."""
    return length > 0 and first + partner == count - 1


@numba.njit(cache=True, nogil=True)
def _fill_products(
    runs: Ints, coefficient: Array, amplitudes: Complexes, others: Complexes, out: Complexes
) -> None:
    done = 0
    for first, partner, length in runs:
        a, b, weight, run = amplitudes[first:], others[partner:], coefficient[done:], out[done:]
        for i in range(length):
            run[i] = weight[i] * (a[i] * b[i])
        if starts_with_self_pair(first, partner, length, len(amplitudes)):
            run[0] /= 2
        done += length


# The order of a vectorised sum depends on its length alone, which is the same in every block.
@numba.njit(cache=True, nogil=True, fastmath={"reassoc"})
def _add_sums(
    runs: Ints, coefficient: Array, amplitudes: Complexes, others: Complexes, out: Complexes
) -> None:
    for site in range(len(amplitudes)):
        done = 0
        for run, (first, partner, length) in enumerate(runs):
            a, b, weight = amplitudes[site, first:], others[site, partner:], coefficient[done:]
            real = imaginary = 0.0
            for i in range(length):
                term = weight[i] * (a[i] * b[i])
                real += term.real
                imaginary += term.imag
            out[site, run // 2] += complex(real, imaginary)
            if starts_with_self_pair(first, partner, length, amplitudes.shape[1]):
                out[site, run // 2] -= weight[0] * (a[0] * b[0]) / 2
            done += length
