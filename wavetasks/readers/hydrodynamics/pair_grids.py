"""Arrange the rows of QTFs on a grid over the frequencies and headings of two waves.

Either triangle of pairs is enough. Swapping the waves leaves a sum QTF as it is, and conjugates a
difference QTF.
"""

import numpy as np

from wavetasks.arrays import Complexes
from wavetasks.readers.hydrodynamics.format import Request, Rows
from wavetasks.readers.hydrodynamics.grids import Axis, check_complete, fill_grid, turn_and_mirror
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.responses import DIFFERENCE_QTF, SUM_QTF
from wavetasks.responses.tables import QtfTable

# A solver's two triangles differ by numerical error, up to about this share of the largest value.
_TRIANGLE_TOLERANCE = 0.05


def grid_over_pairs(request: Request, rows: Rows) -> QtfTable:
    """Return the QTFs that rows give, with their headings if they have any."""
    rows, guessed = turn_and_mirror(request, rows)
    freq = np.unique(rows.freq)
    heading = np.unique(rows.heading) if rows.heading else None
    axes = [(freq, " Hz")] * 2
    if heading is None:
        grids = {qtf: _without_headings(request, axes, rows, qtf) for qtf in rows.values}
    else:
        axes += [(heading, "°")] * (1 if np.array_equal(rows.heading[0], rows.heading[1]) else 2)
        grids = {qtf: _with_headings(request, axes, rows, qtf) for qtf in rows.values}
    for grid in grids.values():
        check_complete(request, axes, grid)
    return QtfTable(freq, grids.get(SUM_QTF), grids.get(DIFFERENCE_QTF), heading, guessed)


def _swapped(values: Complexes, qtf: Quantity) -> Complexes:
    """Return the values that a QTF has for the same waves in the other order."""
    return values.conj() if qtf is DIFFERENCE_QTF else values


def _without_headings(request: Request, axes: list[Axis], rows: Rows, qtf: Quantity) -> Complexes:
    """Return a QTF of the shape (freq, freq). Each row is entered in both orders."""
    (first, second), values = rows.freq, rows.values[qtf]
    coordinates = [np.append(first, second), np.append(second, first)]
    return fill_grid(request, axes, coordinates, np.append(values, _swapped(values, qtf)))


def _with_headings(request: Request, axes: list[Axis], rows: Rows, qtf: Quantity) -> Complexes:
    """Return a QTF of the shape (freq, freq, heading), or (freq, freq, heading, heading).

    Where both orders of a pair are given, their mean is taken, since a response has the two alike.
    """
    coordinates = [*rows.freq, *rows.heading][: len(axes)]
    given = fill_grid(request, axes, coordinates, rows.values[qtf])
    crossing = given.ndim == 4
    other = _swapped(given.transpose((1, 0, 3, 2) if crossing else (1, 0, 2)), qtf)
    if (np.abs(given - other) > _TRIANGLE_TOLERANCE * np.abs(rows.values[qtf]).max()).any():
        request.reading.assume(
            f"its {qtf.name} differs between the two orders of a pair of waves, and their mean is "
            "used. If one triangle is only filled with zeros, remove it."
        )
    grid = np.where(np.isnan(given), other, np.where(np.isnan(other), given, (given + other) / 2))
    if crossing:
        _fill_crossing_pairs(request, grid)
    return grid


def _fill_crossing_pairs(request: Request, grid: Complexes) -> None:
    """Give each pair of headings that has no values the mean of its two headings' own QTFs."""
    first, second = np.nonzero(np.isnan(grid).all(axis=(0, 1)))
    if len(first):
        grid[..., first, second] = (grid[..., first, first] + grid[..., second, second]) / 2
        request.reading.assume(
            "some pairs of different headings are absent, and take the mean of the QTFs at their "
            "two headings. Compute all pairs for a short-crested sea."
        )
