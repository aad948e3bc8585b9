"""Arrange the rows of a transfer function on a grid, and mirror a table of one side."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.readers.array_files import check_size
from wavetasks.readers.hydrodynamics.format import Request, Rows
from wavetasks.readers.vocabulary.responses import mode_symmetry
from wavetasks.responses.tables import TransferTable

_HEADING_DECIMALS = 6  # Headings that agree to this many decimals of a degree are the same.
# Scattered rows would span a huge, nearly empty grid. They are refused before it is allocated.
_MAX_NODES_PER_ROW = 100
_BYTES_PER_NODE = 64  # A grid of QTFs is held four times while it is completed.
# Two rows for one node may differ by this share of the largest value, to allow for rounding.
_REPEAT_TOLERANCE = 1e-3

# The nodes of an axis, ascending, and what messages put after one of them.
Axis = tuple[Floats, str]


def grid_over_headings(request: Request, rows: Rows) -> TransferTable:
    """Return an RAO or a mean drift as a table over frequency and heading."""
    rows, guessed = turn_and_mirror(request, rows)
    (values,), (freq,) = rows.values.values(), rows.freq
    heading = rows.heading[0] if rows.heading else np.zeros(len(freq))
    axes = [(np.unique(freq), " Hz"), (np.unique(heading), "°")]
    grid = fill_grid(request, axes, [freq, heading], values)
    check_complete(request, axes, grid)
    return TransferTable(axes[0][0], grid, axes[1][0] if rows.heading else None, guessed)


def turn_and_mirror(request: Request, rows: Rows) -> tuple[Rows, bool]:
    """Return rows with headings from following seas, and whether their symmetry was guessed.

    Rows are mirrored about the centreline if they span 0° to 180° on one side, or if the recipe
    states a symmetry. Without a known symmetry they are mirrored as even.
    """
    if not rows.heading:
        return rows, False
    section = request.section
    offset = 180 if section.heading_zero == "head" else 0
    heading = (np.array(rows.heading) + offset).round(_HEADING_DECIMALS) % 360
    if not (_spans_one_side(heading) or section.symmetry):
        return replace(rows, heading=tuple(heading)), False
    symmetry = section.symmetry or mode_symmetry(rows.mode)
    mirror = -heading % 360
    absent = ~np.isin(mirror.round(_HEADING_DECIMALS), heading.round(_HEADING_DECIMALS)).all(axis=0)
    if absent.any():
        request.reading.facts["other side"] = "mirrored, as for a symmetric body"
    sign = -1 if symmetry == "odd" else 1
    mirrored = replace(
        rows,
        values={key: np.append(part, part[absent] * sign) for key, part in rows.values.items()},
        freq=tuple(np.append(freq, freq[absent]) for freq in rows.freq),
        heading=tuple(np.hstack([heading, mirror[:, absent]])),
    )
    return mirrored, not symmetry


def _spans_one_side(heading: Floats) -> bool:
    """Return whether headings in [0°, 360°) include 0° and 180°, and lie on one side only."""
    if not np.isin([0, 180], heading).all():
        return False
    return bool(heading.max() == 180 or heading[heading > 0].min() == 180)


def fill_grid(
    request: Request, axes: Sequence[Axis], coordinates: Sequence[Floats], values: Complexes
) -> Complexes:
    """Return the values of rows on a grid, with NaN at the nodes that no row gives.

    Raises:
        InputError: The grid is far larger than the rows, or a node has two different values.
    """
    shape = [len(nodes) for nodes, _ in axes]
    if math.prod(shape) > _MAX_NODES_PER_ROW * len(values):
        raise request.error("its rows do not form a grid. Give every combination.")
    check_size(math.prod(shape) * _BYTES_PER_NODE, request.path)
    index = np.array(
        [np.searchsorted(nodes, each) for (nodes, _), each in zip(axes, coordinates, strict=True)]
    )
    grid = np.full(shape, np.nan, complex)
    grid[*index] = values
    overwritten = np.abs(grid[*index] - values) > _REPEAT_TOLERANCE * np.abs(values).max()
    if overwritten.any():
        place = _describe_node(axes, index[:, overwritten.argmax()])
        unused = ", ".join(request.reading.left_out)
        hint = f" They may differ in a column that is not used: {unused}." if unused else ""
        raise request.error(f"two different values at {place}. Keep one.{hint}")
    return grid


def check_complete(request: Request, axes: Sequence[Axis], grid: Complexes) -> None:
    """Raise InputError if a node of a grid has no value."""
    missing = np.isnan(grid)
    if missing.any():
        node = np.array(np.unravel_index(missing.argmax(), grid.shape))
        raise request.error(f"no value at {_describe_node(axes, node)}. Add it.")


def _describe_node(axes: Sequence[Axis], node: Ints) -> str:
    """Return the coordinates of a node, for a message."""
    return " and ".join(f"{nodes[i]:g}{unit}" for (nodes, unit), i in zip(axes, node, strict=True))
