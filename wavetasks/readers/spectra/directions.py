"""From the ways in which files give directions to circular moments of `from_direction`."""

from typing import Any

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats, Ints


def distinct_directions(degrees: Floats) -> tuple[Floats, Ints]:
    """Ascending from 0, and where each was. Of 0° and 360°, the first stays."""
    return np.unique(np.round(degrees % 360, 3) % 360, return_index=True)


def bin_edges(centres: Floats) -> Floats:
    """Half way to each neighbour, but not across the opening of a sector."""
    if len(centres) == 1:
        return np.array([[centres[0] - 0.5, centres[0] + 0.5]])
    after = np.diff(centres, append=centres[0] + 360)
    before, beyond = np.roll(after, 1), np.roll(after, -1)
    opening = after > 1.5 * np.maximum(before, beyond)
    low = np.where(np.roll(opening, 1), after, before)
    return np.column_stack([centres - low / 2, centres + np.where(opening, before, after) / 2])


def of_mean_and_spread(mean: Any, spread: Any) -> dict[str, xr.DataArray]:
    """Both in degrees. They fix the first moment; the second is that of a cos-2s spreading."""
    first = (1 - np.radians(spread.where((spread >= 0) & (spread <= 90))) ** 2 / 2).clip(0)
    turn = np.exp(1j * np.radians(mean.where(abs(mean) <= 720)))
    return {"first": first * turn, "second": first * (2 * first - 1) / (2 - first) * turn**2}


def of_compass(a1: Any, b1: Any, a2: Any, b2: Any) -> dict[str, xr.DataArray]:
    """Fourier coefficients of where waves come from, clockwise from north."""
    return {"first": a1 + 1j * b1, "second": a2 + 1j * b2}


def of_cartesian(a1: Any, b1: Any, a2: Any, b2: Any) -> dict[str, xr.DataArray]:
    """Fourier coefficients of where waves go, anticlockwise from east."""
    return of_compass(-b1, -a1, -a2, b2)
