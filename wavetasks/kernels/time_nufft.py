"""Waves off the lattice: one non-uniform FFT in time for each site and stretch of a record."""

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.kernels.choice import STRETCH
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice
from wavetasks.numerics.nufft import Stretch
from wavetasks.waves.components import Waves


def sum_lines(
    omega: Floats, amplitudes: Complexes, step: float, samples: int, time: range, out: Floats
) -> None:
    """Fills `out` (time, site) with Re of the sum of amplitudes (site, wave) exp(-i omega t).

    Stretches are cut from the whole record of `samples`, so rounding is the same in any block.
    """
    length = min(STRETCH, samples + samples % 2)
    stretch = Stretch(length, omega * step)
    for start in range(time.start - time.start % length, time.stop, length):
        turn = np.exp(-1j * omega * ((start + length // 2) * step))
        part = range(max(start, time.start), min(start + length, time.stop))
        for site, amplitude in enumerate(amplitudes):
            series = stretch.sum(amplitude * turn).real
            out[as_slice(part, time.start), site] = series[as_slice(part, start)]


def encountered(waves: Waves, velocity: Floats) -> Floats:
    """The angular frequency of each wave at a moving point; negative if the point overtakes it."""
    return np.asarray(waves.omega - waves.kx * velocity[0] - waves.ky * velocity[1])


def sum_in_time(
    waves: Waves, step: float, samples: int, sites: Sites, window: Window, out: Floats
) -> None:
    """Fills `out` (time, y, x)."""
    columns = np.array(window.x)
    width = 1 if sites.velocity is not None else max(1, 2**18 // len(waves.omega))
    for row, iy in enumerate(window.y):
        for first in range(0, len(columns), width):
            part = slice(first, first + width)
            x, y = sites.position(np.array(iy), columns[part])
            here = waves.amplitude * np.exp(1j * (np.outer(x, waves.kx) + np.outer(y, waves.ky)))
            omega = waves.omega
            if sites.velocity is not None:
                omega = encountered(waves, sites.velocity[columns[first]])
            sum_lines(omega, here, step, samples, window.time, out[:, row, part])
