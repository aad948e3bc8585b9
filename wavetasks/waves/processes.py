"""Channels that are sums over a sea's waves, with their matrices averaged over directions."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.estimators.welch import Welch
from wavetasks.kernels.time_nufft import encountered
from wavetasks.numerics.indexing import as_slice
from wavetasks.validation.theory.channels import Process
from wavetasks.waves.components import Waves, typical_waves

_TOGETHER = 8  # channels in one process


def encounter_processes(ensemble: Ensemble, case: Case, welch: Welch | None) -> Iterator[Process]:
    """Only points that keep their distance have a cross-spectrum."""
    sites, (waves, _) = ensemble.sites, typical_waves(case)
    velocities = np.zeros((sites.count, 2)) if sites.velocity is None else sites.velocity
    for velocity in np.unique(velocities, axis=0):
        alike = np.flatnonzero((velocities == velocity).all(axis=1))
        for columns in np.array_split(alike, math.ceil(len(alike) / _TOGETHER)):
            x, y = sites.column_x[columns], sites.column_y[columns]
            rows = waves.amplitude[:, None] * np.exp(
                1j * (np.outer(waves.kx, x) + np.outer(waves.ky, y))
            )
            names = [ensemble.site_name(0, column) for column in columns.tolist()]
            yield process_at(ensemble, case, columns.tolist(), names, waves, rows, welch)


def process_at(
    ensemble: Ensemble,
    case: Case,
    columns: list[int],
    names: list[str],
    waves: Waves,
    rows: Complexes,
    welch: Welch | None,
) -> Process:
    """From `typical_waves` and their amplitudes as (wave, channel), at points of one velocity."""
    rows = rows * 0.5**0.5
    by_wave = rows.reshape(len(case.energy), -1, len(names))
    draws = by_wave.shape[1]
    power = np.abs(by_wave) ** 2 * draws
    mean, spread = power.mean(axis=1), power.var(axis=1)
    velocity = None if ensemble.sites.velocity is None else ensemble.sites.velocity[columns[0]]
    if velocity is None or not velocity.any():
        matrices = by_wave.swapaxes(1, 2) @ by_wave.conj()
        # A wave's direction is as random as its amplitude.
        single = 2 * spread / np.maximum(mean, 1e-300)
        freq = case.lattice.freq
        return Process(
            columns, names, freq, lambda at: matrices[as_slice(at)], None, single, draws=draws
        )
    # The grid must be fine for both the window and the record.
    length = max(
        32 * (welch.segment if welch else 32), min(2**16, 2 * ensemble.recipe.time.samples)
    )
    turns = (encountered(waves, velocity) * case.lattice.step / (2 * np.pi) + 0.5) % 1 - 0.5
    rows, gather = (
        np.where(turns[:, None] < 0, rows.conj(), rows),
        _onto_grid(np.abs(turns), length),
    )
    matrices = np.stack([gather @ (own[:, None] * rows.conj()) for own in rows.T], axis=1)
    power = power.reshape(rows.shape)
    single = 2 * (gather @ power**2) / np.maximum(gather @ power, 1e-300)
    freq = np.arange(len(matrices)) / (length * case.lattice.step)
    edges = np.append(freq, freq[-1] + freq[1]) - freq[1] / 2
    jitter = (2 * spread + mean**2).sum(axis=0)
    return Process(
        columns,
        names,
        freq,
        lambda at: matrices[as_slice(at)],
        edges,
        single,
        power.max(axis=0),
        jitter,
        draws,
    )


def _onto_grid(turns: Floats, length: int) -> sparse.csr_array:
    """Shares each wave between its two neighbouring frequencies."""
    place = np.minimum(turns * length, length / 2 - 1e-9)
    cell, waves = place.astype(int), np.arange(len(place))
    shares = np.concatenate([1 + cell - place, place - cell])
    where = np.concatenate([cell, cell + 1]), np.tile(waves, 2)
    return sparse.csr_array((shares, where), (length // 2 + 1, len(waves)))
