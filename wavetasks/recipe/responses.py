"""The sections `responses` and `condition`. docs/loads.md has their conventions."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.section import (
    Coordinate,
    Name,
    Number,
    Positive,
    Section,
    Whole,
    as_list,
    one_of,
)
from wavetasks.text import suggestion

DEGREES_OF_FREEDOM = ("surge", "sway", "heave", "roll", "pitch", "yaw")
WAVE_INPUTS = ("elevation", "slope", "slope_x", "slope_y")  # of an oscillator

_FARTHEST_LIMIT = 10  # chosen: times the displacement at which a cubic restoring vanishes

_NotNegative = Annotated[Number, Field(ge=0)]


class Named(Section):
    """The keys that every response has."""

    kind: str
    name: Annotated[str, Field(max_length=64)]
    """The name of the stored variable: letters, digits and underscores."""
    units: Name | None = None
    """The unit of that variable. A file's values are converted to it, if they have a unit."""
    points: Annotated[list[Name], Field(min_length=1), as_list] | None = None
    """The names of the points at which it is computed; at the others 0 is stored. By default it is
    computed at all points, or for an oscillator wherever its input is.
    """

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
    """The motion x of mass x'' + damping(x') + restoring(x) = gain * input.

    If anything in it is not linear, it is stepped in time, and NAME_velocity is stored too.
    """

    kind: Literal["oscillator"]
    mass: Positive
    """The mass or inertia, with the added mass, such as in kg."""
    damping: _NotNegative
    """The linear damping, in units that suit the mass, such as N s/m."""
    stiffness: _NotNegative | None = None
    """The stiffness, in units that suit the mass, such as N/m. Give either this or `restoring`."""
    input: str = "elevation"
    """One of "elevation", "slope", "slope_x" and "slope_y", or the name of an earlier response."""
    gain: Number = 1.0
    """The force for one unit of the input."""
    quadratic_damping: _NotNegative = 0.0
    """The coefficient of |x'| x'."""
    cubic_damping: _NotNegative = 0.0
    """The coefficient of the cube of x'."""
    cubic_stiffness: Number = 0.0
    """The coefficient of the cube of x; negative for a ship that can capsize."""
    restoring: Path | None = None
    """A table of the restoring force or moment against x, such as a GZ curve."""
    restoring_scale: Positive = 1.0
    """A factor on that table's values. For a GZ curve it is the ship's weight."""
    limit: Positive | None = None
    """The magnitude of x at which the motion ends, as in a capsize. By default that is where a
    table ends, or where a negative `cubic_stiffness` leaves no restoring.
    """

    @property
    def is_linear(self) -> bool:
        """Whether the motion is linear in the input."""
        terms = self.quadratic_damping, self.cubic_damping, self.cubic_stiffness
        return not (any(terms) or self.restoring or self.limit)

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        if not (self.damping or self.quadratic_damping or self.cubic_damping):
            raise ValueError("with no damping the motion has no steady state; raise damping")
        if self.restoring:
            if self.stiffness is not None or self.cubic_stiffness:
                raise ValueError(
                    "the table in restoring is the whole restoring force; leave out stiffness "
                    "and cubic_stiffness, and scale the table with restoring_scale"
                )
            return self
        if self.restoring_scale != 1:
            raise ValueError("restoring_scale multiplies a table; give restoring, or leave it out")
        if not (self.stiffness or self.cubic_stiffness > 0):
            raise ValueError("nothing brings it back; give a stiffness above 0, or restoring")
        if self.stiffness and self.cubic_stiffness < 0 and self.limit:
            vanishing = math.sqrt(-self.stiffness / self.cubic_stiffness)
            if self.limit > _FARTHEST_LIMIT * vanishing:
                raise ValueError(
                    f"the restoring vanishes at {vanishing:.3g}, far below the limit of "
                    f"{self.limit:g}; give both in the same unit, or leave the limit out"
                )
        return self


_Component = Literal["fx", "fy", "mx", "my"]
_FORCE_UNITS = {"N": 1.0, "kN": 1e-3, "MN": 1e-6}


class Morison(Named):
    """The force or the moment on a fixed vertical pile, by Morison's equation.

    It is summed from the bed to the moving surface, or without `sea.stretching` to still water.
    """

    kind: Literal["morison"]
    diameter: Annotated[Number, Field(gt=0, le=200)]
    """In m."""
    cd: Annotated[Number, Field(ge=0, le=10)]
    """The drag coefficient."""
    cm: Annotated[Number, Field(ge=0, le=10)]
    """The inertia coefficient, which is 1 plus that of added mass."""
    component: Annotated[_Component, one_of(*get_args(_Component))] = "fx"
    """The force towards east or north, or the moment at the bed about those axes. A force towards
    east gives a positive "my", and one towards north a negative "mx".
    """
    maccamy_fuchs: bool = False
    """Whether diffraction reduces and delays the inertia force of short waves."""

    @property
    def is_moment(self) -> bool:
        return self.component in ("mx", "my")

    @property
    def along_x(self) -> bool:
        """Whether the force that it sums points east, and not north."""
        return self.component in ("fx", "my")

    @property
    def unit(self) -> str:
        """The unit that it is stored in."""
        return self.units or ("N m" if self.is_moment else "N")

    @property
    def factor(self) -> float:
        """The sign of the component, times its unit's factor on N."""
        return (-1 if self.component == "mx" else 1) * self._factors[self.unit]

    @property
    def _factors(self) -> dict[str, float]:
        endings = (" m", "m") if self.is_moment else ("",)
        return {unit + end: factor for end in endings for unit, factor in _FORCE_UNITS.items()}

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        if self.unit not in self._factors:
            known = ", ".join(list(self._factors)[: len(_FORCE_UNITS)])
            raise ValueError(f"{self.component} cannot be in {self.unit!r}; use one of {known}")
        return self


AnyResponse = Rao | Qtf | Oscillator | Morison


def nonlinear_names(responses: Sequence[AnyResponse]) -> set[str]:
    """Return the names of the responses that are no sums over waves or pairs of waves."""
    names: set[str] = set()
    for response in responses:
        is_stepped = isinstance(response, Oscillator) and (
            not response.is_linear or response.input in names
        )
        if is_stepped or isinstance(response, Morison):
            names.add(response.name)
    return names


def velocity_names(responses: Sequence[AnyResponse]) -> dict[str, str]:
    """Return the name of the stored velocity of each oscillator that is stepped in time."""
    stepped = nonlinear_names(responses)
    oscillators = (each.name for each in responses if isinstance(each, Oscillator))
    return {name: f"{name}_velocity" for name in oscillators if name in stepped}


def points_of(responses: Sequence[AnyResponse], points: Sequence[str]) -> dict[str, list[str]]:
    """Return the names of the points at which each response is computed.

    Raises:
        ValueError: A response names an unknown point or input, or a point that its input lacks.
    """
    found = {name: list(points) for name in WAVE_INPUTS}
    for response in responses:
        source = response.input if isinstance(response, Oscillator) else WAVE_INPUTS[0]
        if source not in found:
            raise ValueError(
                f"responses: the input of {response.name} must be the elevation or an earlier "
                f"response, or a slope. {suggestion(source, found)}"
            )
        for name in sorted(set(response.points or ()).difference(found[source])):
            cause = f"its input {source} is not computed" if name in points else "there is no point"
            raise ValueError(
                f"responses: {response.name} is asked for at {name!r}, where {cause}. "
                f"{suggestion(name, found[source][:20])}"
            )
        found[response.name] = response.points or found[source]
    return {response.name: found[response.name] for response in responses}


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
