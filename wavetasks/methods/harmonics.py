"""Sums of harmonics of fixed amplitude, from the triangular factor of a cross-spectral matrix.

Each column of the factor is an independent *source*, with harmonics of its own. In the method
`harmonics` each lies at a random place in its part of the band. For a joint process,
`equal-energy` and `equal-frequency` put them at fixed lines.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.kernels import costs
from wavetasks.kernels.time_nufft import STRETCH_SAMPLES, sum_lines
from wavetasks.methods.full_matrix import check_full_matrix, full_matrix_bytes
from wavetasks.methods.model import (
    BYTES_PER_FFT_SAMPLE,
    TABLE_SECONDS,
    Cost,
    Delivery,
    Factor,
    Method,
    Sinusoids,
    Splits,
    band_count,
    realize_by_case,
    repetition_warnings,
)
from wavetasks.numerics.cholesky import LOADINGS, ordered_factors
from wavetasks.numerics.indexing import Region, Window, as_slice
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.recipe.methods import Harmonics
from wavetasks.spectra.case import Case
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.process import Process, target_process
from wavetasks.text import counted

_CELLS_PER_WELCH_BIN = 4


def _factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    with threadpool_limits(1):
        lower = ordered_factors(case.covariances(ensemble.sites, band), LOADINGS[0])
    return {"lower": lower.astype(np.complex64)}


def _jittered_count(ensemble: Ensemble) -> int | None:
    """Return the number of harmonics if their frequencies are random, and otherwise None."""
    section = ensemble.recipe.method
    return section.components if isinstance(section, Harmonics) else None


def _draw_harmonics(
    lower: Complexes, cells: Lattice, jittered_count: int | None, stream: RandomStream
) -> tuple[Floats, Complexes]:
    """Return one member's angular frequencies, and their amplitudes as (site, harmonic).

    `lower` is the factor, of shape (cell, site, source).
    """
    count, sources = jittered_count or len(lower), np.arange(lower.shape[2])
    cells_each = len(lower) // count
    uniforms = np.array([stream.uniforms(range(count), source) for source in sources.tolist()])
    place = (np.arange(count) + uniforms[..., 2]) * cells_each
    cell = np.minimum(place.astype(int), len(lower) - 1)
    if jittered_count:
        freq = np.interp(place, np.arange(len(cells.edges)), cells.edges)
    else:
        freq = cells.freq[cell]
    gain = lower[cell, :, sources[:, None]].reshape(cell.size, -1).T
    amplitudes = gain * (np.sqrt(2 * cells_each) * unit_noise(uniforms, "fixed").ravel())
    return 2 * np.pi * freq.ravel(), amplitudes


def _fill(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    lower = np.concatenate([band["lower"][:, as_slice(window.x)] for band in bands])
    sampling = ensemble.sampling
    for member, values in zip(members, out, strict=True):
        stream = ensemble.random_stream(case, member)
        omega, amplitudes = _draw_harmonics(lower, case.lattice, _jittered_count(ensemble), stream)
        sum_lines(omega, amplitudes, sampling.step, sampling.samples, window.time, values[:, 0])


def _weighted_sums(
    ensemble: Ensemble, case: Case, bands: Iterable[Factor], region: Region, weights: Complexes
) -> Iterator[Sinusoids]:
    lower = np.concatenate([weights @ band["lower"][:, as_slice(region.x)] for band in bands])
    for member in region.member:
        stream = ensemble.random_stream(case, member)
        yield Sinusoids(*_draw_harmonics(lower, case.lattice, _jittered_count(ensemble), stream))


def _cost(ensemble: Ensemble) -> Cost:
    case = ensemble.slowest_case
    n_waves = len(case.lattice.indices) * ensemble.sites.count
    return Cost(
        costs.MEMBER_OVERHEAD + costs.time_nufft_seconds(n_waves, ensemble.sampling),
        band_count(ensemble),
        TABLE_SECONDS,
        full_matrix_bytes(ensemble, case),
        BYTES_PER_FFT_SAMPLE * STRETCH_SAMPLES,
    )


def _delivers(ensemble: Ensemble) -> Delivery:
    count = _jittered_count(ensemble)

    def processes(case: Case, segment: int) -> list[Process]:
        if count:
            return [_jittered_process(ensemble, case, count, segment)]
        return [target_process(case, ensemble.sites)]

    sums = partial(_weighted_sums, ensemble)
    return Delivery(True, processes, weighted_sums=sums, shared_frequencies=not count)


def _jittered_process(ensemble: Ensemble, case: Case, count: int, segment: int) -> Process:
    """Return the target spread evenly over each cell, since a harmonic may lie anywhere in it."""
    cells, lines = case.lattice, target_process(case, ensemble.sites)
    parts = int(np.ceil(_CELLS_PER_WELCH_BIN * np.diff(cells.edges).max() * segment * cells.step))
    edges = np.linspace(*cells.band, parts * len(lines.freq) + 1)

    def matrices(fine_cells: range) -> Complexes:
        coarse = np.array(fine_cells) // parts
        of_coarse = lines.matrices(range(coarse[0], coarse[-1] + 1))
        return np.asarray(of_coarse[coarse - coarse[0]] / parts)

    power = np.abs(_factor(ensemble, case, cells)["lower"]).astype(float) ** 2
    by_harmonic = power.reshape(count, -1, *power.shape[1:])
    return Process(
        lines.columns,
        lines.names,
        (edges[1:] + edges[:-1]) / 2,
        matrices,
        edges,
        typical_wave=np.repeat(lines.energy * (len(lines.freq) / count), parts, axis=0),
        draw_variance=by_harmonic.var(axis=1).sum(axis=(0, 2)) * by_harmonic.shape[1] ** 2,
    )


def _describe(ensemble: Ensemble, case: Case) -> str:
    return counted(_jittered_count(ensemble) or len(case.lattice.indices), "component")


JITTERED = EQUAL_ENERGY = Method(
    factor=_factor,
    realize=realize_by_case(_fill),
    cost=_cost,
    splits=lambda ensemble: Splits(costs.tile_sites(ensemble.slowest_case, ensemble.sampling)),
    delivers=_delivers,
    check=check_full_matrix,
    describe=_describe,
)
EQUAL_FREQUENCY = replace(EQUAL_ENERGY, case_warnings=repetition_warnings)
