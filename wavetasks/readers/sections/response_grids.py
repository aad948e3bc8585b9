"""Arrange the rows of a transfer function on a grid of frequency and heading, or of frequencies."""

from pathlib import Path

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.recipe.responses import Tabulated
from wavetasks.responses.tables import TransferTable

_HEADING_DECIMALS = 6  # Headings that agree to this many decimals of a degree are the same.
# Scattered rows would span a huge, nearly empty grid. They are refused before it is allocated.
_MAX_NODES_PER_ROW = 100
# Two rows for one node may differ by this share of the largest value, to allow for rounding.
_REPEAT_TOLERANCE = 1e-3


def grid_over_headings(
    freq: Floats,
    heading: Floats | None,
    values: Complexes,
    section: Tabulated,
    symmetry: str | None,
) -> TransferTable:
    """Return the rows of a file as a table over frequency and heading.

    Headings are mirrored about the centreline if they span 0° to 180° on one side, or if the
    section states a symmetry. Without a known symmetry they are mirrored as even.

    Args:
        freq: The frequency of each row, in Hz.
        heading: The heading of each row, in degrees and in the file's convention, or None.
        values: The value of each row.
        section: The response's part of the recipe.
        symmetry: "even" or "odd" between port and starboard, or None if that is unknown.
    """
    if heading is None:
        freq_axis, _, grid = to_grid(freq, 0 * freq, values, section.path, "°")
        return TransferTable(freq_axis, grid)
    offset = 180 if section.heading_zero == "head" else 0
    heading = (heading + offset).round(_HEADING_DECIMALS) % 360
    mirrored = _spans_one_side(heading) or bool(section.symmetry)
    if mirrored:
        mirror_heading = -heading % 360
        absent = ~np.isin(mirror_heading.round(_HEADING_DECIMALS), heading.round(_HEADING_DECIMALS))
        sign = -1 if symmetry == "odd" else 1
        freq = np.append(freq, freq[absent])
        heading = np.append(heading, mirror_heading[absent])
        values = np.append(values, values[absent] * sign)
    freq_axis, heading_axis, grid = to_grid(freq, heading, values, section.path, "°")
    return TransferTable(freq_axis, grid, heading_axis, symmetry_guessed=mirrored and not symmetry)


def _spans_one_side(heading: Floats) -> bool:
    """Return whether headings in [0°, 360°) include 0° and 180°, and lie on one side only."""
    if not {0, 180} <= set(heading):
        return False
    return bool(heading.max() == 180 or heading[heading > 0].min() == 180)


def to_grid(
    freq: Floats, second: Floats, values: Complexes, path: Path, second_unit: str
) -> tuple[Floats, Floats, Complexes]:
    """Return both axes, ascending, and the values of the rows on their grid.

    Args:
        freq: The frequency of each row, in Hz.
        second: The second coordinate of each row: a heading or another frequency.
        values: The value of each row.
        path: The file, for messages.
        second_unit: What messages put after the second coordinate.

    Raises:
        InputError: A node of the grid has no value, or two different ones.
    """
    freq_axis, freq_index = np.unique(freq, return_inverse=True)
    second_axis, second_index = np.unique(second, return_inverse=True)
    if len(freq_axis) * len(second_axis) > _MAX_NODES_PER_ROW * len(values):
        raise InputError(f"{path}: its rows do not form a grid. Give every combination.")
    grid = np.full((len(freq_axis), len(second_axis)), np.nan, complex)
    grid[freq_index, second_index] = values
    tolerance = _REPEAT_TOLERANCE * np.abs(values).max()
    overwritten = np.abs(grid[freq_index, second_index] - values) > tolerance
    if overwritten.any():
        row = overwritten.argmax()
        raise InputError(
            f"{path}: two different values at {freq[row]:g} Hz and {second[row]:g}{second_unit}. "
            "Keep one."
        )
    if np.isnan(grid).any():
        i, j = np.argwhere(np.isnan(grid))[0]
        raise InputError(
            f"{path}: no value at {freq_axis[i]:g} Hz and {second_axis[j]:g}{second_unit}. Add it."
        )
    return freq_axis, second_axis, grid
