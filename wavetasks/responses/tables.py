"""Values between the nodes of a transfer function's table. Outside it they are zero."""

from collections.abc import Mapping

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints

_WIDEST_GAP = 90 + 1e-6  # degrees; across a wider one nothing is interpolated
_REVERSAL = np.radians(150)


def between(nodes: Floats, at: Floats) -> tuple[Ints, Floats, Array]:
    """The node below each value, the share of the way to the next, and whether it is inside."""
    below = np.clip(np.searchsorted(nodes, at, "right") - 1, 0, len(nodes) - 2)
    share = (at - nodes[below]) / (nodes[below + 1] - nodes[below])
    return below, share.clip(0, 1), (share >= -1e-9) & (share <= 1 + 1e-9)


def _blend(low: Complexes, high: Complexes, share: Floats) -> Complexes:
    """Amplitude and phase are linear, except across a change of sign, which passes through zero."""
    turn = np.angle(high * low.conj())
    polar = (np.abs(low) * (1 - share) + np.abs(high) * share) * np.exp(
        1j * (np.angle(low) + turn * share)
    )
    straight = (np.abs(turn) > _REVERSAL) | (low * high == 0)
    return np.asarray(np.where(straight, low + (high - low) * share, polar))


def look_up(table: Mapping[str, Array], freq: Floats, heading: Floats) -> tuple[Complexes, Array]:
    """For waves at headings in degrees from the bow. Also whether the table covers each."""
    row, along, inside = between(table["freq"], freq)
    values = table["values"].astype(complex)

    def in_column(column: Ints | int) -> Complexes:
        return _blend(values[row, column], values[row + 1, column], along)

    if "heading" not in table:
        return in_column(0) * inside, inside
    nodes = np.append(table["heading"], table["heading"][0] + 360)
    column, across, _ = between(nodes, (heading - nodes[0]) % 360 + nodes[0])
    gap = np.diff(nodes)[column]
    inside &= (gap <= _WIDEST_GAP) | (np.minimum(across, 1 - across) * gap < 1e-4)
    return _blend(
        in_column(column), in_column((column + 1) % values.shape[1]), across
    ) * inside, inside
