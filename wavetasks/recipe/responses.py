"""The sections `responses` and `condition`. docs/loads.md has their conventions."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.section import Coordinate, Name, Number, Positive, Section, Whole, one_of

DEGREES_OF_FREEDOM = ("surge", "sway", "heave", "roll", "pitch", "yaw")


class Named(Section):
    kind: str
    name: Annotated[str, Field(max_length=64)]
    units: Name | None = None

    @model_validator(mode="after")
    def _a_name_for_an_array(self) -> Self:
        if not (self.name.isascii() and self.name.isidentifier() and self.name[0].isalpha()):
            raise ValueError(
                f"{self.name!r} cannot name an array; use letters, digits and underscores"
            )
        return self


class Tabulated(Named):
    path: Path
    phase: Annotated[Literal["lead", "lag"], one_of("lead", "lag")] = "lead"
    heading_zero: Annotated[Literal["following", "head"], one_of("following", "head")] = "following"
    symmetry: Annotated[Literal["even", "odd"], one_of("even", "odd")] | None = None


def _numbered(value: Any) -> Any:
    word = str(value).lower()
    return DEGREES_OF_FREEDOM.index(word) + 1 if word in DEGREES_OF_FREEDOM else value


class Rao(Tabulated):
    kind: Literal["rao"]
    dof: Annotated[Whole, Field(ge=1), BeforeValidator(_numbered)] | None = None
    length: Positive = 1.0


class Qtf(Tabulated):
    kind: Literal["qtf"]


class Oscillator(Named):
    kind: Literal["oscillator"]
    mass: Positive
    damping: Positive
    stiffness: Positive
    input: str = "elevation"
    gain: Number = 1.0


AnyResponse = Rao | Qtf | Oscillator


class Crest(Section):
    height: Annotated[Number, Field(ge=-100, le=100)]
    time: Annotated[Number, Field(ge=0)]
    x: Coordinate = 0.0
    y: Coordinate = 0.0


class Gauge(Section):
    name: Name
    x: Coordinate
    y: Coordinate


class Measured(Section):
    path: Path
    gauges: Annotated[list[Gauge], Field(min_length=1, max_length=64)]
    start: Annotated[Number, Field(ge=0)] = 0.0
    noise: Positive | None = None


class Condition(Section):
    crest: Crest | None = None
    measured: Measured | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.crest is None) == (self.measured is None):
            raise ValueError("give either 'crest' or 'measured', and not both")
        return self
