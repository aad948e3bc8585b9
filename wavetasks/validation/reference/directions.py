"""The mean direction and the spread that a recipe gives each frequency."""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.recipe.sea import Cos2s, CosN, Mitsuyasu
from wavetasks.validation.reference.comparison import EXACT, RELATIVE, TINY, Comparison, worst_of
from wavetasks.validation.reference.spectra import System

_SPREAD = 0.01  # of 1 - |first moment|, which Mitsuyasu's steps move by 0.5%
_MEASURED_MOMENT = 0.01  # quantiles bridge the gaps between a file's peaks of direction
_SECOND_MOMENT = 0.02

_DEFAULT_FROM_DIRECTION = 270.0
_LARGEST_MOMENT = 0.995  # to which a buoy's rounded moments are limited
_QUANTILES = (np.arange(16) + 0.5) / 16  # of the energy, at which directions are compared


def _shape_moments(system: System, freq: Floats, order: int) -> Floats:
    """Return the mean of cos(n angle) about the mean direction; (freq, n), n = 0 to `order`."""
    spreading, n = system.spreading, np.arange(order + 1)
    moments = np.ones((len(freq), order + 1))
    if isinstance(spreading, Cos2s | Mitsuyasu):
        if isinstance(spreading, Cos2s):
            s = np.full((len(freq), 1), spreading.s)
        else:
            ratio = freq[:, None] / system.spectrum.peak
            s = spreading.s_max * np.minimum(ratio**5, ratio**-2.5)
        moments[:, 1:] = ((s - n[:-1]) / (s + n[1:])).cumprod(axis=1)
    elif isinstance(spreading, CosN):
        half = spreading.n / 2
        moments[:, 1] = math.exp(2 * (math.lgamma(half + 1) - math.lgamma(half + 0.5))) / (
            half + 0.5
        )
        for m in range(2, order + 1):
            moments[:, m] = moments[:, m - 2] * (spreading.n - m + 2) / (spreading.n + m)
    elif spreading:
        moments *= np.exp(-((n * math.radians(spreading.sigma)) ** 2) / 2)
    return moments


def _limited(values: Complexes) -> Complexes:
    return np.asarray(values / np.maximum(1, np.abs(values) / _LARGEST_MOMENT))


def circular_moments(system: System, freq: Floats, order: int) -> tuple[Complexes, bool]:
    """Return the mean of exp(i n from_direction) as (freq, n), and whether a file shapes it.

    They are NaN where a file gives no mean direction for the recipe's spreading.
    """
    record, n = system.record, np.arange(order + 1)
    if record is None or record.moments is None or system.from_direction is not None:
        mean = _DEFAULT_FROM_DIRECTION if system.from_direction is None else system.from_direction
        turn = np.exp(1j * n * math.radians(mean))
        return np.asarray(_shape_moments(system, freq, order) * turn, complex), False
    known = np.flatnonzero(np.isfinite(record.moments).all(axis=1))
    rows = known[((record.freq[known[1:]] + record.freq[known[:-1]]) / 2).searchsorted(freq)]
    first, second = record.moments[rows].T
    if system.spreading:
        turns = np.exp(1j * np.outer(np.angle(first), n))
        turns[np.abs(first) < EXACT] = np.nan
        return np.asarray(_shape_moments(system, freq, order) * turns, complex), False
    if record.bins:
        low, high = np.radians(record.bins[0]).T[..., None]
        of_bins = np.exp(0.5j * n * (low + high)) * np.sinc(n * (high - low) / (2 * np.pi))
        return record.bins[1][rows] @ of_bins, True
    # The moments of the distribution of maximum entropy follow the Yule-Walker recursion.
    first = _limited(first)
    lag_two = _limited((second - first**2) / (1 - np.abs(first) ** 2))
    columns = [np.ones_like(first), first]
    for _ in range(order - 1):
        columns.append((first - lag_two * first.conj()) * columns[-1] + lag_two * columns[-2])
    return np.array(columns).T, True


def table_levels(count: int) -> Floats:
    """Return the probabilities at which a wave table gives headings."""
    return np.asarray(np.sin(np.arange(count) * (np.pi / 2 / (count - 1))) ** 2)


def energetic_cells(energy: Floats) -> Ints:
    """Return a few cells that are spread evenly over the energy."""
    below = energy.cumsum()
    return np.asarray(below.searchsorted(_QUANTILES * below[-1]).clip(max=len(energy) - 1))


def compare_directions(
    subject: str, system: System, freq: Floats, quantiles: Floats, rows: Ints
) -> Iterator[Comparison]:
    """Compare the headings that a wave table offers at some frequencies with the spreading."""
    moments, measured = circular_moments(system, freq, 2)
    known = np.isfinite(moments[:, 1])
    if not known.any():
        return
    distinct = sorted(set(rows.tolist()))
    bearings, levels = 1.5 * np.pi - quantiles[distinct], table_levels(quantiles.shape[1])
    middles, weights = np.exp(0.5j * (bearings[:, 1:] + bearings[:, :-1])), np.diff(levels)
    # Between two quantiles the headings are uniform.
    half_widths = np.abs(bearings[:, 1:] - bearings[:, :-1]) / 2 + TINY
    terms = middles * (np.sin(half_widths) / half_widths)
    at = np.searchsorted(distinct, rows[known])
    first, second = (terms @ weights)[at], ((terms * middles * np.cos(half_widths)) @ weights)[at]
    expected, length = moments[known, 1], np.abs(moments[known, 1])

    mean = np.degrees(np.angle(expected)) % 360
    found = mean + np.degrees(np.angle(first * expected.conj()))
    tolerance = np.degrees((_MEASURED_MOMENT if measured else RELATIVE) / (length + TINY))
    yield worst_of(f"direction that {subject} come from", found, mean, tolerance.clip(max=360), "°")

    def spread(lengths: Floats) -> Floats:
        return np.asarray(np.degrees(np.sqrt(2 * np.maximum(1 - lengths, 0))))

    allowed = _MEASURED_MOMENT if measured else _SPREAD * (1 - length) + EXACT
    target = spread(length)
    tolerance = np.maximum(target - spread(length + allowed), spread(length - allowed) - target)
    yield worst_of(
        f"directional spread of {subject}", spread(np.abs(first)), target, tolerance, "°"
    )
    error = float(np.abs(second - moments[known, 2]).max())
    yield Comparison(f"error in the second circular moment of {subject}", error, 0, _SECOND_MOMENT)
