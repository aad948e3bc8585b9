"""Tabulated transfer functions, and values between their nodes. Outside a table they are zero.

Tables keep the convention of hydrodynamic programs: they multiply exp(+i omega t), so a positive
phase is a lead. A heading is the way that the waves travel, in degrees anticlockwise from the bow.
"""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.numerics.geometry import Course
from wavetasks.waves.components import Waves

_WIDEST_GAP = 90 + 1e-6  # degrees; nothing is interpolated between headings further apart
_ON_NODE = 1e-4  # degrees; a heading this close to a node counts as tabulated
_SIGN_CHANGE = np.radians(150)  # a larger jump in phase between two nodes is a zero crossing


@dataclass(frozen=True, eq=False)
class TransferTable:
    """An RAO or a mean drift coefficient, by frequency and heading."""

    freq: Floats  # Hz, ascending
    values: Complexes  # (freq, heading); one column if there are no headings
    heading: Floats | None = None  # ascending from 0 to 360
    symmetry_guessed: bool = False  # one side was mirrored without the user's word
    units: str = ""


@dataclass(frozen=True, eq=False)
class QtfTable:
    """A quadratic transfer function, by the frequencies of two waves and any headings.

    Its parts have the shape (freq, freq) without headings, (freq, freq, heading) for waves of one
    heading, and (freq, freq, heading, heading) if it also has waves that cross.
    """

    freq: Floats  # Hz, ascending
    sum: Complexes | None  # the same if the two waves are swapped
    difference: Complexes | None  # conjugated if they are swapped
    heading: Floats | None = None  # ascending from 0 to 360
    symmetry_guessed: bool = False  # one side was mirrored without the user's word
    units: str = ""

    @property
    def has_crossing_waves(self) -> bool:
        """Whether it has values for two waves of different headings."""
        return any(part is not None and part.ndim == 4 for part in (self.sum, self.difference))


ResponseTable = TransferTable | QtfTable


def bracket(nodes: Floats, values: Floats) -> tuple[Ints, Floats, Array]:
    """Return the node below each value, the share of the way to the next, and if it is in range."""
    below = np.clip(np.searchsorted(nodes, values, "right") - 1, 0, len(nodes) - 2)
    share = (values - nodes[below]) / (nodes[below + 1] - nodes[below])
    return below, share.clip(0, 1), (share >= -1e-9) & (share <= 1 + 1e-9)


def bracket_heading(headings: Floats, waves: Waves, course: Course) -> tuple[Ints, Floats, Array]:
    """Return what `bracket` does, for the headings at which waves meet a body.

    The node after the last is the first. A heading in too wide a gap is not in range.
    """
    bow = 0 if course.heading is None else 90 - course.heading
    heading = np.degrees(np.arctan2(waves.ky, waves.kx)) - bow
    nodes = np.append(headings, headings[0] + 360)
    column, share, _ = bracket(nodes, (heading - nodes[0]) % 360 + nodes[0])
    gap = np.diff(nodes)[column]
    return column, share, (gap <= _WIDEST_GAP) | (np.minimum(share, 1 - share) * gap < _ON_NODE)


def look_up(table: TransferTable, waves: Waves, course: Course) -> tuple[Complexes, Array]:
    """Return the table's value for each wave that meets a body, and whether the table covers it."""
    row, freq_share, covered = bracket(table.freq, waves.omega / (2 * np.pi))
    values = table.values.astype(complex)

    def in_column(column: Ints | int) -> Complexes:
        return _interpolate(values[row, column], values[row + 1, column], freq_share)

    if table.heading is None:
        return in_column(0) * covered, covered

    column, share, has_heading = bracket_heading(table.heading, waves, course)
    covered &= has_heading
    next_column = (column + 1) % values.shape[1]
    return _interpolate(in_column(column), in_column(next_column), share) * covered, covered


def _interpolate(low: Complexes, high: Complexes, share: Floats) -> Complexes:
    """Interpolate amplitude and phase linearly, but pass through zero at a change of sign."""
    turn = np.angle(high * low.conj())
    amplitude = np.abs(low) * (1 - share) + np.abs(high) * share
    polar = amplitude * np.exp(1j * (np.angle(low) + turn * share))
    through_zero = (np.abs(turn) > _SIGN_CHANGE) | (low * high == 0)
    return np.asarray(np.where(through_zero, low + (high - low) * share, polar))
