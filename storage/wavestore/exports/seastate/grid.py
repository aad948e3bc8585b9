"""SeaState's grid, on which it holds the fields, and the places at which it reports them."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavestore.exports.selection import Selection
from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.text import spelt_as, suggestion

_MOST_OUTPUTS = 9  # SeaState's limit
# Chosen defaults. They are small, since SeaState's second order takes seconds at each node.
_LEAST_HALF_WIDTH = 5.0  # m
_NODES_PER_WAVELENGTH = 30
_MOST_HALF_NODES = 6
_LEVELS = 10


class Site(NamedTuple):
    """A place in metres from SeaState's origin."""

    x: float
    y: float
    z: float


class Grid(NamedTuple):
    """The grid in SeaState's own terms: 2 NX - 1 by 2 NY - 1 nodes on each of NZ levels."""

    X_HalfWidth: float
    Y_HalfWidth: float
    Z_Depth: float
    NX: int
    NY: int
    NZ: int

    @property
    def spacing(self) -> tuple[float, float]:
        """The distance between nodes in y and in x."""
        return self.Y_HalfWidth / (self.NY - 1), self.X_HalfWidth / (self.NX - 1)

    @property
    def levels(self) -> Floats:
        """The height of each level, from the lowest up."""
        return np.asarray(self.Z_Depth * (np.cos(np.linspace(np.pi / 2, 0, self.NZ)) - 1))

    def holds(self, site: Site) -> bool:
        is_beside = abs(site.x) > self.X_HalfWidth or abs(site.y) > self.Y_HalfWidth
        return not is_beside and site.z >= -self.Z_Depth


def sites_of(selection: Selection) -> list[Site]:
    """Return the chosen points that stand still, or else the origin at each stored level."""
    stored, data = selection.ensemble.sites, selection.data
    if stored.kind != "point":
        return [Site(0.0, 0.0, z) for z in stored.heights or (0.0,)]
    columns = [stored.names.index(name) for name in data["point"].values.tolist()]
    if len(columns) == 1 and (selection.choice.points or selection.is_series):
        return [Site(0.0, 0.0, stored.heights[columns[0]])]
    return [
        Site(float(stored.column_x[column]), float(stored.column_y[column]), stored.heights[column])
        for column in columns
        if not stored.courses[column].speed
    ]


def output_sites(sites: Sequence[Site], grid: Grid) -> list[Site]:
    """Return the first sites inside the grid, as many as SeaState reports."""
    return list(filter(grid.holds, sites))[:_MOST_OUTPUTS] or [Site(0.0, 0.0, 0.0)]


def choose_grid(selection: Selection, depth: float, wavelength: float) -> Grid:
    """Return a grid around the chosen sites, with whatever the user gave in its place.

    Raises:
        InputError: The user's keys or values are not ones that SeaState takes.
    """
    sites = sites_of(selection) or [Site(0.0, 0.0, 0.0)]
    given = _parse(selection.choice.grid)
    dy, dx = selection.ensemble.sites.spacing or (_LEAST_HALF_WIDTH, _LEAST_HALF_WIDTH)
    x = given.get("X_HalfWidth", max(dx, *(abs(site.x) for site in sites)))
    y = given.get("Y_HalfWidth", max(dy, *(abs(site.y) for site in sites)))
    deepest = max(math.ceil(wavelength), *(-site.z for site in sites))
    if (z := given.get("Z_Depth", min(depth, deepest))) > depth:
        raise InputError(f"--grid Z_Depth={z:g}: that is below the bed. Give at most {depth:g}.")

    def half_nodes(half_width: float) -> int:
        wanted = math.ceil(half_width * _NODES_PER_WAVELENGTH / wavelength) + 1
        return min(wanted, _MOST_HALF_NODES)

    counts = {"NX": half_nodes(x), "NY": half_nodes(y), "NZ": _LEVELS}
    return Grid(x, y, z, *(int(given.get(key, count)) for key, count in counts.items()))


def _parse(words: Sequence[str]) -> dict[str, float]:
    """Return the values in options such as "NX=5,NY=3"."""
    values = {}
    for word in (part.strip() for option in words for part in option.split(",")):
        typed, _, text = (part.strip() for part in word.partition("="))
        if (key := spelt_as(typed, Grid._fields)) not in Grid._fields:
            raise InputError(f"--grid {word}: unknown. {suggestion(typed, Grid._fields)}.")
        if key in values:
            raise InputError(f"--grid {word}: {key} is given twice. Keep one.")
        if key.startswith("N"):
            if not re.fullmatch(r"[0-9]{1,3}", text) or int(text) < 2:
                raise InputError(
                    f"--grid {word}: give a whole number from 2 to 999, as in {key}=5."
                )
        elif not re.fullmatch(r"[0-9]{1,5}(\.[0-9]*)?", text) or not float(text):
            raise InputError(f"--grid {word}: give a length above 0 m, as in {key}=40.")
        values[key] = float(text)
    return values
