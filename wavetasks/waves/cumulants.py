"""What second-order theory says of the elevation at a point: spectrum, cumulants and triads.

Sums over amplitudes are in closed form. Directions are averaged by drawing them as members do, so
the result holds for the sea as it is made: one direction at each frequency, and no pair left out.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.ensemble.model import Case
from wavetasks.numerics.random import NO_CASE, RandomStream
from wavetasks.waves.components import Waves, draw_waves, factor_band
from wavetasks.waves.interaction import coupling
from wavetasks.waves.pairs import pair_batches, with_itself

_MERGED_WAVES = 192


@dataclass(frozen=True, eq=False)
class BoundTheory:
    spectra: Floats  # variance of the bound waves, as (draw, lattice index)
    third: float  # cumulants, in m³ and m⁴
    fourth: float
    third_size: float  # the third cumulant if sums and differences did not cancel
    doubt: tuple[float, float]  # the parts of the two cumulants that are only estimated
    # The third moment that two waves and their bound wave make, over the signed frequencies of the
    # two, in steps of `spacing` Hz about the middle.
    triads: Floats
    spacing: float


def bound_theory(
    case: Case, draws: int, spacing: float, reach: float, *, fixed: bool = False
) -> BoundTheory:
    """Triads are kept for waves up to `reach` Hz. `fixed` is for fixed amplitudes."""
    count, first = case.n_interacting, case.lattice.indices.start
    energy, places = case.energy[:count], case.lattice.freq[:count] / spacing
    middle = math.ceil(min(places[-1], reach / spacing)) + 1
    half, spectra = np.zeros((2 * middle + 1,) * 2), np.zeros((draws, 2 * (first + count) - 1))
    rows, sizes = np.zeros((2, draws, count))
    factor = factor_band(case.sea, case.lattice)
    for draw in range(draws):
        waves = draw_waves(factor, case.lattice, RandomStream(0, NO_CASE, draw), "fixed").first(
            count
        )
        for pairs in pair_batches(waves, first):
            sums = spectra[draw, pairs.indices.start :], rows[draw], sizes[draw], half
            rise = pairs.modes(case.sea).rise
            _add_pairs(pairs.runs, rise, energy, places, 1.0 if fixed else 2.0, *sums)
    cubes, fourths = _traces(case, waves)
    return BoundTheory(
        spectra,
        3 * float((rows @ energy).mean()) + cubes,
        12 * float((rows**2 @ energy).mean()) + fourths,
        3 * float((sizes @ energy).mean()),
        (abs(cubes), fourths),
        (half + half.T + (half + half.T)[::-1, ::-1]) / draws,
        spacing,
    )


@numba.njit(cache=True, nogil=True)
def _add_pairs(
    runs: Ints,
    rise: Floats,
    energy: Floats,
    places: Floats,
    kurtosis: float,
    spectrum: Floats,
    rows: Floats,
    sizes: Floats,
    half: Floats,
) -> None:
    """`kurtosis` is the mean of a⁴ over the square of the mean of a²."""
    count, middle, at = len(energy), len(half) // 2, 0
    for run, (first, second, length) in enumerate(runs.reshape(-1, 3)):
        for i in range(length):
            m, n = first + i, second + i - count if run % 2 else count - 1 - second - i
            alone = i == 0 and with_itself(first, second, length, count)
            g, share = rise[at + i], kurtosis / 4 if alone else 1.0
            spectrum[run // 2] += 2 * share * g * g * energy[m] * energy[n]
            rows[m] += share * g * energy[n]
            rows[n] += share * g * energy[m]
            sizes[m] += 2 * share * abs(g) * energy[n]
            if places[m] < middle - 1:
                a, b = middle + places[m], middle + (-places[n] if run % 2 else places[n])
                row, column = int(a), int(b)
                mass = share * g * energy[m] * energy[n] / 2
                upper, right = mass * (a - row), b - column
                half[row, column] += (mass - upper) * (1 - right)
                half[row, column + 1] += (mass - upper) * right
                half[row + 1, column] += upper * (1 - right)
                half[row + 1, column + 1] += upper * right
        at += length


def _traces(case: Case, waves: Waves) -> tuple[float, float]:
    """What the bound waves add to the cumulants among themselves: 8 and 48 times the sums of the
    cubes and fourth powers of the kernel's eigenvalues. Both are small, so few waves will do."""
    stride = math.ceil(case.n_interacting / _MERGED_WAVES)
    energy = np.add.reduceat(
        case.energy[: case.n_interacting], np.arange(0, case.n_interacting, stride)
    )
    picked = np.minimum(np.arange(len(energy)) * stride + stride // 2, case.n_interacting - 1)
    signed = np.array([waves.omega, waves.kx, waves.ky])[:, picked]
    plus, minus = (
        coupling(signed[:, :, None], sign * signed[:, None], case.sea.depth, case.sea.gravity)[0]
        for sign in (1, -1)
    )
    weight = np.sqrt(np.outer(energy, energy)) / 2
    values = np.linalg.eigvalsh([weight * (minus + plus), weight * (minus - plus)])
    return 8 * float((values**3).sum()), 48 * float((values**4).sum())
