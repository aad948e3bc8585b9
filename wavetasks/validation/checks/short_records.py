"""Records too short for Welch's estimator: covariances at a few lags in space and time stand in.

A wide grid makes up for a short record, so the samples are spots all over space and time.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import eigsh

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.indexing import Window
from wavetasks.spectra.case import SeaCase
from wavetasks.validation.checks.model import WELCH_STATISTICS, Check, Evidence
from wavetasks.validation.checks.moments import hs_tally, record_variance_tail, shape_tallies
from wavetasks.validation.limits import Expectation, TailBound, Tally, skipped
from wavetasks.validation.probes import clip_spots
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.constants import QUANTILE_ERROR
from wavetasks.validation.theory.hermite import hermite_tail
from wavetasks.waves.coherence import pair_coherences
from wavetasks.waves.components import GOLDEN, unit_waves

_NAME = "covariance"
# The theory of a clip takes about as long as making it. So beyond the first this many cases, only
# one in `_CASE_STRIDE` has its covariances and its shape tested.
_ALWAYS_TESTED, _CASE_STRIDE = 32, 8
_TYPICAL_WAVES = 512
_MARGIN = 1.5  # on variances, because the typical waves are few


def _examine(sample: Sample) -> Iterator[Evidence]:
    if sample.case.index >= _ALWAYS_TESTED and sample.case.index % _CASE_STRIDE:
        yield hs_tally(sample, record_variance_tail(sample))
        return
    variance = sample.sea.variance
    square, *higher = _spot_tails(sample.ensemble, sample.sea, sample.region.window)
    of_variance = square.widened(variance**2, variance)
    yield hs_tally(sample, of_variance.or_tighter(record_variance_tail(sample)))
    yield from shape_tallies(sample, [sample.spot_values[:, 0]], higher)
    yield _within_spots(sample, square)
    if sample.ensemble.sites.kind == "point":
        yield from _between_points(sample)
    for name in WELCH_STATISTICS:
        yield skipped(name, "the records are too short to estimate a spectrum")


def _within_spots(sample: Sample, tail: TailBound) -> Evidence:
    """Return the tally of covariances at each distinct lag between two corners of a spot."""
    corners = sample.spots[:, 0]
    pairs = itertools.combinations(range(len(corners)), 2)
    by_lag = {tuple(corners[b] - corners[a]): (a, b) for a, b in pairs}
    if not by_lag:
        return skipped(_NAME, "a single sample has no lags")
    values = sample.spot_values.astype(float)
    products = [(values[:, a] * values[:, b]).mean(axis=1) for a, b in by_lag.values()]
    steps = sample.case.lattice.step, *(sample.ensemble.sites.spacing or (0, 0))
    expectation = _expectation(
        sample, "correlation at a lag", [np.multiply(lag, steps) for lag in by_lag], tail
    )
    return Tally.of(expectation, np.transpose(products) / sample.sea.variance)


def _between_points(sample: Sample) -> Iterator[Tally]:
    """Yield tallies of the covariance of pairs of points, at once and with either one delayed."""
    case, samples = sample.sea, len(sample.region.time)
    longest = int(np.ptp(sample.spots[:, 0, 0]))
    length, delays = samples - longest, list(dict.fromkeys([0, longest, -longest]))
    shortening = samples / length
    tail = record_variance_tail(sample).widened(
        shortening / case.variance**2, shortening / case.variance
    )
    for pairs in sample.probes.pairs:
        a = sample.series[:, pairs.first[0]].astype(float)
        b = sample.series[:, pairs.second[0]].astype(float)
        products = [
            (a[:, max(0, -delay) :][:, :length] * b[:, max(0, delay) :][:, :length]).mean(axis=1)
            for delay in delays
        ]
        lags = [np.array([delay * case.lattice.step, pairs.lag_y, pairs.lag_x]) for delay in delays]
        expectation = _expectation(sample, f"correlation {pairs.label}, at a lag", lags, tail)
        yield Tally.of(expectation, np.transpose(products) / case.variance)


def _expectation(sample: Sample, label: str, lags: list[Floats], tail: TailBound) -> Expectation:
    """Return that of covariances over the variance, at lags (seconds, metres in y, metres in x)."""
    case = sample.sea
    labels = [f"{label} of {t:g} s, {x:g} m in x, {y:g} m in y" for t, y, x in lags]
    in_time = np.exp(-2j * np.pi * np.outer([lag[0] for lag in lags], case.lattice.freq))
    correlations = (in_time * _coherences(case, tuple((x, y) for _, y, x in lags))).real
    bound_share = np.full(len(lags), sample.target.variance / case.variance - 1)
    # A wave's direction is as random as its amplitude, which at most doubles the variance.
    tail = tail.widened(2) + sample.target.energy_scatter(bound_share, 2)
    expected = correlations @ case.energy / case.variance
    return Expectation(_NAME, labels, "", expected, tail, QUANTILE_ERROR + bound_share)


@lru_cache(maxsize=16)
def _coherences(case: SeaCase, lags: tuple[tuple[float, float], ...]) -> Complexes:
    return pair_coherences(case, lags)


@lru_cache(maxsize=16)
def _spot_tails(ensemble: Ensemble, case: SeaCase, window: Window) -> list[TailBound]:
    """Return the tail bounds of the mean over the spots of Hermite polynomials 2, 3 and 4."""
    correlation = _typical_correlation(ensemble, case, window)
    spots, shares = len(correlation), case.energy / case.variance
    strongest_mode = 1.0
    if spots > 2:
        start = np.cos(np.arange(spots))  # fixed, so that the result is too
        strongest_mode = eigsh(correlation, 1, v0=start, tol=1e-3)[0][0] / spots
    tails, power = [], correlation
    for degree in (2, 3, 4):
        power = power * correlation
        area = strongest_mode if degree == 2 else np.abs(power).mean(axis=1).max()
        # A member has only so many waves, however well the spots could tell more apart.
        variance = _MARGIN * max(0, power.mean()) + case.concentration ** (degree / 2)
        area += shares.max() ** (degree / 2)
        tails.append(hermite_tail(degree, min(1, variance), min(1, area)))
    return tails


def _typical_correlation(ensemble: Ensemble, case: SeaCase, window: Window) -> Floats:
    """Return the correlation between the spots, in a sea of a few waves of equal energy."""
    order = np.arange(_TYPICAL_WAVES) + 0.5
    cells = np.searchsorted(case.energy.cumsum(), order / _TYPICAL_WAVES * case.variance)
    waves = unit_waves(case, cells, order * GOLDEN % 1)
    sample_number, row, column = clip_spots(ensemble, case, window)[0].T
    x, y = ensemble.sites.position(row, column)
    phase = np.outer(x, waves.kx) + np.outer(y, waves.ky)
    phase -= np.outer(sample_number * case.lattice.step, waves.omega)
    phase = (phase % (2 * np.pi)).astype(np.float32)
    patterns = np.hstack([np.cos(phase), np.sin(phase)])
    return np.asarray(patterns @ patterns.T / np.float32(_TYPICAL_WAVES))


CHECK = Check(lambda sample: sample.is_clip, ("hs", "skewness", "kurtosis", _NAME), _examine)
