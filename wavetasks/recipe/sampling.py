"""The sections `time`, `grid` and `points`: when and where the sea is sampled."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from wavetasks.recipe.section import Coordinate, Count, Name, Number, Positive, Section, as_list

MAX_SAMPLES = 2**24  # in a record or a repeat period
MAX_STREAMED_SAMPLES = 2**28  # in a record of filtered noise, which is never held whole

Side = Annotated[Count, Field(le=65_536)]
Spacing = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Time(Section):
    """The length of each record and the interval between its samples, in seconds."""

    duration: Positive
    """The length of each record, in s. Samples lie at 0, step, ... below it."""
    step: Annotated[Number, Field(ge=1e-6)]
    """The interval between samples, in s."""

    def steps_in(self, seconds: float) -> int:
        """Return the number of samples that it takes to cover `seconds`."""
        # The margin keeps 1.1 s in steps of 0.1 s at 11 samples, although 1.1 / 0.1 > 11.
        return max(1, math.ceil(seconds / self.step * (1 - 1e-12)))

    @property
    def samples(self) -> int:
        return self.steps_in(self.duration)


class Grid(Section):
    """A regular grid with its first node at the origin, and levels `z` for submerged fields.

    Lengths are in metres.
    """

    nx: Side
    """The number of nodes along x, towards the east."""
    ny: Side
    """The number of nodes along y, towards the north."""
    dx: Spacing
    """The spacing of the nodes along x, in m."""
    dy: Spacing
    """The spacing of the nodes along y, in m."""
    z: Annotated[list[Coordinate], Field(min_length=1, max_length=256), as_list] | None = None
    """The heights at which submerged fields are stored, in m; negative under still water."""


class Point(Section):
    """A named place, in metres. With a speed in m/s it moves from there along a compass heading."""

    name: Name
    """The point's name in the store and in exports."""
    x: Coordinate
    """The position towards the east, in m."""
    y: Coordinate
    """The position towards the north, in m."""
    z: Coordinate = 0.0
    """The height for submerged fields, in m; negative under still water."""
    speed: Annotated[Number, Field(ge=0, le=1000)] = 0.0
    """The speed at which the point moves along its heading, in m/s."""
    heading: Annotated[Number, Field(ge=-360, le=360)] | None = None
    """Where the point moves to, and where a vessel's bow points, in degrees clockwise from north.
    """

    @model_validator(mode="after")
    def _check_heading(self) -> Self:
        if self.speed and self.heading is None:
            raise ValueError("a moving point needs a heading, in degrees clockwise from north")
        return self
