"""What second-order theory says of the elevation at a point: spectrum, cumulants and triads.

Means over amplitudes are in closed form. Directions are averaged by drawing them as members do, so
the result holds for the sea as it is made: one direction at each frequency, and no pair left out.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.components import Waves, drifting, example_members
from wavetasks.waves.interaction import sum_and_difference_kernels
from wavetasks.waves.pairs import pair_batches, starts_with_self_pair

_MERGED_WAVES = 192  # enough for the small terms that need eigenvalues


@dataclass(frozen=True, eq=False)
class BoundTheory:
    """Statistics of the bound waves of a sea."""

    spectra: Floats  # their variance in m²; (draw of directions, lattice index)
    third: float  # the third cumulant of the elevation, in m³
    fourth: float  # its fourth cumulant, in m⁴
    third_magnitude: float  # the third cumulant if sums and differences did not cancel
    estimated_parts: tuple[float, float]  # of the two cumulants: what rests on merged waves
    standard_errors: tuple[float, float]  # of the two, as means over the draws of directions
    # The third moment that two waves make with their bound wave, on a square grid of the signed
    # frequencies of the two, with 0 Hz in the middle.
    triads: Floats


def bound_theory(
    case: SeaCase, draws: int, spacing: float, reach: float, *, fixed: bool = False
) -> BoundTheory:
    """Return the statistics of a sea's bound waves.

    Args:
        case: A sea of order 2.
        draws: How many sets of directions to average over.
        spacing: The step of the grid of triads, in Hz.
        reach: The highest frequency on that grid, in Hz.
        fixed: Whether amplitudes are fixed, and not Rayleigh distributed.
    """
    count, first = case.n_interacting, case.lattice.indices.start
    energy, grid_places = case.energy[:count], case.lattice.freq[:count] / spacing
    middle = math.ceil(min(grid_places[-1], reach / spacing)) + 1
    triads = np.zeros((2 * middle + 1, 2 * middle + 1))
    spectra = np.zeros((draws, 2 * (first + count) - 1))
    row_sums, row_magnitudes = np.zeros((2, draws, count))
    amplitude_kurtosis = 1.0 if fixed else 2.0
    for draw, member in enumerate(example_members(case, draws)):
        waves = drifting(member, case.water)
        for pairs in pair_batches(waves.first(count), first):
            _add_pairs(
                pairs.runs,
                pairs.modes(case.water).elevation_kernel,
                energy,
                grid_places,
                amplitude_kurtosis,
                spectra[draw, pairs.indices.start :],
                row_sums[draw],
                row_magnitudes[draw],
                triads,
            )
    cubes, fourths = _eigenvalue_terms(case, waves)
    # Each pair was entered once. It also holds with its waves swapped, and with both negated.
    triads = triads + triads.T
    thirds, fourths_by_draw = 3 * (row_sums @ energy), 12 * (row_sums**2 @ energy)
    return BoundTheory(
        spectra,
        third=float(thirds.mean()) + cubes,
        fourth=float(fourths_by_draw.mean()) + fourths,
        third_magnitude=3 * float((row_magnitudes @ energy).mean()),
        estimated_parts=(abs(cubes), fourths),
        standard_errors=(thirds.std() / draws**0.5, fourths_by_draw.std() / draws**0.5),
        triads=(triads + triads[::-1, ::-1]) / draws,
    )


@numba.njit(cache=True, nogil=True)
def _add_pairs(
    runs: Ints,
    elevation_kernel: Floats,
    energy: Floats,
    grid_places: Floats,
    amplitude_kurtosis: float,
    spectrum: Floats,
    row_sums: Floats,
    row_magnitudes: Floats,
    triads: Floats,
) -> None:
    """Add a batch of pairs to the last four arrays.

    `row_sums[m]` is the sum over n of G(m, n) energy[n]. `amplitude_kurtosis` is the mean of a⁴
    over the squared mean of a², which sets the weight of a wave paired with itself.
    """
    count, middle, done = len(energy), len(triads) // 2, 0
    for run, (first, partner, length) in enumerate(runs.reshape(-1, 3)):
        is_difference = run % 2
        for i in range(length):
            m = first + i
            n = partner + i - count if is_difference else count - 1 - partner - i
            self_pair = i == 0 and starts_with_self_pair(first, partner, length, count)
            weight = amplitude_kurtosis / 4 if self_pair else 1.0
            g = elevation_kernel[done + i]
            spectrum[run // 2] += 2 * weight * g * g * energy[m] * energy[n]
            row_sums[m] += weight * g * energy[n]
            row_sums[n] += weight * g * energy[m]
            row_magnitudes[m] += 2 * weight * abs(g) * energy[n]
            if grid_places[m] < middle - 1:
                # The triad is shared bilinearly among the four grid points around it.
                a = middle + grid_places[m]
                b = middle + (-grid_places[n] if is_difference else grid_places[n])
                row, column = int(a), int(b)
                moment = weight * g * energy[m] * energy[n] / 2
                upper, right = moment * (a - row), b - column
                triads[row, column] += (moment - upper) * (1 - right)
                triads[row, column + 1] += (moment - upper) * right
                triads[row + 1, column] += upper * (1 - right)
                triads[row + 1, column + 1] += upper * right
        done += length


def _eigenvalue_terms(case: SeaCase, waves: Waves) -> tuple[float, float]:
    """Return what the bound waves add among themselves to the third and the fourth cumulant.

    That is 8 and 48 times the sums of the cubes and the fourth powers of the kernel's eigenvalues.
    Both are small, so neighbouring waves are merged.
    """
    count = case.n_interacting
    stride = math.ceil(count / _MERGED_WAVES)
    energy = np.add.reduceat(case.energy[:count], np.arange(0, count, stride))
    picked = np.minimum(np.arange(len(energy)) * stride + stride // 2, count - 1)
    signed = np.array([waves.omega, waves.kx, waves.ky])[:, picked]
    sums, differences = sum_and_difference_kernels(signed, case.water)
    weight = np.sqrt(np.outer(energy, energy)) / 2
    values = np.linalg.eigvalsh([weight * (differences + sums), weight * (differences - sums)])
    return 8 * float((values**3).sum()), 48 * float((values**4).sum())
