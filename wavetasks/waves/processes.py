"""Second moments of channels that are sums over a sea's waves, averaged over directions."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sampling
from wavetasks.numerics.indexing import as_slice
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.process import Process
from wavetasks.waves.components import Waves, encountered, typical_waves

_POINTS_TOGETHER = 8  # in one process, which bounds the size of its matrices
# The grid of encounter frequencies has this many points in a bin of the Welch estimate, and
# resolves the record itself unless that would take more than `_LONGEST_GRID` points.
_POINTS_PER_BIN = 32
_LONGEST_GRID = 2**16


def encounter_processes(case: SeaCase, sampling: Sampling, segment: int) -> Iterator[Process]:
    """Yield the elevation at points that may move, in groups of one velocity.

    Only points that keep their distance have a cross-spectrum. `segment` is the length, in samples,
    of the Welch segments with which the result will be compared.
    """
    sites, waves = sampling.sites, typical_waves(case)
    velocities = np.array([course.velocity for course in sites.courses])
    for velocity in np.unique(velocities, axis=0):
        alike = np.flatnonzero((velocities == velocity).all(axis=1))
        for group in np.array_split(alike, math.ceil(len(alike) / _POINTS_TOGETHER)):
            amplitudes = waves.amplitudes_at(sites.column_x[group], sites.column_y[group]).T
            names = [sites.label(0, column) for column in group]
            yield wave_process(case, sampling, group.tolist(), names, waves, amplitudes, segment)


def wave_process(
    case: SeaCase,
    sampling: Sampling,
    columns: list[int],
    names: list[str],
    waves: Waves,
    amplitudes: Complexes,
    segment: int,
) -> Process:
    """Return the process of channels at points of one velocity.

    `waves` come from `typical_waves`, and `amplitudes` (wave, channel) are what each of them
    causes in each channel.
    """
    rms = amplitudes * 0.5**0.5
    by_freq = rms.reshape(len(case.energy), -1, len(names))
    n_directions = by_freq.shape[1]
    # The variance that a frequency has if its one wave takes each of the directions.
    power = np.abs(by_freq) ** 2 * n_directions
    mean_power, power_variance = power.mean(axis=1), power.var(axis=1)

    course = sampling.sites.course(columns[0])
    if not course.speed:
        matrices = by_freq.swapaxes(1, 2) @ by_freq.conj()
        return Process(
            columns,
            names,
            case.lattice.freq,
            lambda cells: matrices[as_slice(cells)],
            # A wave's direction is as random as its amplitude.
            typical_wave=2 * power_variance / np.maximum(mean_power, 1e-300),
            n_directions=n_directions,
        )

    length = max(_POINTS_PER_BIN * segment, min(_LONGEST_GRID, 2 * sampling.samples))
    cycles_per_step = encountered(waves, course.velocity) * sampling.step / (2 * np.pi)
    aliased = (cycles_per_step + 0.5) % 1 - 0.5
    rms = np.where(aliased[:, None] < 0, rms.conj(), rms)
    onto_grid = _interpolation_weights(np.abs(aliased), length)
    matrices = np.stack([onto_grid @ (channel[:, None] * rms.conj()) for channel in rms.T], axis=1)
    power = power.reshape(rms.shape)
    freq = np.arange(len(matrices)) / (length * sampling.step)
    return Process(
        columns,
        names,
        freq,
        lambda cells: matrices[as_slice(cells)],
        edges=np.append(freq, freq[-1] + freq[1]) - freq[1] / 2,
        typical_wave=2 * (onto_grid @ power**2) / np.maximum(onto_grid @ power, 1e-300),
        largest_wave=power.max(axis=0),
        draw_variance=(2 * power_variance + mean_power**2).sum(axis=0),
        n_directions=n_directions,
    )


def _interpolation_weights(cycles_per_step: Floats, length: int) -> sparse.csr_array:
    """Return weights (FFT bin, wave) that share each wave between its two neighbouring bins."""
    place = np.minimum(cycles_per_step * length, length / 2 - 1e-9)
    below, waves = place.astype(int), np.arange(len(place))
    shares = np.concatenate([1 + below - place, place - below])
    where = np.concatenate([below, below + 1]), np.tile(waves, 2)
    return sparse.csr_array((shares, where), (length // 2 + 1, len(waves)))
