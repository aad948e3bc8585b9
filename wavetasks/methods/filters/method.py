"""The methods `filter`, `regression` and `arma`: white noise through a fitted filter."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import fft

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.kernels import costs
from wavetasks.kernels.time_nufft import STRETCH_SAMPLES
from wavetasks.methods.filters.design import (
    ARMA_TOLERANCE,
    design,
    frequency_response,
    impulse_response,
)
from wavetasks.methods.full_matrix import MAX_SITES, check_full_matrix, full_matrix_bytes
from wavetasks.methods.model import (
    BYTES_PER_FFT_SAMPLE,
    Cost,
    Delivery,
    Factor,
    FilteredNoise,
    Method,
    Splits,
    realize_by_case,
)
from wavetasks.numerics.indexing import Region, Window, as_slice
from wavetasks.spectra.case import Case
from wavetasks.spectra.process import Process, target_process

_SHORTEST_FFT = 2**12
_MAX_REGRESSION_SITES = 16

# Fitted CPU seconds, as in kernels/costs.py.
_PER_NOISE_SAMPLE = 80e-9
_PER_SAMPLE_AND_SOURCE = 3e-9
_DESIGN_SECONDS = 1.0


def filter_of(ensemble: Ensemble, case: Case) -> Factor:
    """Return the fitted filter of a case."""
    return design(ensemble.recipe.method, case, ensemble.sites)


def _fill(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    """Fill `out` (member, time, y, x) by overlap and save.

    Stretches are cut from the whole record, so rounding is the same in any block.
    """
    (factor,) = bands
    impulse, lead = impulse_response(factor, ensemble.recipe.method.kind)
    length = max(_SHORTEST_FFT, 2 ** (3 * len(impulse) // 2).bit_length())
    gains = fft.rfft(impulse[:, as_slice(window.x)].transpose(2, 1, 0), length)
    hop, time = length - len(impulse) + 1, window.time
    for member, values in zip(members, out, strict=True):
        stream = ensemble.random_stream(case, member)
        for start in range(time.start - time.start % hop, time.stop, hop):
            noise_times = range(start + lead + hop - length, start + lead + hop)
            spectra = np.zeros(gains.shape[1:], complex)
            for source, gain in enumerate(gains):
                spectra += gain * fft.rfft(stream.white_noise(noise_times, source))
            stretch = fft.irfft(spectra, length)[:, -hop:]
            wanted = range(max(start, time.start), min(start + hop, time.stop))
            values[as_slice(wanted, time.start), 0] = stretch[:, as_slice(wanted, start)].T


def _weighted_sums(
    ensemble: Ensemble, case: Case, bands: Iterable[Factor], region: Region, weights: Complexes
) -> Iterator[FilteredNoise]:
    (factor,) = bands
    impulse, lead = impulse_response(factor, ensemble.recipe.method.kind)
    weighted = weights[0] @ impulse[:, as_slice(region.x)]
    for member in region.member:
        yield FilteredNoise(weighted, lead, ensemble.random_stream(case, member).white_noise)


def _delivers(ensemble: Ensemble) -> Delivery:
    processes, sums = partial(_filtered_process, ensemble), partial(_weighted_sums, ensemble)
    return Delivery(True, processes, weighted_sums=sums)


def _cost(ensemble: Ensemble) -> Cost:
    sites, samples = ensemble.sites.count, max(ensemble.sampling.samples, _SHORTEST_FFT)
    seconds = sites * samples * (_PER_NOISE_SAMPLE + sites * _PER_SAMPLE_AND_SOURCE)
    return Cost(
        member_seconds=costs.MEMBER_OVERHEAD + seconds,
        bands=1,  # a filter spans all frequencies
        band_seconds=_DESIGN_SECONDS,
        factor_bytes=full_matrix_bytes(ensemble, ensemble.slowest_case),
        working_bytes=BYTES_PER_FFT_SAMPLE * STRETCH_SAMPLES,
    )


def _filtered_process(ensemble: Ensemble, case: Case, segment: int) -> list[Process]:
    """Return the spectrum of the filter itself. It misses the target by the filter's error."""
    factor, kind, step = filter_of(ensemble, case), ensemble.recipe.method.kind, case.lattice.step
    impulse, _ = impulse_response(factor, kind)
    length = 2 ** (len(impulse) + 2 * segment).bit_length()
    gains = frequency_response(factor, kind, length)
    edges = np.clip(np.arange(len(gains) + 1) - 0.5, 0, length / 2) / (length * step)
    gains *= np.sqrt(2 * step * np.diff(edges))[:, None, None]

    def matrices(cells: range) -> Complexes:
        part = gains[as_slice(cells)]
        return part.conj() @ part.swapaxes(1, 2)

    freq = np.arange(len(gains)) / (length * step)
    return [
        replace(target_process(case, ensemble.sites), freq=freq, matrices=matrices, edges=edges)
    ]


def _check(ensemble: Ensemble, case: Case, most_sites: int = MAX_SITES) -> None:
    check_full_matrix(ensemble, case, most_sites)
    impulse_response(filter_of(ensemble, case), ensemble.recipe.method.kind)


def _describe(ensemble: Ensemble, case: Case) -> str:
    factor = filter_of(ensemble, case)
    if "taps" in factor:
        size = f"{len(factor['taps']):,} taps"
    else:
        size = f"ar {len(factor['ar'])}, ma {len(factor['ma']) - 1}"
    return f"{size}, spectral error {factor['error']:.2%}"


def _coordinates(ensemble: Ensemble, case: Case) -> Iterator[tuple[str, Array]]:
    # Fitting every one of many cases would hold up the start of a run.
    if len(ensemble.cases) == 1:
        yield "fit_error", filter_of(ensemble, case)["error"].round(5)


def _arma_warnings(ensemble: Ensemble, case: Case) -> Iterator[str]:
    if (error := filter_of(ensemble, case)["error"]) > ARMA_TOLERANCE:
        yield f"This arma filter misses the spectrum by {error:.0%}. Raise method.ar for less."


FILTER = Method(
    factor=lambda ensemble, case, _: filter_of(ensemble, case),
    realize=realize_by_case(_fill),
    cost=_cost,
    splits=lambda _: Splits(costs.MAX_TILE_SITES, streamed=True),
    delivers=_delivers,
    check=_check,
    describe=_describe,
    coordinates=_coordinates,
)
REGRESSION = replace(FILTER, check=partial(_check, most_sites=_MAX_REGRESSION_SITES))
ARMA = replace(FILTER, case_warnings=_arma_warnings)
