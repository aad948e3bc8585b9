"""Where and when a process is sampled. x points east, y north and z up from still water."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from wavetasks.arrays import Floats, Ints


class Course(NamedTuple):
    """The motion of a point, and the direction of the bow of whatever floats there."""

    speed: float = 0.0  # m/s
    heading: float | None = None  # degrees clockwise from north; without one, the bow points east

    @property
    def velocity(self) -> Floats:
        """The velocity towards east and north, in m/s."""
        angle = np.radians(self.heading or 0.0)
        return np.asarray(self.speed * np.array([np.sin(angle), np.cos(angle)]))


@dataclass(frozen=True, eq=False)
class Sites:
    """The places that are sampled, in rows and columns.

    Site (row, column) lies at x = column_x[column] and y = row_y[row] + column_y[column], in
    metres. That one form holds a grid, and also scattered points as a single row.
    """

    kind: Literal["grid", "point", "channel"]
    row_y: Floats
    column_x: Floats
    column_y: Floats
    spacing: tuple[float, float] | None = None  # (dy, dx) of a grid
    names: tuple[str, ...] = ()  # of each point or channel
    heights: tuple[float, ...] = ()  # z of each level of a grid, or of each point
    courses: tuple[Course, ...] = ()  # of each point

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_y), len(self.column_x)

    @property
    def count(self) -> int:
        return len(self.row_y) * len(self.column_x)

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of the stored dimensions that run over the sites."""
        return ("y", "x") if self.kind == "grid" else (self.kind,)

    @property
    def extent(self) -> float:
        """An upper bound on the distance between any two sites, in metres."""
        return float(np.hypot(np.ptp(self.column_x), np.ptp(self.row_y) + np.ptp(self.column_y)))

    @cached_property
    def moving(self) -> bool:
        """Whether any point has a speed."""
        return any(course.speed for course in self.courses)

    def position(self, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """Return x and y at time 0, in metres."""
        return self.column_x[columns], self.row_y[rows] + self.column_y[columns]

    def course(self, column: int) -> Course:
        """Return the course of the sites in a column. Only named points can move."""
        return self.courses[column] if self.courses else Course()

    def label(self, row: int, column: int) -> str:
        """Return the words by which messages refer to a site."""
        if self.kind == "channel":
            return self.names[column]
        if self.kind == "point":
            return f"point {self.names[column]}"
        return f"x = {self.column_x[column]:g} m, y = {self.row_y[row]:g} m"


@dataclass(frozen=True, eq=False)
class Sampling:
    """The sites, and the times 0, step, 2 step, ... at which each of them is sampled."""

    sites: Sites
    step: float  # s
    samples: int
