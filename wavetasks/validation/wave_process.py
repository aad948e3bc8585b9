"""Channels that are sums over a sea's waves, with their matrices averaged over directions."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.job import Case, Job
from wavetasks.synthesis.timeline import encountered
from wavetasks.synthesis.waves import typical_waves
from wavetasks.validation.process import Process

_TOGETHER = 8  # channels in one process


def wave_process(
    columns: list[int],
    names: list[str],
    place: Floats,
    rows: Complexes,
    draws: int,
    length: int,
    step: float,
) -> Process:
    """From amplitudes as (typical wave, channel), at signed frequencies in turns per step."""
    place = (place + 0.5) % 1 - 0.5
    rows = np.asarray(np.where(place[:, None] < 0, rows.conj(), rows) / math.sqrt(2), complex)
    place = np.minimum(np.abs(place) * length, length / 2 - 1e-9)
    cell, waves = place.astype(int), np.arange(len(place))
    shares = np.concatenate([1 + cell - place, place - cell])
    where = np.concatenate([cell, cell + 1]), np.tile(waves, 2)
    gather = sparse.csr_array((shares, where), (length // 2 + 1, len(waves)))
    matrices = np.stack([gather @ (own[:, None] * rows.conj()) for own in rows.T], axis=1)
    power = np.abs(rows) ** 2
    # A wave's direction is as random as its amplitude, which at most doubles the variance.
    single = 2 * draws * (gather @ power**2) / np.maximum(gather @ power, 1e-300)
    freq = np.arange(len(matrices)) / (length * step)
    edges = np.append(freq, 2 * freq[-1] - freq[-2]) - freq[1] / 2
    largest = draws * power.max(axis=0)
    return Process(
        columns,
        names,
        freq,
        lambda cells: matrices[cells.start : cells.stop],
        edges,
        single,
        largest,
        draws,
    )


def grid_length(job: Job, segment: int) -> int:
    """Of a grid of frequencies that is fine for both the window and the record."""
    return max(32 * segment, min(2**16, 2 * job.recipe.time.samples))


def encounter_processes(job: Job, case: Case, segment: int) -> Iterator[Process]:
    """Only points that keep their distance have a cross-spectrum."""
    sites, step = job.sites, case.lattice.step
    waves, draws = typical_waves(case)
    velocities = np.zeros((sites.count, 2)) if sites.velocity is None else sites.velocity
    for velocity in np.unique(velocities, axis=0):
        alike = np.flatnonzero((velocities == velocity).all(axis=1))
        turns = encountered(waves, velocity) * step / (2 * np.pi)
        for columns in np.array_split(alike, math.ceil(len(alike) / _TOGETHER)):
            x, y = sites.column_x[columns], sites.column_y[columns]
            phase = np.outer(waves.kx, x) + np.outer(waves.ky, y)
            rows = waves.amplitude[:, None] * np.exp(1j * phase)
            names = [job.site_name(0, column) for column in columns]
            length = grid_length(job, segment)
            yield wave_process(columns.tolist(), names, turns, rows, draws, length, step)
