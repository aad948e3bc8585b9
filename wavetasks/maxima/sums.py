"""What is kept of the records of one variable at one place: their ends, and sums over levels."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Floats, Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.ensemble.variables.stepped import oscillator_of
from wavetasks.estimators.levels import LevelSums, level_sums
from wavetasks.numerics.indexing import Region

# Chosen bounds on what validation keeps. Of a larger ensemble, the store is read on request.
_MOST_TRACKS, _MOST_RECORDS = 20_000, 2_000_000


class Spot(NamedTuple):
    """A site and a level by their indices. -1 stands for all of them."""

    row: int = -1
    column: int = -1
    level: int = -1


class Track(NamedTuple):
    """The records, one for each member, of a variable at a spot."""

    case: int
    name: str
    spot: Spot


class Ends(NamedTuple):
    """The highest values, and the negated lowest ones, of consecutive members."""

    values: Floats  # (2, member)
    positions: Ints  # of their first occurrence, as flat indices of (time, level, y, x)

    def best(self, other: "Ends") -> "Ends":
        is_earlier = (self.values == other.values) & (self.positions < other.positions)
        wins = (self.values > other.values) | is_earlier
        return Ends(*(np.where(wins, a, b) for a, b in zip(self, other, strict=True)))


@dataclass(frozen=True, eq=False)
class TrackSums:
    """What some blocks show of one track. Over a whole grid, `levels` are of its first node."""

    parts: dict[int, Ends]  # by their first member
    levels: LevelSums | None

    def __add__(self, other: "TrackSums") -> "TrackSums":
        parts = self.parts | other.parts
        for first in self.parts.keys() & other.parts.keys():
            parts[first] = self.parts[first].best(other.parts[first])
        levels = self.levels + other.levels if self.levels and other.levels else None
        return TrackSums(parts, levels or self.levels or other.levels)

    @property
    def ends(self) -> Ends:
        """Those of all members."""
        parts = (self.parts[first] for first in sorted(self.parts))
        return Ends(*map(np.hstack, zip(*parts, strict=True)))


def record_shape(ensemble: Ensemble) -> tuple[int, ...]:
    """Return the sizes of (time, level, y, x), to which the positions of `Ends` refer."""
    sites = ensemble.sites
    levels = len(sites.heights) if sites.kind == "grid" else 0
    return ensemble.sampling.samples, max(levels, 1), *sites.shape


def usual_spots(ensemble: Ensemble, name: str) -> list[Spot]:
    """Return each point or channel at which a variable is computed, or else the whole grid."""
    variable, sites = ensemble.variables[name], ensemble.sites
    if variable.is_flag or not variable.at_each_site:
        return []
    if sites.kind == "grid":
        return [Spot()]
    return [Spot(0, column) for column in range(sites.count) if variable.covers(column)]


def fits_in_validation(ensemble: Ensemble) -> bool:
    """Return whether the sums of all usual spots are small enough to be kept."""
    spots = 1 if ensemble.sites.kind == "grid" else ensemble.sites.count
    tracks = len(ensemble.cases) * len(ensemble.variables) * spots
    return tracks <= _MOST_TRACKS and tracks * ensemble.recipe.members <= _MOST_RECORDS


def stored_limits(ensemble: Ensemble, name: str, step: float) -> tuple[float, float]:
    """Return the stored values from which a body is at its limits. `step` is that of packing."""
    if (model := oscillator_of(ensemble.variables[name])) is None:
        return -math.inf, math.inf
    low, high = (limit * (1 - 2.0**-23) for limit in model.body.limits)
    return low + step / 2, high - step / 2


def sums_in_block(
    ensemble: Ensemble, spot: Spot, region: Region, layer: Layer, stored: Floats, step: float
) -> TrackSums | None:
    """Return the sums of one case's values (member, time, y, x), if the block meets the spot."""
    level, sites = layer.level or 0, ensemble.sites
    if layer.level is not None and spot.level not in (-1, level):
        return None
    rows, columns = region.y, region.x
    if spot.column >= 0:
        if spot.row not in rows or spot.column not in columns:
            return None
        stored = stored[:, :, spot.row - rows.start, spot.column - columns.start, None, None]
        rows, columns = range(spot.row, spot.row + 1), range(spot.column, spot.column + 1)
    by_member = stored.reshape(len(stored), -1)
    flat = np.array([by_member.argmax(axis=1), by_member.argmin(axis=1)])
    values = by_member[np.arange(len(stored)), flat] * np.array([[1], [-1]], np.float32)
    time, row, column = np.unravel_index(flat, stored.shape[1:])
    index = time + region.time.start, level, row + rows.start, column + columns.start
    ends = Ends(values, np.asarray(np.ravel_multi_index(index, record_shape(ensemble))))

    is_counted_site = spot.column >= 0 or rows.start == columns.start == 0
    is_counted_level = layer.level is None or spot.level >= 0 or level == np.argmax(sites.heights)
    levels = None
    if is_counted_site and is_counted_level:
        levels = level_sums(stored[:, :, 0, 0], stored_limits(ensemble, layer.name, step))
    return TrackSums({region.member.start: ends}, levels)


def sums_as_arrays(sums: Mapping[Track, TrackSums]) -> dict[str, Array]:
    """Return whole sums as named arrays, each with a row for every track."""
    rows = [
        {
            "name": track.name,
            "place": [track.case, *track.spot],
            **sums[track].ends._asdict(),
            **vars(sums[track].levels),
        }
        for track in sorted(sums)
    ]
    return {key: np.array([row[key] for row in rows]) for key in (rows[0] if rows else ())}


def sums_from_arrays(arrays: Mapping[str, Array]) -> Iterator[tuple[Track, TrackSums]]:
    """Yield what `sums_as_arrays` was given."""
    for row, name in enumerate(arrays.get("name", ())):
        case, *spot = arrays["place"][row].tolist()
        counts = (arrays[key][row] for key in ("crossings", "visits", "moments"))
        levels = LevelSums(int(arrays["exponent"][row]), *counts)
        ends = Ends(arrays["values"][row], arrays["positions"][row])
        yield Track(case, str(name), Spot(*spot)), TrackSums({0: ends}, levels)
