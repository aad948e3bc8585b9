"""The recipe as a whole. docs/recipe.md describes every key."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from wavetasks.recipe.cases import Cases
from wavetasks.recipe.combinations import check_combinations
from wavetasks.recipe.fields import FIELD_GROUPS, FIELDS, SUBMERGED
from wavetasks.recipe.joint import Joint
from wavetasks.recipe.methods import AnyMethod, Arma, FixedLines, Harmonics, PlaneWaves, Taps
from wavetasks.recipe.output import Output
from wavetasks.recipe.responses import AnyResponse, Condition
from wavetasks.recipe.sea import SeaState
from wavetasks.recipe.section import (
    Coordinate,
    Count,
    Name,
    Number,
    Positive,
    Section,
    Whole,
    as_list,
    by_kind,
    word_from,
)

Side = Annotated[Count, Field(le=65_536)]
Spacing = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Time(Section):
    duration: Positive
    step: Annotated[Number, Field(ge=1e-6)]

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
    speed: Annotated[Number, Field(ge=0, le=1000)] = 0.0
    heading: Annotated[Number, Field(ge=-360, le=360)] | None = None

    @model_validator(mode="after")
    def _a_way_to_go(self) -> Self:
        if self.speed and self.heading is None:
            raise ValueError("a moving point needs a heading, in degrees clockwise from north")
        return self


class Validation(Section):
    false_alarm_rate: Annotated[Number, Field(ge=1e-12, le=0.01)] = 0.001


FieldName = Annotated[str, word_from(*FIELDS)]


class Recipe(Section):
    """Everything that defines an ensemble. SI units, Hz and degrees."""

    name: Name = "ensemble"
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    members: Annotated[Count, Field(le=1_000_000)] = 1
    sea: SeaState | None = None
    joint: Joint | None = None
    cases: Cases | None = None
    time: Time
    grid: Grid | None = None
    points: Annotated[list[Point], Field(min_length=1, max_length=10_000)] | None = None
    fields: Annotated[list[FieldName], Field(min_length=1), as_list] = Field(default=["elevation"])
    method: Annotated[AnyMethod, by_kind(AnyMethod)] = PlaneWaves(kind="plane-waves")
    responses: Annotated[
        list[Annotated[AnyResponse, by_kind(AnyResponse)]], Field(max_length=64)
    ] = Field(default=[])
    condition: Condition | None = None
    output: Output = Output()
    validation: Validation = Validation()

    @model_validator(mode="before")
    @classmethod
    def _cholesky_for_joint(cls, keys: Any) -> Any:
        joint = isinstance(keys, Mapping) and keys.get("joint") is not None
        return {"method": "cholesky", **keys} if joint else keys

    @model_validator(mode="after")
    def _sections_that_go_together(self) -> Self:
        check_combinations(self)
        return self

    @property
    def source(self) -> SeaState | Joint:
        """The keys of whichever is made."""
        if keys := self.sea or self.joint:
            return keys
        raise AttributeError("the recipe has neither a sea nor a joint process")

    @property
    def responses_by_name(self) -> dict[str, AnyResponse]:
        return {each.name: each for each in self.responses}

    @property
    def space(self) -> tuple[str, ...]:
        """The dimensions after time."""
        return ("y", "x") if self.grid else ("channel",) if self.joint else ("point",)

    @property
    def order(self) -> int:
        return self.sea.order if self.sea else 1

    @property
    def stretched(self) -> bool:
        return self.sea is not None and self.sea.stretching == "wheeler"

    @property
    def amplitudes(self) -> str:
        return (
            "fixed" if isinstance(self.method, FixedLines | Harmonics) else self.source.amplitudes
        )

    @property
    def has_waves(self) -> bool:
        """Whether a member is a list of plane waves."""
        return self.sea is not None and isinstance(self.method, PlaneWaves | FixedLines)

    @property
    def streamed(self) -> bool:
        """Whether a member is filtered noise, of which any stretch can be made on its own."""
        return isinstance(self.method, Taps | Arma)

    @property
    def moving(self) -> bool:
        return any(point.speed for point in self.points or ())

    @property
    def by_channel(self) -> bool:
        """Whether sites are judged each by its own spectrum, and not as samples of one sea."""
        as_a_sea = self.sea is not None and (self.has_waves or self.method.kind == "cholesky")
        return self.moving or not as_a_sea

    @property
    def has_submerged_fields(self) -> bool:
        return any(FIELD_GROUPS.get(field, [field])[0] in SUBMERGED for field in self.fields)

    @property
    def heights(self) -> list[float]:
        """The z of each level of the grid, or of each point."""
        return self.grid.z or [] if self.grid else [point.z for point in self.points or ()]
