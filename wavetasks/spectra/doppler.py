"""The dispersion relation on a current: omega = sigma + k · U, with sigma² = g k tanh(k h).

Here omega is the frequency at a fixed point, sigma the intrinsic one, and U the current that the
wave feels. Against a current there are two roots, of which the longer wave is taken. Where there
is none, the wave is *blocked*: its energy cannot advance against the water.
"""

import math
from functools import lru_cache

import numba
import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.spectra.current import felt_velocity
from wavetasks.spectra.water import Water, group_ratio, still_frequency

# Chosen nodes in log k, with k in rad/m. Between them a straight line is within 1e-6 of the
# current's speed.
_LOG_K = np.linspace(-13, 11, 2**13)
_MAX_STEPS = 60  # Newton's method slows to halving near blocking
_LAST_STEP = 1e-7  # relative; the error that it leaves is about its square
_DEEP_KH = 19.0  # tanh is 1 to rounding
# Waves this close to blocking count as blocked, so that no error of the tables lets one through.
_BLOCKING_MARGIN = 1e-4


@lru_cache(maxsize=8)
def _felt_table(water: Water) -> Complexes:
    """Return the current that waves feel at `_LOG_K`; one value if all feel the same."""
    if water.doppler == "surface" or all(each.profile == "uniform" for each in water.currents):
        return water.current_at(np.zeros(1))
    return felt_velocity(water.currents, np.exp(_LOG_K), water.depth)


def shifted_wavenumber(still_k: Floats, omega: Floats, heading: Floats, water: Water) -> Floats:
    """Return the wavenumber of each wave in rad/m, or NaN where it is blocked.

    Args:
        still_k: The wavenumbers with no current, from which the search starts.
        omega: The frequencies at a fixed point, in rad/s.
        heading: The way that each wave travels, in radians anticlockwise from +x.
        water: With its currents.
    """
    if not water.shifts_waves:
        return still_k
    depth, log_step = min(water.depth, 1e30), _LOG_K[1] - _LOG_K[0]
    felt = _felt_table(water)
    return _solve(still_k, omega, heading, felt, _LOG_K[0], log_step, depth, water.gravity)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _solve(
    still_k: Floats,
    omega: Floats,
    heading: Floats,
    felt: Complexes,
    first_log_k: float,
    log_step: float,
    depth: float,
    gravity: float,
) -> Floats:
    """Apply Newton's method, which on this concave curve rises to the smaller root.

    All waves take a step in turn, so that the processor overlaps their slow functions.
    """
    roots, guesses = np.full(len(omega), np.nan), still_k.copy()
    east, north = np.cos(heading), np.sin(heading)
    pending, count = np.arange(len(omega)), len(omega)
    for _ in range(_MAX_STEPS):
        waves, count = pending[:count], 0
        for wave in waves:
            k, turn = guesses[wave], complex(east[wave], -north[wave])
            along, shear = (felt[0] * turn).real, 0.0
            if len(felt) > 1:
                place = min(max((math.log(k) - first_log_k) / log_step, 0.0), len(felt) - 1.001)
                node = int(place)
                rise = ((felt[node + 1] - felt[node]) * turn).real
                along, shear = (felt[node] * turn).real + rise * (place - node), rise / log_step
            kh = min(k * depth, _DEEP_KH)
            tanh = math.tanh(kh) if kh < 0.5 else 2 / (1 + math.exp(-2 * kh)) - 1  # exp is faster
            sigma = math.sqrt(gravity * k * tanh)
            energy_speed = gravity * (tanh + kh * (1 - tanh**2)) / (2 * sigma) + along + shear
            if not energy_speed > 0:
                continue
            step = (omega[wave] - sigma - k * along) / energy_speed
            guesses[wave] = k + step
            if abs(step) < _LAST_STEP * k:
                roots[wave] = k + step
            else:
                pending[count] = wave
                count += 1
    return roots


def blocked_sector(freq: Floats, water: Water) -> tuple[Floats, Floats]:
    """Return the headings between which waves of each frequency in Hz are blocked, in radians.

    They are equal where no wave is.
    """
    (low, high), omega = _sector_edges(water), 2 * np.pi * freq

    def edge(table: Floats, side: int) -> Floats:
        at_omega, opposite, ratio = table
        half_width = np.arccos(np.interp(omega, at_omega, ratio).clip(max=1))
        return np.asarray(np.interp(omega, at_omega, opposite) + side * half_width)

    start = edge(low, -1)
    return start, np.maximum(start, edge(high, 1))


@lru_cache(maxsize=8)
def _sector_edges(water: Water) -> tuple[Floats, Floats]:
    """Return three rows for each edge of the blocked sector, tabulated over wavenumber.

    A wave is on the edge if its group speed just cancels the current that carries its energy,
    d(k U) / dk. The rows are its frequency, the heading against that current, and the cosine of
    its angle from that heading, which is the ratio of the two speeds.
    """
    k = np.exp(_LOG_K)
    felt = np.broadcast_to(_felt_table(water), k.shape)
    carrying = felt + np.gradient(felt, _LOG_K[1] - _LOG_K[0])
    sigma = still_frequency(k, water.depth, water.gravity)
    group_speed = sigma / k * group_ratio(k, water.depth)
    speed = np.maximum(np.abs(carrying), 1e-30)
    ratio = group_speed / speed
    # The last wave that cannot be blocked is kept, so that the onset lies between two nodes.
    kept = slice(max(np.flatnonzero(ratio > 1 + 2 * _BLOCKING_MARGIN), default=0), None)
    k, sigma, ratio, against = k[kept], sigma[kept], ratio[kept], -(carrying / speed)[kept]
    opposite = np.unwrap(np.angle(against))

    def edge(side: int) -> Floats:
        way = against * (ratio + 1j * side * np.sqrt(np.maximum(1 - ratio**2, 0)))
        omega = np.maximum.accumulate(sigma + k * (felt[kept] * way.conj()).real)
        return np.array([omega, opposite, ratio * (1 - _BLOCKING_MARGIN)])

    return edge(-1), edge(1)
