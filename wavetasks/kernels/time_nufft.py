"""Waves off the lattice: one non-uniform FFT in time for each site and stretch of a record."""

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sampling
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.numerics.nufft import Stretch
from wavetasks.waves.components import Waves, encountered

STRETCH_SAMPLES = 2**15
_BATCH_AMPLITUDES = 2**18


def sum_lines(
    omega: Floats, amplitudes: Complexes, step: float, samples: int, time: range, out: Floats
) -> None:
    """Fill `out` (time, site) with Re Σ amplitudes (site, wave) exp(-i omega t).

    Stretches are cut from the whole record of `samples`, so rounding is the same in any block.
    """
    length = min(STRETCH_SAMPLES, samples + samples % 2)
    stretch = Stretch(length, omega * step)
    for start in range(time.start - time.start % length, time.stop, length):
        to_middle = np.exp(-1j * omega * ((start + length // 2) * step))
        wanted = range(max(start, time.start), min(start + length, time.stop))
        for site, amplitude in enumerate(amplitudes):
            series = stretch.sum(amplitude * to_middle).real
            out[as_slice(wanted, time.start), site] = series[as_slice(wanted, start)]


def sum_by_time_nufft(waves: Waves, sampling: Sampling, window: Window, out: Floats) -> None:
    """Fill `out` (time, y, x) with the sum of waves of any frequencies, at sites that may move."""
    sites = sampling.sites
    # Each moving point meets the waves at frequencies of its own.
    width = 1 if sites.moving else max(1, _BATCH_AMPLITUDES // len(waves.omega))
    for out_row, row in enumerate(window.y):
        for columns in spans(window.x, width):
            amplitudes = waves.amplitudes_at(*sites.position(np.array(row), np.array(columns)))
            omega = encountered(waves, sites.course(columns.start).velocity)
            part = out[:, out_row, as_slice(columns, window.x.start)]
            sum_lines(omega, amplitudes, sampling.step, sampling.samples, window.time, part)
