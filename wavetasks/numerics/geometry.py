"""Where and when a sea is sampled.

Inside the package every field is (time, y, x). Named points are one row: y has length 1 and
x counts the points.
"""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.recipe.model import Recipe


@dataclass(frozen=True, eq=False)
class Sites:
    """Site (iy, ix) lies at (column_x[ix], row_y[iy] + column_y[ix]), in metres."""

    row_y: Floats
    column_x: Floats
    column_y: Floats
    spacing: tuple[float, float] | None  # (dy, dx) of a grid
    velocity: Floats | None = None  # (column, east or north) in m/s, if any point moves

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_y), len(self.column_x)

    @property
    def count(self) -> int:
        return len(self.row_y) * len(self.column_x)

    @property
    def extent(self) -> float:
        """No two sites are further apart than this."""
        return float(np.hypot(np.ptp(self.column_x), np.ptp(self.row_y) + np.ptp(self.column_y)))

    def position(self, iy: Ints, ix: Ints) -> tuple[Floats, Floats]:
        return self.column_x[ix], self.row_y[iy] + self.column_y[ix]


def sites_of(recipe: Recipe, channels: int = 0) -> Sites:
    """The channels of a joint process count as points, all at the origin."""
    if channels:
        return Sites(np.zeros(1), np.zeros(channels), np.zeros(channels), None)
    if grid := recipe.grid:
        y, x = np.arange(grid.ny) * grid.dy, np.arange(grid.nx) * grid.dx
        return Sites(y, x, np.zeros(grid.nx), (grid.dy, grid.dx))
    x, y = np.array([(point.x, point.y) for point in recipe.points or ()]).T
    speed, heading = np.array([(p.speed, p.heading or 0) for p in recipe.points or ()]).T
    velocity = speed * np.array([np.sin(np.radians(heading)), np.cos(np.radians(heading))])
    return Sites(np.zeros(1), x, y, None, velocity.T if recipe.moving else None)
