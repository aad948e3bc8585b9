"""Records too short for Welch's estimator: covariances at a few lags in space and time stand in.

A wide grid makes up for a short record, so the samples are spots all over space and time.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import eigsh

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.numerics.indexing import Window
from wavetasks.spectra.coherence import coherence
from wavetasks.validation.checks import moments
from wavetasks.validation.checks.spectrum import QUANTILE_ERROR
from wavetasks.validation.limits import Expectation, Outcome, TailBound, Tally, skipped
from wavetasks.validation.probes import clip_spots
from wavetasks.validation.sample import Sample
from wavetasks.waves.components import GOLDEN, factor_band, headings

_NAME = "covariance"
_TYPICAL_WAVES = 512
_MARGIN = 1.5  # on variances, because the typical waves are few


def clip_checks(sample: Sample) -> Iterator[Tally | Outcome]:
    case, variance = sample.case, sample.case.variance
    square, *higher = _spot_scatters(sample.ensemble, case, sample.region.window)
    yield moments.hs_check(
        sample, square.widened(variance**2, variance).or_tighter(moments.site_scatter(sample))
    )
    yield from moments.shape_checks(sample, [sample.spot_values[:, 0]], higher)
    if lags := _corner_pairs(sample):
        values = sample.spot_values.astype(float)
        products = [(values[:, a] * values[:, b]).mean(axis=1) for a, b in lags.values()]
        steps = case.lattice.step, *(sample.ensemble.sites.spacing or (0, 0))
        theory = _theory(sample, "lag", [np.multiply(lag, steps) for lag in lags], square)
        yield Tally.of(theory, np.transpose(products) / variance)
    else:
        yield skipped(_NAME, "a single sample has no lags")
    if not sample.ensemble.sites.spacing:
        yield from _between_points(sample)


def _corner_pairs(sample: Sample) -> dict[tuple[int, ...], tuple[int, int]]:
    """Each distinct lag between two corners of a spot, and the corners that have it."""
    corners = sample.spots[:, 0]
    pairs = ((a, b) for a in range(len(corners)) for b in range(a + 1, len(corners)))
    return {tuple(corners[b] - corners[a]): (a, b) for a, b in pairs}


def _between_points(sample: Sample) -> Iterator[Tally]:
    case, samples = sample.case, len(sample.region.time)
    delay = int(np.ptp(sample.spots[:, 0, 0]))
    length, delays = samples - delay, list(dict.fromkeys([0, delay, -delay]))
    more = samples / length
    scatter = moments.site_scatter(sample).widened(more / case.variance**2, more / case.variance)
    for pairs in sample.probes.pairs:
        a, b = (sample.series[:, each[0]].astype(float) for each in (pairs.first, pairs.second))
        products = [
            (a[:, max(0, -each) :][:, :length] * b[:, max(0, each) :][:, :length]).mean(axis=1)
            for each in delays
        ]
        lags = [np.array([each * case.lattice.step, pairs.lag_y, pairs.lag_x]) for each in delays]
        theory = _theory(sample, f"{pairs.label}, lag", lags, scatter)
        yield Tally.of(theory, np.transpose(products) / case.variance)


def _theory(sample: Sample, label: str, lags: list[Floats], scatter: TailBound) -> Expectation:
    """Of covariances over the variance. Lags are (seconds, metres in y, metres in x)."""
    case = sample.case
    labels = [f"{label} of {t:g} s, {x:g} m in x, {y:g} m in y" for t, y, x in lags]
    turns = np.exp(-2j * np.pi * np.outer([lag[0] for lag in lags], case.lattice.freq))
    each = (turns * [_coherence(case, x, y) for _, y, x in lags]).real
    expected, slack = each @ case.energy / case.variance, np.full(len(lags), QUANTILE_ERROR)
    bound = np.full(len(lags), sample.target.variance / case.variance - 1)
    # A wave's direction is as random as its amplitude, which at most doubles the variance.
    return Expectation(
        _NAME,
        labels,
        "",
        expected,
        scatter.widened(2) + sample.target.swing(bound, 2),
        slack + bound,
    )


@lru_cache(maxsize=16)
def _coherence(case: Case, lag_x: float, lag_y: float) -> Complexes:
    return coherence(case.sea, case.lattice, lag_x, lag_y)


@lru_cache(maxsize=16)
def _spot_scatters(ensemble: Ensemble, case: Case, window: Window) -> list[TailBound]:
    """Of the mean over the spots of the Hermite polynomials of degree 2, 3 and 4."""
    correlation = _typical_correlation(ensemble, case, window)
    spots, shares = len(correlation), case.energy / case.variance
    strongest = 1.0
    if spots > 2:
        strongest = eigsh(correlation, 1, v0=np.cos(np.arange(spots)), tol=1e-3)[0][0] / spots
    scatters = []
    power = correlation
    for degree in (2, 3, 4):
        power = power * correlation
        area = strongest if degree == 2 else np.abs(power).mean(axis=1).max()
        # A member has only so many waves, however well the spots could tell more apart.
        variance = _MARGIN * max(0, power.mean()) + (shares**2).sum() ** (degree / 2)
        area += shares.max() ** (degree / 2)
        scatters.append(moments.hermite_scatter(degree, min(1, variance), min(1, area)))
    return scatters


def _typical_correlation(ensemble: Ensemble, case: Case, window: Window) -> Floats:
    """Between the spots, in a sea of a few waves of equal energy that follow the target."""
    order = np.arange(_TYPICAL_WAVES) + 0.5
    cells = np.searchsorted(case.energy.cumsum(), order / _TYPICAL_WAVES * case.variance)
    heading = headings(factor_band(case.sea, case.lattice), cells, order * GOLDEN % 1)
    time, row, column = clip_spots(ensemble, case, window)[0].T
    x, y = ensemble.sites.position(row, column)
    phase = (np.outer(x, np.cos(heading)) + np.outer(y, np.sin(heading))) * case.wavenumber[cells]
    phase -= np.outer(time * case.lattice.step, 2 * np.pi * case.lattice.freq[cells])
    phase = (phase % (2 * np.pi)).astype(np.float32)
    patterns = np.hstack([np.cos(phase), np.sin(phase)])
    return np.asarray(patterns @ patterns.T / np.float32(_TYPICAL_WAVES))
