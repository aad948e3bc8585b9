"""The recipe as a whole. docs/recipe.md describes every key."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavetasks.recipe.names import FIELD_GROUPS, FIELDS, SUBMERGED
from wavetasks.recipe.sea import SeaState
from wavetasks.recipe.section import (
    Count,
    Number,
    Positive,
    Section,
    Whole,
    as_list,
    by_kind,
    word_from,
)

MAX_SAMPLES = 2**24

Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]
Side = Annotated[Count, Field(le=65_536)]
Spacing = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Time(Section):
    duration: Positive
    step: Annotated[Number, Field(ge=1e-6)]

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.duration / self.step > MAX_SAMPLES:
            raise ValueError(
                f"{self.duration:g} s in steps of {self.step:g} s is more than the limit of "
                f"{MAX_SAMPLES:,} samples; shorten the record and add members, or raise the step"
            )
        return self

    def steps_in(self, seconds: float) -> int:
        # The margin keeps 1.1 s in steps of 0.1 s at 11 samples, although 1.1 / 0.1 > 11.
        return max(1, math.ceil(seconds / self.step * (1 - 1e-12)))

    @property
    def samples(self) -> int:
        return self.steps_in(self.duration)


class Grid(Section):
    nx: Side
    ny: Side
    dx: Spacing
    dy: Spacing
    z: Annotated[list[Coordinate], Field(min_length=1, max_length=256), as_list] | None = None


class Point(Section):
    name: Name
    x: Coordinate
    y: Coordinate
    z: Coordinate = 0.0


class LatticeMethod(Section):
    """A method whose frequencies are whole multiples of 1 / repeat_period."""

    kind: str
    repeat_period: Positive | None = None
    min_waves: Count | None = None

    @model_validator(mode="after")
    def _one_way_to_set_the_lattice(self) -> Self:
        if self.repeat_period and self.min_waves:
            raise ValueError("repeat_period and min_waves both set the frequency step; give one")
        return self


class PlaneWaves(LatticeMethod):
    kind: Literal["plane-waves"]


class Cholesky(LatticeMethod):
    kind: Literal["cholesky"]


AnyMethod = PlaneWaves | Cholesky


class Chunks(Section):
    member: Count | None = None
    time: Count | None = None
    y: Count | None = None
    x: Count | None = None
    point: Count | None = None


class Output(Section):
    chunks: Chunks = Chunks()


class Validation(Section):
    false_alarm_rate: Annotated[Number, Field(ge=1e-12, le=0.01)] = 0.001


FieldName = Annotated[str, word_from(*FIELDS)]


class Recipe(Section):
    """Everything that defines an ensemble. SI units, Hz and degrees."""

    name: Name = "ensemble"
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    members: Annotated[Count, Field(le=1_000_000)] = 1
    sea: SeaState
    time: Time
    grid: Grid | None = None
    points: Annotated[list[Point], Field(min_length=1, max_length=10_000)] | None = None
    fields: Annotated[list[FieldName], Field(min_length=1), as_list] = Field(default=["elevation"])
    method: Annotated[AnyMethod, by_kind(AnyMethod)] = PlaneWaves(kind="plane-waves")
    output: Output = Output()
    validation: Validation = Validation()

    @model_validator(mode="after")
    def _grid_or_points(self) -> Self:
        if (self.grid is None) == (self.points is None):
            raise ValueError("give either 'grid' or 'points', and not both")
        chunks = self.output.chunks
        if chunks.point if self.grid else chunks.x or chunks.y:
            right = "'y' and 'x' for a grid" if self.grid else "'point' for named points"
            raise ValueError(f"output.chunks names a dimension that is not there; use {right}")
        return self

    @property
    def has_submerged_fields(self) -> bool:
        return any(FIELD_GROUPS.get(field, [field])[0] in SUBMERGED for field in self.fields)

    @property
    def heights(self) -> list[float]:
        """The z of each level of the grid, or of each point."""
        return self.grid.z or [] if self.grid else [point.z for point in self.points or ()]

    @model_validator(mode="after")
    def _fields_that_can_be_made(self) -> Self:
        if self.method.kind != "plane-waves" and (
            self.sea.order == 2 or self.fields != ["elevation"]
        ):
            raise ValueError(
                "order 2 and fields other than elevation are sums over waves, and "
                f"{self.method.kind} has no list of waves; use the method plane-waves"
            )
        if not self.has_submerged_fields:
            if self.grid and self.grid.z:
                raise ValueError(
                    "grid.z has no use here; add velocity, acceleration or pressure to fields"
                )
            return self
        if not self.heights:
            raise ValueError("these fields need depths; add such a list as z: [-2, -10] to grid")
        if isinstance(self.sea.depth, float) and min(self.heights) < -self.sea.depth:
            raise ValueError(
                f"z = {min(self.heights):g} m is below the bed at {-self.sea.depth:g} m; raise it"
            )
        if max(self.heights) > 0 and self.sea.stretching == "none":
            raise ValueError(
                f"z = {max(self.heights):g} m is above still water, where the theory gives no "
                "kinematics; z is negative under water. For crests, set sea.stretching: wheeler "
                "at order 1"
            )
        return self

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        named: dict[str, Sequence[object]] = {
            "grid.z": self.heights if self.grid else [],
            "points": [point.name for point in self.points or ()],
            "fields": self.fields,
        }
        for key, names in named.items():
            for name, count in Counter(names).items():
                if count > 1:
                    raise ValueError(f"{key}: {name!r} is there {count} times; names must differ")
        return self
