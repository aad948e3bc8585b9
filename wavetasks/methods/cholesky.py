"""The `cholesky` method: noise times the factor of the sites' cross-spectral matrix."""

from collections.abc import Callable, Iterable, Iterator

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.kernels.time_fft import SeriesMaker
from wavetasks.numerics.cholesky import pivoted_cholesky, pivoted_factors
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.spectra.coherence import harmonic_order, heading_weights
from wavetasks.spectra.lattice import Lattice, direction_moments
from wavetasks.waves.components import Factor


def factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    """storage/FORMAT.md describes the arrays."""
    if case.joint:
        ranks, found = pivoted_factors(case.joint.csd, case.joint.weights(band.edges))
        return {"rank": ranks, "rows": found}
    energy = case.sea.energy(band.edges).sum(axis=0)
    rows = []
    # Threads would change the order of sums, and with it the last bits.
    with threadpool_limits(1):
        for variance, column in zip(energy, _columns(ensemble.sites, case, band), strict=True):
            unit = pivoted_cholesky(column, np.full(ensemble.sites.count, float(variance > 0)))
            rows.append((unit * np.sqrt(variance)).astype(np.complex64))
    return {"rank": np.array([len(each) for each in rows]), "rows": np.concatenate(rows)}


def _columns(sites: Sites, case: Case, band: Lattice) -> Iterator[Callable[[int], Complexes]]:
    """For each frequency, a function that gives a column of the coherence matrix."""
    columns_of = _grid_columns if sites.spacing else _point_columns
    for indices in spans(band.indices, 64):
        part = band.part(indices)
        wavenumbers = case.sea.wavenumber(part.freq)
        orders = [harmonic_order(k * sites.extent) for k in wavenumbers]
        all_moments = direction_moments(case.sea, part, max(orders))
        for k, order, moments in zip(wavenumbers, orders, all_moments, strict=True):
            heading, weights = heading_weights(moments[: order + 1])
            yield columns_of(sites, k * np.cos(heading), k * np.sin(heading), weights)


def _grid_columns(
    sites: Sites, kx: Floats, ky: Floats, weights: Floats
) -> Callable[[int], Complexes]:
    """On a grid the coherence depends on the lag alone, so a column is a view of one table."""
    ny, nx = sites.shape

    def at_all_lags(positions: Floats, k: Floats) -> Complexes:
        ahead = np.exp(1j * np.outer(positions, k))
        return np.concatenate([ahead[:0:-1].conj(), ahead])

    table = (at_all_lags(sites.row_y, ky) * weights) @ at_all_lags(sites.column_x, kx).T

    def column(site: int) -> Complexes:
        top, left = ny - 1 - site // nx, nx - 1 - site % nx
        return np.asarray(table[top : top + ny, left : left + nx].ravel())

    return column


def _point_columns(
    sites: Sites, kx: Floats, ky: Floats, weights: Floats
) -> Callable[[int], Complexes]:
    x, y = sites.column_x - sites.column_x[0], sites.column_y - sites.column_y[0]
    patterns = np.exp(1j * (np.outer(x, kx) + np.outer(y, ky)))
    return lambda site: patterns @ (weights * patterns[site].conj())


def realize(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    """Holds one band's factor at a time, and uses it for all members."""
    streams = [RandomStream(ensemble.recipe.seed, case.index, member) for member in members]
    indices, (_, ny, nx) = case.lattice.indices, window.shape
    spectra = np.empty((len(members), len(indices), ny * nx), np.complex64)
    done = 0
    for band in bands:
        cells = range(done, done + len(band["rank"]))
        rows = band["rows"].reshape(-1, *ensemble.sites.shape)[
            :, as_slice(window.y), as_slice(window.x)
        ]
        rows = np.ascontiguousarray(rows).reshape(len(rows), ny * nx)
        noise = [
            _noise(ensemble, stream, indices[as_slice(cells)], band["rank"]) for stream in streams
        ]
        _mix(rows, band["rank"], np.array(noise, np.complex64), spectra, done)
        done = cells.stop
    maker = SeriesMaker(case.lattice)
    for amplitudes, field in zip(spectra.reshape(len(members), -1, ny, nx), out, strict=True):
        for row in range(ny):
            for columns in map(as_slice, spans(range(nx), maker.width)):
                part = amplitudes[:, row, columns]
                np.conjugate(part, out=maker.spectra[:, : part.shape[1]])
                maker.write(window.time, field[:, row, columns])


def _noise(ensemble: Ensemble, stream: RandomStream, indices: range, ranks: Ints) -> Complexes:
    """One number for each row of the factor, scaled to give half a wave's amplitude."""
    substreams = np.arange(ranks.max())
    uniforms = np.empty((len(indices), len(substreams), 4))
    for substream in substreams.tolist():
        uniforms[:, substream] = stream.uniforms(indices, substream)
    return np.asarray(
        unit_noise(uniforms[substreams < ranks[:, None]], ensemble.recipe.amplitudes) * 0.5**0.5
    )


@numba.njit(cache=True, nogil=True)
def _mix(rows: Complexes, ranks: Ints, noise: Complexes, spectra: Complexes, first: int) -> None:
    """A matrix product whose order of sums, unlike that of BLAS, is the same for any shape."""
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
