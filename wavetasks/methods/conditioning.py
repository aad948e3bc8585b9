"""Design waves: the least change to a member's amplitudes that makes it meet a condition.

The change is the kriging estimate of what the member lacks, so a Gaussian sea becomes a sample of
the same sea given the condition.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft, linalg, optimize
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.errors import InputError
from wavetasks.kernels.time_nufft import sum_lines
from wavetasks.numerics.nufft import project
from wavetasks.numerics.random import RandomStream
from wavetasks.recipe.responses import Crest, Measured
from wavetasks.waves.components import Waves

_LEAST_NOISE = 0.01  # of the sea's deviation
_NOISE_LANES = 2**20


def conditioned(ensemble: Ensemble, case: Case, waves: Waves, stream: RandomStream) -> Waves:
    if (condition := ensemble.recipe.condition) and condition.crest:
        return _with_crest(condition.crest, case, waves)
    if condition and condition.measured:
        return Gauges(condition.measured, ensemble, case).fit(waves, stream)[0]
    return waves


def _with_crest(crest: Crest, case: Case, waves: Waves) -> Waves:
    """Constrained NewWave: the elevation is the height, and its rate of change is zero."""
    seconds = 1 / (2 * np.pi * case.sea.peak)
    there = np.exp(1j * (waves.kx * crest.x + waves.ky * crest.y - waves.omega * crest.time))
    rows = np.array([there, -1j * waves.omega * seconds * there])
    shapes = case.energy * rows.conj() / (case.energy * np.abs(rows) ** 2).sum(axis=1)[:, None]

    def changed(amounts: Floats) -> Waves:
        return replace(waves, amplitude=waves.amplitude + (amounts[:, None] * shapes).sum(axis=0))

    amounts = np.array([crest.height, 0]) - (rows * waves.amplitude).sum(axis=1).real
    if not case.n_interacting:
        return changed(amounts)
    from wavetasks.kernels.bound import bound_field

    def misfit(trial: Floats) -> Floats:
        field = bound_field(case, changed(trial), "elevation", 0.0)
        bound = field.spectra_at(np.array([crest.x]), np.array([crest.y]))[0]
        omega = 2 * np.pi * np.arange(len(bound)) / case.lattice.period
        bound *= np.exp(-1j * omega * crest.time)
        added = np.array([bound.sum().real, (omega * seconds * bound).sum().imag])
        return np.asarray((trial - amounts + added) / case.sea.hs)

    # Shifted by Hs, because the solver's steps and tolerance are relative to the unknowns.
    shift = 10 * case.sea.hs
    found = optimize.root(lambda moved: misfit(moved - shift), amounts + shift, tol=1e-10)
    if np.abs(found.fun).max() > 1e-6:
        raise InputError(
            f"condition.crest: second-order theory has no crest of {crest.height:g} m in this sea. "
            "Give a lower height, or use order 1."
        )
    return changed(found.x - shift)


@dataclass(frozen=True, eq=False)
class Gauges:
    keys: Measured
    ensemble: Ensemble
    case: Case

    @property
    def values(self) -> Floats:
        """As (gauge, time)."""
        return self.ensemble.tables["condition/values"].T

    @property
    def step(self) -> float:
        return float(self.ensemble.tables["condition/step"][0])

    @cached_property
    def noise(self) -> float:
        """By default, what the records hold outside the band, which no member can follow."""
        if self.keys.noise:
            return self.keys.noise
        samples, (low, high) = self.values.shape[1], self.case.lattice.band
        window = np.hanning(samples + 2)[1:-1] * np.isfinite(self.values)
        power = np.abs(fft.fft(np.nan_to_num(self.values) * window)) ** 2 / samples
        freq, blur = np.abs(fft.fftfreq(samples, self.step)), 2 / (samples * self.step)
        outside = power[:, (freq < low - blur) | (freq > high + blur)].sum() / (window**2).sum()
        return float(np.sqrt(outside + _LEAST_NOISE**2 * self.case.variance))

    def fit(self, waves: Waves, stream: RandomStream) -> tuple[Waves, float]:
        """Also how unlikely the records are in this sea: near 1 if they belong to it."""
        x, y = np.array([(gauge.x, gauge.y) for gauge in self.keys.gauges]).T
        phase = np.outer(x, waves.kx) + np.outer(y, waves.ky) - waves.omega * self.keys.start
        patterns, known = np.exp(1j * phase), np.isfinite(self.values)
        times = range(known.shape[1])
        errors = [stream.white_noise(times, _NOISE_LANES + gauge) for gauge in range(len(x))]
        own = self._series(waves, patterns * waves.amplitude) + self.noise * np.array(errors)
        lacking, weights = (self.values - own)[known], np.zeros(known.shape)
        with threadpool_limits(1):
            covariance = self._covariance(waves, patterns, known).T
            weights[known] = linalg.cho_solve(
                linalg.cho_factor(covariance, overwrite_a=True), lacking
            )
        sums = np.array([project(each, waves.omega * self.step) for each in weights])
        change = self.case.energy * (patterns.conj() * sums).sum(axis=0)
        surprise = float((weights[known] * lacking).mean()) / 2
        return replace(waves, amplitude=waves.amplitude + change), surprise

    def _series(self, waves: Waves, amplitudes: Complexes) -> Floats:
        samples = self.values.shape[1]
        out = np.empty((samples, len(amplitudes)))
        sum_lines(waves.omega, amplitudes, self.step, samples, range(samples), out)
        return out.T

    def _covariance(self, waves: Waves, patterns: Complexes, known: Array) -> Floats:
        """Of all measurements, given the directions of this member's waves."""
        lagged = [self._series(waves, self.case.energy * own * patterns.conj()) for own in patterns]
        times = [np.flatnonzero(each) for each in known]
        edges = np.cumsum([0, *map(len, times)])
        covariance = np.empty((edges[-1], edges[-1]))
        for a, b in np.ndindex(len(times), len(times)):
            by_lag = np.concatenate([lagged[a][b], lagged[b][a][:0:-1]])
            part = np.s_[edges[a] : edges[a + 1], edges[b] : edges[b + 1]]
            covariance[part] = by_lag[np.subtract.outer(times[a], times[b], dtype=np.int32)]
        covariance[np.diag_indices(len(covariance))] += self.noise**2
        return covariance
