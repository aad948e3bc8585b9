"""The sections `responses` and `condition`. docs/loads.md has their conventions."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.section import Coordinate, Name, Number, Positive, Section, Whole, one_of

DEGREES_OF_FREEDOM = ("surge", "sway", "heave", "roll", "pitch", "yaw")


class Named(Section):
    """The keys that every response has.

    Attributes:
        name: The name of the stored variable: letters, digits and underscores.
        units: The unit of that variable. A file's values are converted to it, if they have a unit.
    """

    kind: str
    name: Annotated[str, Field(max_length=64)]
    units: Name | None = None

    @model_validator(mode="after")
    def _check_name(self) -> Self:
        if not (self.name.isascii() and self.name.isidentifier() and self.name[0].isalpha()):
            raise ValueError(
                f"{self.name!r} cannot name an array; use letters, digits and underscores"
            )
        return self


def _dof_number(value: Any) -> Any:
    """Convert the name of a degree of freedom to its number, from 1 for surge to 6 for yaw."""
    word = str(value).lower()
    return DEGREES_OF_FREEDOM.index(word) + 1 if word in DEGREES_OF_FREEDOM else value


_Dof = Annotated[
    Annotated[Whole, Field(ge=1)] | Name,
    Field(union_mode="left_to_right"),
    BeforeValidator(_dof_number),
]
_Content = Literal["motions", "forces", "drift", "difference", "sum"]
_FrequencyAs = Literal["period", "hz", "rad/s", "wavenumber", "deep-wavenumber", "wavelength"]
_AngleUnit = Annotated[Literal["deg", "rad"], one_of("deg", "rad")]


class Tabulated(Named):
    """A response whose transfer function is in a file, as docs/hydrodynamics.md describes.

    Attributes:
        path: The file.
        phase: Whether a positive phase in the table is a lead or a lag.
        heading_zero: Whether the table's heading of 0° is a following sea or a head sea.
        symmetry: How a table of one side is mirrored: "even" for surge, heave and pitch, and "odd"
            for sway, roll and yaw.
        dof: The degree of freedom to read from a file of several, by number or by name. By default
            it is the response's name.
        length: WAMIT's reference length ULEN, in m.
        content: What to read, if the file holds several things or does not say what it holds.
        frequency_as: What the file's frequencies are given as, if it does not say.
        phase_unit, heading_unit: The units of the file's angles, if it does not say.
    """

    path: Path
    phase: Annotated[Literal["lead", "lag"], one_of("lead", "lag")] = "lead"
    heading_zero: Annotated[Literal["following", "head"], one_of("following", "head")] = "following"
    symmetry: Annotated[Literal["even", "odd"], one_of("even", "odd")] | None = None
    dof: _Dof | None = None
    length: Positive = 1.0
    content: Annotated[_Content, one_of(*get_args(_Content))] | None = None
    frequency_as: Annotated[_FrequencyAs, one_of(*get_args(_FrequencyAs))] | None = None
    phase_unit: _AngleUnit | None = None
    heading_unit: _AngleUnit | None = None


class Rao(Tabulated):
    """A linear response, given by its response amplitude operator."""

    kind: Literal["rao"]


class Qtf(Tabulated):
    """A second-order response, given by its quadratic transfer function or drift coefficients."""

    kind: Literal["qtf"]


class Oscillator(Named):
    """The steady state x of mass x'' + damping x' + stiffness x = gain * input.

    Attributes:
        mass, damping, stiffness: In consistent units, such as kg, N s/m and N/m.
        input: "elevation", or the name of an earlier response.
        gain: The force for one unit of the input.
    """

    kind: Literal["oscillator"]
    mass: Positive
    damping: Positive
    stiffness: Positive
    input: str = "elevation"
    gain: Number = 1.0


AnyResponse = Rao | Qtf | Oscillator


class Crest(Section):
    """`condition.crest`: a constrained NewWave, with a given elevation and no rate of change.

    Attributes:
        height: The elevation above still water, in m; negative for a trough.
        time: When it occurs, in s.
        x, y: Where it occurs, in m.
    """

    height: Annotated[Number, Field(ge=-100, le=100)]
    time: Annotated[Number, Field(ge=0)]
    x: Coordinate = 0.0
    y: Coordinate = 0.0


class Gauge(Section):
    """A wave gauge whose record the members must match.

    Attributes:
        name: Its channel in the file of records.
        x, y: Its position, in m.
    """

    name: Name
    x: Coordinate
    y: Coordinate


class Measured(Section):
    """`condition.measured`: elevation records that every member reproduces.

    Attributes:
        path: The file of records.
        gauges: The channels to use, and their positions.
        start: The simulated time of the first sample, in s.
        noise: The rms misfit allowed at the gauges, in m. By default it is estimated from what the
            records hold outside the band.
        rate: The sampling rate of a file without times, in Hz.
    """

    path: Path
    gauges: Annotated[list[Gauge], Field(min_length=1, max_length=64)]
    start: Annotated[Number, Field(ge=0)] = 0.0
    noise: Positive | None = None
    rate: Positive | None = None


class Condition(Section):
    """A design wave that every member contains: either `crest` or `measured`."""

    crest: Crest | None = None
    measured: Measured | None = None

    @model_validator(mode="after")
    def _check_one_condition(self) -> Self:
        if (self.crest is None) == (self.measured is None):
            raise ValueError("give either 'crest' or 'measured', and not both")
        return self
