"""Convert the ways in which files give directions to bins and circular moments.

The circular moment of order n is the mean of exp(i n θ) over the energy at one frequency, where θ
is the direction that waves come from, clockwise from north. `first` and `second` name n = 1 and 2.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtr

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.recipe.sea import Sense
from wavetasks.spectra.measured import DirectionBins

FOURIER_COEFFICIENTS = ("a1", "b1", "a2", "b2")

_DIRECTION_DECIMALS = 3  # Directions that agree to this many decimals of a degree are the same.
# A step between directions that exceeds both its neighbours by this factor has no data in it.
_MIN_GAP_RATIO = 1.5
# Degrees. Larger values are missing-value codes.
_MAX_SPREAD = 90
_MAX_MEAN_DIRECTION = 720
_LEAST_STATED_SPREAD, _NARROWEST_ESTIMATE = 0.05, 5.7  # degrees
_NARROW_BINS = 720


def distinct_directions(degrees: Floats) -> tuple[Floats, Ints]:
    """Return the distinct directions, ascending within [0°, 360°), and the index of each.

    Where both 0° and 360° are given, the one that comes first is kept.
    """
    return np.unique(rounded_directions(degrees), return_index=True)


def rounded_directions(degrees: Floats) -> Floats:
    """Return directions within [0°, 360°), rounded so that the same ones are equal."""
    return np.round(degrees % 360, _DIRECTION_DECIMALS) % 360


def bin_edges(centres: Floats) -> Floats:
    """Return the lower and upper edge of each direction bin in degrees; shape (bin, 2).

    Edges lie half way to each neighbour. Where the directions cover only a sector, the outer bins
    are symmetric about their centres. A single direction gets a bin of 1°.
    """
    if len(centres) == 1:
        return np.array([[centres[0] - 0.5, centres[0] + 0.5]])
    step_after = np.diff(centres, append=centres[0] + 360)
    step_before = np.roll(step_after, 1)
    gap_after = step_after > _MIN_GAP_RATIO * np.maximum(step_before, np.roll(step_after, -1))
    gap_before = np.roll(gap_after, 1)
    lower = centres - np.where(gap_before, step_after, step_before) / 2
    upper = centres + np.where(gap_after, step_before, step_after) / 2
    return np.column_stack([lower, upper])


def moments_from_mean_and_spread(mean: Any, spread: Any) -> dict[str, xr.DataArray]:
    """Return both moments from DataArrays of mean direction and circular spread, in degrees.

    These fix the first moment, of modulus r1 = 1 - spread² / 2 with the spread in radians. The
    second is that of cos-2s spreading with the same r1: r2 = r1 (2 r1 - 1) / (2 - r1).
    """
    valid_spread = spread.where((spread >= 0) & (spread <= _MAX_SPREAD))
    r1 = (1 - np.radians(valid_spread) ** 2 / 2).clip(0)
    r2 = r1 * (2 * r1 - 1) / (2 - r1)
    phasor = np.exp(1j * np.radians(mean.where(abs(mean) <= _MAX_MEAN_DIRECTION)))
    return {"first": r1 * phasor, "second": r2 * phasor**2}


def moments_from_fourier(coefficients: Iterable[Any], sense: Sense) -> dict[str, Any]:
    """Return both moments from a1, b1, a2 and b2 of directions in some convention."""
    a1, b1, a2, b2 = coefficients
    if sense == "cartesian":
        a1, b1, a2 = -b1, -a1, -a2
    elif sense == "to":
        a1, b1 = -a1, -b1
    return {"first": a1 + 1j * b1, "second": a2 + 1j * b2}


def bins_of_narrow_sea(first: Complexes, variance: Floats) -> DirectionBins | None:
    """Return normal distributions in bins, if a sea is too narrow for maximum entropy, or None.

    That estimate cannot be narrower than about 6°. `first` and `variance` are by frequency. A
    spread of exactly zero is that of a table which gives none, and is left alone.
    """
    known = ~np.isnan(first) & (variance > 0)
    spread = np.degrees(np.sqrt(2 * np.maximum(1 - np.abs(first), 0)))
    if not known.any():
        return None
    typical = np.sqrt(np.average(spread[known] ** 2, weights=variance[known]))
    if not _LEAST_STATED_SPREAD < typical < _NARROWEST_ESTIMATE:
        return None
    edges = np.linspace(0, 360, _NARROW_BINS + 1)
    offsets = (edges[:-1] - np.degrees(np.angle(first[known]))[:, None] + 180) % 360 - 180
    sigma = np.maximum(spread[known], _LEAST_STATED_SPREAD)[:, None]
    shares = np.zeros((len(first), _NARROW_BINS))
    shares[known] = (ndtr((offsets + edges[1]) / sigma) - ndtr(offsets / sigma)).round(9)
    shares[known] /= shares[known].sum(axis=1, keepdims=True)
    used = shares.any(axis=0)
    return DirectionBins(np.column_stack([edges[:-1], edges[1:]])[used], shares[:, used])
