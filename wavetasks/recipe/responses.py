"""The sections `responses` and `condition`. docs/loads.md has their conventions."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.section import Coordinate, Name, Number, Positive, Section, Whole, one_of

DEGREES_OF_FREEDOM = ("surge", "sway", "heave", "roll", "pitch", "yaw")


class Named(Section):
    """The keys that every response has."""

    kind: str
    name: Annotated[str, Field(max_length=64)]
    """The name of the stored variable: letters, digits and underscores."""
    units: Name | None = None
    """The unit of that variable. A file's values are converted to it, if they have a unit."""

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
    """A response whose transfer function is in a file, as docs/hydrodynamics.md describes."""

    path: Path
    """The file of the transfer function."""
    phase: Annotated[Literal["lead", "lag"], one_of("lead", "lag")] = "lead"
    """Whether a positive phase in the table is a lead or a lag."""
    heading_zero: Annotated[Literal["following", "head"], one_of("following", "head")] = "following"
    """Whether the table's heading of 0° is a following sea or a head sea."""
    symmetry: Annotated[Literal["even", "odd"], one_of("even", "odd")] | None = None
    """How a table of one side is mirrored: "even" for surge, heave and pitch, and "odd" for sway,
    roll and yaw.
    """
    dof: _Dof | None = None
    """The degree of freedom to read from a file of several, by number or by name. By default it is
    the response's name.
    """
    length: Positive = 1.0
    """WAMIT's reference length ULEN, in m."""
    content: Annotated[_Content, one_of(*get_args(_Content))] | None = None
    """What to read, if the file holds several things or does not say what it holds."""
    frequency_as: Annotated[_FrequencyAs, one_of(*get_args(_FrequencyAs))] | None = None
    """What the file's frequencies are given as, if it does not say."""
    phase_unit: _AngleUnit | None = None
    """The unit of the file's phases, if it does not say."""
    heading_unit: _AngleUnit | None = None
    """The unit of the file's headings, if it does not say."""


class Rao(Tabulated):
    """A linear response, given by its response amplitude operator."""

    kind: Literal["rao"]


class Qtf(Tabulated):
    """A second-order response, given by its quadratic transfer function or drift coefficients."""

    kind: Literal["qtf"]


class Oscillator(Named):
    """The steady state x of mass x'' + damping x' + stiffness x = gain * input."""

    kind: Literal["oscillator"]
    mass: Positive
    """The mass or inertia, with the added mass, such as in kg."""
    damping: Positive
    """The linear damping, in units that suit the mass, such as N s/m."""
    stiffness: Positive
    """The stiffness, in units that suit the mass, such as N/m."""
    input: str = "elevation"
    """The value "elevation", or the name of an earlier response."""
    gain: Number = 1.0
    """The force for one unit of the input."""


AnyResponse = Rao | Qtf | Oscillator


class Crest(Section):
    """`condition.crest`: a constrained NewWave, with a given elevation and no rate of change."""

    height: Annotated[Number, Field(ge=-100, le=100)]
    """The elevation above still water, in m; negative for a trough."""
    time: Annotated[Number, Field(ge=0)]
    """The time of the crest, in s."""
    x: Coordinate = 0.0
    """The crest's position towards the east, in m."""
    y: Coordinate = 0.0
    """The crest's position towards the north, in m."""


class Gauge(Section):
    """A wave gauge whose record the members must match."""

    name: Name
    """The gauge's channel in the file of records."""
    x: Coordinate
    """The gauge's position towards the east, in m."""
    y: Coordinate
    """The gauge's position towards the north, in m."""


class Measured(Section):
    """`condition.measured`: elevation records that every member reproduces."""

    path: Path
    """The file of records."""
    gauges: Annotated[list[Gauge], Field(min_length=1, max_length=64)]
    """The channels to use, and their positions."""
    start: Annotated[Number, Field(ge=0)] = 0.0
    """The simulated time of the first sample, in s."""
    noise: Positive | None = None
    """The rms misfit allowed at the gauges, in m. By default it is estimated from what the records
    hold outside the band.
    """
    rate: Positive | None = None
    """The sampling rate of a file without times, in Hz."""


class Condition(Section):
    """A design wave that every member contains: either `crest` or `measured`."""

    crest: Crest | None = None
    """A crest of a given height, at a given time and place."""
    measured: Measured | None = None
    """Measured elevations that every member reproduces."""

    @model_validator(mode="after")
    def _check_one_condition(self) -> Self:
        if (self.crest is None) == (self.measured is None):
            raise ValueError("give either 'crest' or 'measured', and not both")
        return self
