"""The distribution of a record's maximum beyond the sample, and its sum over many sea states.

A record has N peaks with Weibull's distribution above the mean, so that its maximum x has

    -ln F(x) = N exp(-((x - mean) / scale)^shape)

The shape is 2 for a Gaussian sea, and 1 for drag or slow drift. Gumbel's distribution is the
second case, and overstates the first. With G of Gumbel's standard distribution,
ln(x - mean) = ln(scale) + ln(ln N + G) / shape, so two L-moments give the scale and the shape.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.estimators.fractiles import TAIL, Estimate

# All chosen.
FEWEST_MAXIMA = 5
_LEAST_LOG_PEAKS, _LOG_PEAKS_STEP = 3.0, 0.25
_DRAWS, _MOST_DRAWN_VALUES = 1000, 2000  # of the fits that give the limits, and in each
_MOST_VARIED = 200  # sea states whose fits are varied; the others stay as they are
_BISECTIONS = 28  # leave 4e-7 of the highest level
_TINY = 1e-300


class Tail(NamedTuple):
    """The fit to the maxima of one sea state."""

    mean: float
    log_peaks: float
    log_scale: float
    inverse_shape: float
    members: int

    def exceedances(self, x: Floats) -> Floats:
        """Return -ln F, the expected number of peaks above x in one record."""
        return _exceedances(x, *self[:4])

    def fractile(self, probability: float) -> float:
        reduced = max(self.log_peaks - math.log(-math.log(probability)), _TINY)
        return self.mean + math.exp(self.log_scale + self.inverse_shape * math.log(reduced))


def _exceedances(x: Floats, *fit: Floats | float) -> Floats:
    mean, log_peaks, log_scale, inverse_shape = fit
    power = (np.log(np.maximum(x - mean, _TINY)) - log_scale) / inverse_shape
    return np.asarray(np.exp(log_peaks - np.exp(np.minimum(power, 50))))


def _l_moments(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean and half the mean difference, along the last axis."""
    count = values.shape[-1]
    weights = (2 * np.arange(count) - (count - 1)) / (count * (count - 1))
    return values.mean(axis=-1), np.sort(values) @ weights


def _standard(log_peaks: float, probability: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(log_peaks - np.log(-np.log(probability)), 0.01)))


@lru_cache(maxsize=64)
def _standard_moments(log_peaks: float) -> tuple[Floats, Floats]:
    return _l_moments(_standard(log_peaks, (np.arange(10**5) + 0.5) / 10**5))


def _fit(logs: Floats, log_peaks: float) -> tuple[Floats, Floats]:
    (mean, spread), (unit_mean, unit_spread) = _l_moments(logs), _standard_moments(log_peaks)
    inverse_shape = np.maximum(spread / unit_spread, 1e-9)
    return mean - inverse_shape * unit_mean, inverse_shape


def fit_tail(maxima: Floats, mean: float, peaks: float) -> Tail:
    """Return the fit to at least `FEWEST_MAXIMA` maxima of records with so many peaks."""
    log_peaks = round(math.log(max(peaks, 1)) / _LOG_PEAKS_STEP) * _LOG_PEAKS_STEP
    log_peaks = max(log_peaks, _LEAST_LOG_PEAKS)
    # A slow record may stay below the mean throughout.
    mean = min(mean, float(maxima.min() - maxima.std()))
    log_scale, inverse_shape = _fit(np.log(np.maximum(maxima - mean, _TINY)), log_peaks)
    return Tail(mean, log_peaks, float(log_scale), float(inverse_shape), len(maxima))


@lru_cache(maxsize=64)
def _fits_to_standard(log_peaks: float, count: int) -> tuple[Floats, Floats]:
    drawn = min(count, _MOST_DRAWN_VALUES)
    uniforms = np.random.default_rng(0).random((_DRAWS, drawn))
    log_scale, inverse_shape = _fit(_standard(log_peaks, uniforms), log_peaks)
    shrink = math.sqrt(drawn / count)
    return log_scale * shrink, 1 + (inverse_shape - 1) * shrink


def _level_of(fits: Floats, weights: Floats, wanted: float, bounds: tuple[float, float]) -> Floats:
    """Return the level that is exceeded so often, for each draw of `fits` (4, draw, sea state)."""
    low, high = (np.full(fits.shape[1], bound) for bound in bounds)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_low = _exceedances(middle[:, None], *fits) @ weights > wanted
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.asarray((low + high) / 2)


def return_level(tails: Sequence[Tail], weights: Floats, records: float) -> tuple[Estimate, Floats]:
    """Return the level that is exceeded once in so many records, and each sea state's part in that.

    `weights` are the shares of all time that the sea states take. The limits come from fits that
    are varied as those to samples of a known distribution vary. Taken as possible truths, they
    give limits that are exact for one sea state. Taken as possible samples, they show how the
    noise in many fits raises their sum. Each limit is the wider of the two.
    """
    fits = np.array([tail[:4] for tail in tails]).T[:, None]
    floor = min(tail.mean for tail in tails)
    highest = max(tail.fractile(math.exp(-min(1, 1 / records))) for tail in tails)
    bounds = floor, floor + 100 * (highest - floor)
    (level,) = _level_of(fits, weights, 1 / records, bounds)
    parts = weights * _exceedances(np.array(level), *fits)[0]

    order = np.argsort(-weights * _exceedances(np.array((level + floor) / 2), *fits)[0])
    varied, others = order[:_MOST_VARIED], order[_MOST_VARIED:]
    shuffle, varied_fits = np.random.default_rng(1), fits[..., varied].repeat(_DRAWS, axis=1)
    standard = (np.array(_fits_to_standard(tails[i].log_peaks, tails[i].members)) for i in varied)
    shifts, factors = np.stack([shuffle.permutation(each, axis=1) for each in standard], axis=2)
    truths, samples = varied_fits.copy(), varied_fits.copy()
    truths[3] /= factors
    truths[2] -= truths[3] * shifts
    samples[2] += samples[3] * shifts
    samples[3] *= factors
    wanted = max(1 / records - float(parts[others].sum()), 0.1 / records)
    possible, sampled = (_level_of(f, weights[varied], wanted, bounds) for f in (truths, samples))
    mirrored = floor + (level - floor) ** 2 / np.maximum(sampled - floor, _TINY)
    lowers, uppers = np.quantile([possible, mirrored], [TAIL, 1 - TAIL], axis=1).tolist()
    lower, upper = min(lowers), max(uppers)
    return Estimate(float(level), lower, upper), parts / (parts.sum() or 1)
