"""The `cholesky` method: noise times a factor of the sites' cross-spectral matrix."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.kernels import costs
from wavetasks.kernels.time_fft import SeriesBuffer
from wavetasks.methods.model import (
    BYTES_PER_FFT_SAMPLE,
    FREQUENCIES_PER_BAND,
    Cost,
    Delivery,
    Factor,
    Method,
    Sinusoids,
    Splits,
    band_count,
    check_matrix_size,
    describe_lattice,
    few_waves_warnings,
    realize_by_case,
)
from wavetasks.numerics.cholesky import pivoted_cholesky, pivoted_factors
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Region, Window, as_slice, spans
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.spectra.case import Case, JointCase, SeaCase
from wavetasks.spectra.coherence import MATRIX_BATCH, harmonic_order, heading_weights
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.process import target_process
from wavetasks.spectra.sea import Sea, direction_moments

_MAX_SITES = 4096
_BAND_BYTES = 64 * 2**20
_SEA_BANDS_PER_USUAL_BAND = 4  # a sea's matrices must first be computed, so its bands are narrower
_LEAST_BLOCK = 2**22  # values

# Fitted CPU seconds, as in kernels/costs.py.
_PER_FREQUENCY = 3e-4
_PER_PIVOT = 2e-5
_PER_ELIMINATION = 4e-10
_PER_BYTE_READ = 2e-10

Column = Callable[[int], Complexes]  # from a site to its column of the coherence matrix


def _factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    if isinstance(case, JointCase):
        table = case.cross_spectrum
        ranks, rows = pivoted_factors(table.csd, table.weights(band.edges))
        return {"rank": ranks, "rows": rows}

    sites, factors = ensemble.sites, []
    columns = _coherence_columns(case.sea, sites, band)
    # Threads would change the order of sums, and with it the last bits.
    with threadpool_limits(1):
        for variance, column in zip(case.sea.energy(band.edges), columns, strict=True):
            of_coherence = pivoted_cholesky(column, np.full(sites.count, float(variance > 0)))
            factors.append((of_coherence * np.sqrt(variance)).astype(np.complex64))
    return {"rank": np.array([len(rows) for rows in factors]), "rows": np.concatenate(factors)}


def _coherence_columns(sea: Sea, sites: Sites, band: Lattice) -> Iterator[Column]:
    """Yield the coherence matrix at each frequency, as a function that computes one column."""
    columns_of = _grid_columns if sites.kind == "grid" else _point_columns
    for part in map(band.part, spans(band.indices, MATRIX_BATCH)):
        wavenumbers = sea.water.wavenumber(part.freq)
        orders = [harmonic_order(k * sites.extent) for k in wavenumbers]
        all_moments = direction_moments(sea, part, max(orders))
        for k, order, moments in zip(wavenumbers, orders, all_moments, strict=True):
            heading, weights = heading_weights(moments[: order + 1])
            yield columns_of(sites, k * np.cos(heading), k * np.sin(heading), weights)


def _grid_columns(sites: Sites, kx: Floats, ky: Floats, weights: Floats) -> Column:
    """On a grid the coherence depends on the lag alone, so a column is a view of one table."""
    ny, nx = sites.shape

    def phasors_at_all_lags(positions: Floats, k: Floats) -> Complexes:
        positive = np.exp(1j * np.outer(positions, k))
        return np.concatenate([positive[:0:-1].conj(), positive])

    along_y, along_x = phasors_at_all_lags(sites.row_y, ky), phasors_at_all_lags(sites.column_x, kx)
    by_lag = (along_y * weights) @ along_x.T

    def column(site: int) -> Complexes:
        top, left = ny - 1 - site // nx, nx - 1 - site % nx
        return np.asarray(by_lag[top : top + ny, left : left + nx].ravel())

    return column


def _point_columns(sites: Sites, kx: Floats, ky: Floats, weights: Floats) -> Column:
    x, y = sites.column_x - sites.column_x[0], sites.column_y - sites.column_y[0]
    phasors = np.exp(1j * (np.outer(x, kx) + np.outer(y, ky)))
    return lambda site: phasors @ (weights * phasors[site].conj())


def _fill(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    """Fill `out` (member, time, y, x). One band's factor is held at a time, for all members."""
    streams = [ensemble.random_stream(case, member) for member in members]
    indices, amplitudes = case.lattice.indices, ensemble.recipe.amplitudes
    _, ny, nx = window.shape
    spectra = np.empty((len(members), len(indices), ny * nx), np.complex64)
    done = 0
    for band in bands:
        ranks, rows = band["rank"], band["rows"].reshape(-1, *ensemble.sites.shape)
        rows = np.ascontiguousarray(rows[:, as_slice(window.y), as_slice(window.x)])
        in_band = indices[done : done + len(ranks)]
        noise = [_noise(stream, in_band, ranks, amplitudes) for stream in streams]
        _mix(rows.reshape(len(rows), ny * nx), ranks, np.array(noise, np.complex64), spectra, done)
        done += len(ranks)

    buffer = SeriesBuffer(case.lattice)
    for of_member, values in zip(spectra.reshape(len(members), -1, ny, nx), out, strict=True):
        for row in range(ny):
            for columns in map(as_slice, spans(range(nx), buffer.width)):
                part = of_member[:, row, columns]
                np.conjugate(part, out=buffer.spectra[:, : part.shape[1]])
                buffer.write(window.time, values[:, row, columns])


def _noise(stream: RandomStream, indices: range, ranks: Ints, amplitudes: str) -> Complexes:
    """Return one number for each row of the factor, scaled to give half a wave's amplitude."""
    substreams = np.arange(ranks.max())
    uniforms = np.empty((len(indices), len(substreams), 4))
    for substream in substreams.tolist():
        uniforms[:, substream] = stream.uniforms(indices, substream)
    return np.asarray(unit_noise(uniforms[substreams < ranks[:, None]], amplitudes) * 0.5**0.5)


@numba.njit(cache=True, nogil=True)
def _mix(rows: Complexes, ranks: Ints, noise: Complexes, spectra: Complexes, first: int) -> None:
    """Multiply noise by rows, in an order of sums that unlike BLAS's is the same for any shape."""
    start = 0
    for cell, rank in enumerate(ranks):
        for member in range(len(noise)):
            total = spectra[member, first + cell]
            total[:] = 0
            for index in range(start, start + rank):
                weight, row = noise[member, index], rows[index]
                for site in range(len(total)):
                    total[site] += weight * row[site]
        start += rank


def _weighted_sums(
    ensemble: Ensemble, case: Case, bands: Iterable[Factor], region: Region, weights: Complexes
) -> Iterator[Sinusoids]:
    """Weigh the factor's rows first, so that the noise multiplies two sums and not every site."""
    streams = [ensemble.random_stream(case, member) for member in region.member]
    indices = case.lattice.indices
    amplitudes = np.zeros((len(streams), len(weights), len(indices)), np.complex64)
    done = 0
    for band in bands:
        ranks, at_sites = band["rank"], band["rows"].reshape(-1, *ensemble.sites.shape)
        in_region = at_sites[:, as_slice(region.y), as_slice(region.x)]
        rows = in_region.reshape(len(in_region), weights.shape[1])
        weighted = weights.astype(np.complex64) @ rows.T
        (filled,) = np.nonzero(ranks)
        starts = (ranks.cumsum() - ranks)[filled]
        if len(filled):
            for stream, of_member in zip(streams, amplitudes, strict=True):
                noise = _noise(
                    stream, indices[done : done + len(ranks)], ranks, ensemble.recipe.amplitudes
                )
                of_member[:, done + filled] = np.add.reduceat(2 * noise * weighted, starts, axis=1)
        done += len(ranks)
    for of_member in amplitudes:
        yield Sinusoids(2 * np.pi * case.lattice.freq, of_member)


def likely_ranks(case: Case, sites: Sites) -> Ints:
    """Return an upper estimate of the rank of the cross-spectral matrix at each frequency.

    Waves of one length have about 2 k R angular harmonics that matter on a disc of radius R.
    """
    if isinstance(case, JointCase):
        return np.full(len(case.lattice.indices), sites.count)
    phase = case.wavenumber * sites.extent / 2
    return np.minimum(2 * (phase + 2.5 * np.cbrt(phase)) + 4, sites.count).astype(np.int64)


def _cost(ensemble: Ensemble) -> Cost:
    case, sites = ensemble.slowest_case, ensemble.sites
    ranks, n_freq = likely_ranks(case, sites), len(case.lattice.indices)
    row_bytes = 8 * sites.count
    factor_bytes = int(ranks.sum()) * row_bytes

    wanted = math.ceil(n_freq / FREQUENCIES_PER_BAND)
    if isinstance(case, SeaCase):
        wanted *= _SEA_BANDS_PER_USUAL_BAND
    for_memory = math.ceil(n_freq * int(ranks.max()) * row_bytes / _BAND_BYTES)
    bands = band_count(ensemble, max(wanted, for_memory))

    seconds = _PER_FREQUENCY + ranks * _PER_PIVOT + ranks**2.0 * sites.count * _PER_ELIMINATION
    # A band is held as stored bytes, as arrays, and as the part within the block.
    band_bytes = 3 * min(factor_bytes, _BAND_BYTES)
    return Cost(
        member_seconds=costs.MEMBER_OVERHEAD + costs.time_fft_seconds(case.lattice, sites),
        bands=bands,
        band_seconds=float(seconds.sum()) / bands,
        factor_bytes=factor_bytes,
        working_bytes=BYTES_PER_FFT_SAMPLE * case.lattice.length + band_bytes,
        factor_read_seconds=factor_bytes * _PER_BYTE_READ,
        held_per_record=2 * n_freq,
    )


def _splits(ensemble: Ensemble) -> Splits:
    # Every block reads all factors. One about as large as they are spends more time on its sums.
    block = min(costs.MAX_BLOCK, max(_LEAST_BLOCK, _cost(ensemble).factor_bytes // 8))
    tile_sites = costs.tile_sites(ensemble.slowest_case, ensemble.sampling)
    return Splits(tile_sites, makes_whole_records=True, preferred_block=block)


def _delivers(ensemble: Ensemble) -> Delivery:
    return Delivery(
        by_channel=ensemble.sites.kind == "channel",
        processes=lambda case, _: [target_process(case, ensemble.sites)],
        weighted_sums=partial(_weighted_sums, ensemble),
    )


def _warnings(ensemble: Ensemble) -> Iterator[str]:
    if ensemble.recipe.amplitudes == "fixed":
        yield (
            "With cholesky, fixed amplitudes give the exact energy only in the mean over members. "
            "Use plane-waves to have it in each."
        )


METHOD = Method(
    factor=_factor,
    realize=realize_by_case(_fill),
    cost=_cost,
    splits=_splits,
    delivers=_delivers,
    check=lambda ensemble, case: check_matrix_size(ensemble, case, _MAX_SITES),
    describe=lambda _, case: describe_lattice(case.lattice),
    warnings=_warnings,
    case_warnings=few_waves_warnings,
)
