"""Design waves: the least change to a member's amplitudes that makes it meet a condition.

The change is the kriging estimate of what the member lacks, so a Gaussian sea becomes a sample of
the same sea given the condition.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, linalg
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.inputs import GaugeRecords
from wavetasks.ensemble.model import DesignCondition, GaugeCondition
from wavetasks.errors import InputError
from wavetasks.kernels.time_nufft import sum_lines
from wavetasks.numerics.nufft import project
from wavetasks.numerics.random import RandomStream
from wavetasks.recipe.responses import Crest
from wavetasks.spectra.case import SeaCase
from wavetasks.waves import kinematics
from wavetasks.waves.bound import bound_field
from wavetasks.waves.components import Waves

_LEAST_NOISE = 0.01  # of the sea's standard deviation
_FIRST_NOISE_SUBSTREAM = 2**20  # far above the substreams of the waves
_CREST_TOLERANCE = 1e-6  # of Hs
# The misfit of gauge records is about 1 for those of this sea, and scatters more if they are few.
_MAX_MISFIT, _FEW_SAMPLES_ALLOWANCE = 4.0, 10


def conditioned(
    condition: DesignCondition, case: SeaCase, waves: Waves, stream: RandomStream
) -> Waves:
    """Return a member's waves with the amplitudes that meet the condition."""
    if isinstance(condition, Crest):
        return _with_crest(condition, case, waves)
    return _fit_gauges(condition, case, waves, stream)[0]


def check_condition(
    condition: DesignCondition, case: SeaCase, waves: Waves, stream: RandomStream
) -> None:
    """Raise InputError if a member with these waves cannot meet the condition."""
    if case.is_flat:
        raise InputError("condition: flat water cannot meet it. Give an Hs above 0.")
    if isinstance(condition, Crest):
        _with_crest(condition, case, waves)
        return
    _, misfit = _fit_gauges(condition, case, waves, stream)
    if misfit > _MAX_MISFIT + _FEW_SAMPLES_ALLOWANCE / np.isfinite(condition.records.values).sum():
        raise InputError(
            f"condition.measured: with a noise of {gauge_noise(condition, case):.2g} m, these "
            f"records lie {misfit**0.5:.1f} times further from this sea than its own members "
            "would, and meeting them would raise false waves. Check the gauges' places, the "
            "spectrum and the spreading, or raise condition.measured.noise."
        )


def _with_crest(crest: Crest, case: SeaCase, waves: Waves) -> Waves:
    """Return a constrained NewWave: the elevation is the height, and its rate of change is zero."""
    time_scale = 1 / (2 * np.pi * case.peak)  # gives both constraints the unit of metres
    at_crest = np.exp(1j * (waves.kx * crest.x + waves.ky * crest.y - waves.omega * crest.time))
    constraints = np.array([at_crest, -1j * waves.omega * time_scale * at_crest])
    variances = (case.energy * np.abs(constraints) ** 2).sum(axis=1)
    shapes = case.energy * constraints.conj() / variances[:, None]

    def changed(amounts: Floats) -> Waves:
        return replace(waves, amplitude=waves.amplitude + (amounts[:, None] * shapes).sum(axis=0))

    lacking = np.array([crest.height, 0]) - (constraints * waves.amplitude).sum(axis=1).real
    if not case.n_interacting:
        return changed(lacking)

    def misfit(amounts: Floats) -> Floats:
        bound = bound_field(kinematics.elevation, case, changed(amounts), 0.0)
        spectrum = bound.spectra_at(np.array([crest.x]), np.array([crest.y]))[0]
        omega = 2 * np.pi * np.arange(len(spectrum)) / case.lattice.period
        spectrum *= np.exp(-1j * omega * crest.time)
        from_bound = np.array([spectrum.sum().real, (omega * time_scale * spectrum).sum().imag])
        return np.asarray((amounts - lacking + from_bound) / case.sea.hs)

    # The unknowns are shifted away from zero, because the solver's steps are relative to them.
    shift = 10 * case.sea.hs
    from scipy import optimize  # Saves 0.15 s of start-up.

    solution = optimize.root(lambda shifted: misfit(shifted - shift), lacking + shift, tol=1e-10)
    if np.abs(solution.fun).max() > _CREST_TOLERANCE:
        raise InputError(
            f"condition.crest: second-order theory has no crest of {crest.height:g} m in this sea. "
            "Give a lower height, or use order 1."
        )
    return changed(solution.x - shift)


def gauge_noise(condition: GaugeCondition, case: SeaCase) -> float:
    """Return the rms error of the gauges in metres.

    By default it is what the records hold outside the band, which no member can follow.
    """
    if condition.section.noise:
        return condition.section.noise
    values, step = condition.records.values.T, condition.records.step
    samples = values.shape[1]
    window = np.hanning(samples + 2)[1:-1] * np.isfinite(values)
    power = np.abs(fft.fft(np.nan_to_num(values) * window)) ** 2 / samples
    freq, main_lobe = np.abs(fft.fftfreq(samples, step)), 2 / (samples * step)
    low, high = case.lattice.band
    outside = (freq < low - main_lobe) | (freq > high + main_lobe)
    variance = power[:, outside].sum() / (window**2).sum()
    return float(np.sqrt(variance + _LEAST_NOISE**2 * case.variance))


def _fit_gauges(
    condition: GaugeCondition, case: SeaCase, waves: Waves, stream: RandomStream
) -> tuple[Waves, float]:
    """Return the fitted waves, and the misfit: the Mahalanobis distance² per sample, halved."""
    section, records, noise = condition.section, condition.records, gauge_noise(condition, case)
    x, y = np.array([(gauge.x, gauge.y) for gauge in section.gauges]).T
    phase = np.outer(x, waves.kx) + np.outer(y, waves.ky) - waves.omega * section.start
    phasors, known = np.exp(1j * phase), np.isfinite(records.values.T)

    # The member is measured with errors of its own, so that the result keeps its full scatter.
    times = range(len(records.values))
    errors = [stream.white_noise(times, _FIRST_NOISE_SUBSTREAM + gauge) for gauge in range(len(x))]
    simulated = _series(records, waves, phasors * waves.amplitude) + noise * np.array(errors)
    lacking, weights = (records.values.T - simulated)[known], np.zeros(known.shape)
    with threadpool_limits(1):
        covariance = _covariance(records, case, waves, phasors)
        covariance[np.diag_indices(len(covariance))] += noise**2
        factor = linalg.cho_factor(covariance.T, overwrite_a=True)
        weights[known] = linalg.cho_solve(factor, lacking)

    projections = np.array([project(of_gauge, waves.omega * records.step) for of_gauge in weights])
    change = case.energy * (phasors.conj() * projections).sum(axis=0)
    misfit = float((weights[known] * lacking).mean()) / 2
    return replace(waves, amplitude=waves.amplitude + change), misfit


def _series(records: GaugeRecords, waves: Waves, amplitudes: Complexes) -> Floats:
    """Return the sums of `amplitudes` (gauge, wave) at the times of the records; (gauge, time)."""
    samples = len(records.values)
    out = np.empty((samples, len(amplitudes)))
    sum_lines(waves.omega, amplitudes, records.step, samples, range(samples), out)
    return out.T


def _covariance(records: GaugeRecords, case: SeaCase, waves: Waves, phasors: Complexes) -> Floats:
    """Return the covariance of all measured samples, given the directions of these waves."""
    lagged = [_series(records, waves, case.energy * gauge * phasors.conj()) for gauge in phasors]
    times = [np.flatnonzero(known) for known in np.isfinite(records.values.T)]
    edges = np.cumsum([0, *map(len, times)])
    covariance = np.empty((edges[-1], edges[-1]))
    for a, b in np.ndindex(len(times), len(times)):
        by_lag = np.concatenate([lagged[a][b], lagged[b][a][:0:-1]])  # negative lags from the end
        lags = np.subtract.outer(times[a], times[b], dtype=np.int32)
        covariance[edges[a] : edges[a + 1], edges[b] : edges[b + 1]] = by_lag[lags]
    return covariance
