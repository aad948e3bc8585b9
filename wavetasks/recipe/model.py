"""The recipe as a whole, and which of its sections go together. docs/recipe.md has every key."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wavetasks.recipe.cases import Cases
from wavetasks.recipe.fields import EVOLVED, FIELDS, SUBMERGED, expand_groups
from wavetasks.recipe.joint import Joint
from wavetasks.recipe.methods import (
    AnyMethod,
    Arma,
    FixedLines,
    Harmonics,
    Hos,
    LatticeMethod,
    PlaneWaves,
    Taps,
)
from wavetasks.recipe.output import Output
from wavetasks.recipe.responses import (
    AnyResponse,
    Condition,
    Morison,
    Qtf,
    points_of,
    velocity_names,
)
from wavetasks.recipe.sampling import MAX_SAMPLES, MAX_STREAMED_SAMPLES, Grid, Point, Time
from wavetasks.recipe.sea import DEFAULT_BAND_SHARE, SeaState
from wavetasks.recipe.section import (
    Count,
    Name,
    Number,
    Section,
    Whole,
    Written,
    as_list,
    by_kind,
    word_from,
)

MAX_MOVING_POINTS = 64

FieldName = Annotated[str, word_from(*FIELDS), Written(Literal[FIELDS], only=True)]


class Validation(Section):
    """How the ensemble is judged."""

    false_alarm_rate: Annotated[Number, Field(ge=1e-12, le=0.01)] = 0.001
    """The largest chance that a correct ensemble fails validation."""


class Recipe(Section):
    """Everything that defines an ensemble, in SI units, Hz and degrees.

    Its fields are the keys of a recipe file, which docs/recipe.md describes. Make one with
    `Recipe.model_validate(mapping)`, which raises pydantic's `ValidationError` for a bad key.
    Functions that take a recipe also take the mapping or a path, and raise `InputError`.
    """

    name: Name = "ensemble"
    """The title of the store and of its report."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    """With the case and the member, it fixes every random number."""
    members: Annotated[Count, Field(le=1_000_000)] = 1
    """The number of random realizations of each case. More members leave the earlier ones
    unchanged.
    """
    sea: SeaState | None = None
    """The waves and the water."""
    joint: Joint | None = None
    """In place of `sea` and its sites: channels that are known by their cross-spectra."""
    cases: Cases | None = None
    """Several sea states, each of which overrides some values of `sea`. By default there is one."""
    time: Time
    """The length of each record and the interval between its samples."""
    grid: Grid | None = None
    """A regular grid on which the sea is sampled. Give either this or `points`."""
    points: Annotated[list[Point], Field(min_length=1, max_length=10_000), Written(Path)] | None = (
        None
    )
    """Named places at which the sea is sampled, or the path of a table of them."""
    fields: Annotated[list[FieldName], Field(min_length=1), as_list] = Field(default=["elevation"])
    """The variables to store. `velocity`, `acceleration` and `slope` each stand for all their
    components. Only the method hos has `surface_potential`.
    """
    method: Annotated[AnyMethod, by_kind(AnyMethod)] = PlaneWaves(kind="plane-waves")
    """How the samples are made. For `joint` the default is "cholesky"."""
    responses: Annotated[
        list[Annotated[AnyResponse, by_kind(AnyResponse)]], Field(max_length=64)
    ] = Field(default=[])
    """Motions and loads to compute at each point."""
    condition: Condition | None = None
    """A design wave that every member contains."""
    output: Output = Output()
    """The chunks, compression and packing of the store."""
    validation: Validation = Validation()
    """How the ensemble is judged."""

    @model_validator(mode="before")
    @classmethod
    def _default_to_cholesky_for_joint(cls, content: Any) -> Any:
        if isinstance(content, Mapping) and content.get("joint") is not None:
            return {"method": "cholesky", **content}
        return content

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        for rule in _RULES:
            rule(self)
        return self

    @property
    def source(self) -> SeaState | Joint:
        """The `sea` section or the `joint` section, whichever is given."""
        if section := self.sea or self.joint:
            return section
        raise AttributeError("the recipe has neither a sea nor a joint process")

    @property
    def responses_by_name(self) -> dict[str, AnyResponse]:
        return {response.name: response for response in self.responses}

    @property
    def space(self) -> tuple[str, ...]:
        """The names of the stored dimensions that follow time."""
        if self.grid:
            return "y", "x"
        return ("channel",) if self.joint else ("point",)

    @property
    def order(self) -> int:
        """The order of the wave theory, 1 or 2 unless the sea evolves."""
        if isinstance(self.method, Hos):
            return self.method.order
        return self.sea.order if self.sea else 1

    @property
    def stretched(self) -> bool:
        """Whether submerged fields follow the surface by any kind of stretching."""
        return self.sea is not None and self.sea.stretching != "none"

    @property
    def has_given_waves(self) -> bool:
        """Whether the recipe lists its waves, so that a member is no random sample of a sea."""
        return self.sea is not None and self.sea.has_given_waves

    @property
    def amplitudes(self) -> str:
        """The amplitudes in use, "random" or "fixed". Some methods always have fixed ones."""
        if isinstance(self.method, FixedLines | Harmonics):
            return "fixed"
        return self.source.amplitudes

    @property
    def has_waves(self) -> bool:
        """Whether a member is a list of plane waves."""
        return self.sea is not None and isinstance(self.method, PlaneWaves | FixedLines)

    @property
    def streamed(self) -> bool:
        """Whether a member is filtered noise, of which any stretch can be made on its own."""
        return isinstance(self.method, Taps | Arma)

    @property
    def evolves(self) -> bool:
        """Whether a member is stepped through time, so that each frame follows from the last."""
        return isinstance(self.method, Hos)

    @property
    def default_band_share(self) -> float:
        """The share of a sea's energy that is simulated if the recipe gives no band."""
        # A sea that evolves needs room on its grid for the harmonics of the band.
        return 0.95 if self.evolves else DEFAULT_BAND_SHARE

    @property
    def moving(self) -> bool:
        """Whether any point has a speed."""
        return any(point.speed for point in self.points or ())

    @property
    def by_channel(self) -> bool:
        """Whether each site is judged by its own spectrum, and not as a sample of one sea."""
        one_sea = self.sea is not None and (
            self.has_waves or self.evolves or self.method.kind == "cholesky"
        )
        return self.moving or not one_sea

    @property
    def has_submerged_fields(self) -> bool:
        """Whether any field depends on the height z."""
        return any(name in SUBMERGED for name in expand_groups(self.fields))

    @property
    def heights(self) -> list[float]:
        """The z of each level of the grid, or of each point, in metres."""
        if self.grid:
            return self.grid.z or []
        return [point.z for point in self.points or ()]


def _check_source(recipe: Recipe) -> None:
    if (recipe.sea is None) == (recipe.joint is None):
        raise ValueError("give either 'sea' or 'joint', and not both")
    if recipe.joint and (recipe.grid or recipe.points or recipe.fields != ["elevation"]):
        raise ValueError("a joint process has channels, so leave out grid, points and fields")
    if recipe.joint and recipe.cases:
        raise ValueError("cases vary a sea, and a joint process has one matrix; leave them out")
    if recipe.sea and (recipe.grid is None) == (recipe.points is None):
        raise ValueError("give either 'grid' or 'points', and not both")
    chunks, space = recipe.output.chunks, recipe.space
    if any(getattr(chunks, name) for name in ("y", "x", "point", "channel") if name not in space):
        raise ValueError(
            "output.chunks names a dimension that is not there; use "
            + " and ".join(map(repr, space))
        )


def _check_evolution(recipe: Recipe) -> None:
    if not recipe.evolves:
        if "surface_potential" in recipe.fields:
            raise ValueError("only the method hos has a surface_potential; leave that field out")
        return
    if not (recipe.sea and recipe.grid):
        raise ValueError(
            "hos steps a sea through time on a periodic domain; give a sea, and that domain as "
            "the grid. Export takes series from its nodes"
        )
    if recipe.sea.order != 1 or recipe.sea.cutoff:
        raise ValueError(
            "hos makes its own bound waves, to method.order; leave out sea.order and sea.cutoff"
        )
    if recipe.sea.stretching != "none" or not set(recipe.fields) <= set(EVOLVED):
        raise ValueError(
            f"hos solves for the surface alone, so its fields are {' and '.join(EVOLVED)}, with "
            "no stretching; for other fields use plane-waves, with sea.order: 2"
        )
    if recipe.sea.current or recipe.has_given_waves:
        raise ValueError(
            "hos starts from a spectrum in still water; leave out sea.current and any given "
            "waves, or use plane-waves"
        )
    if recipe.responses or recipe.condition:
        raise ValueError(
            "responses and conditions need waves that keep their amplitudes, and those of hos "
            "exchange energy; leave them out, or use plane-waves"
        )


def _check_method(recipe: Recipe) -> None:
    kind = recipe.method.kind
    if recipe.evolves:
        return
    if recipe.joint and kind == "plane-waves":
        raise ValueError("plane-waves needs the places and directions of a sea; use cholesky")
    if recipe.grid and (recipe.streamed or isinstance(recipe.method, Harmonics)):
        raise ValueError(
            f"{kind} couples every point with every other, which a grid has too many for; give "
            "points, or use plane-waves"
        )
    if not recipe.has_waves and (recipe.order == 2 or recipe.fields != ["elevation"]):
        raise ValueError(
            f"order 2 and fields other than elevation are sums over waves, and {kind} has no list "
            "of waves; use the method plane-waves"
        )
    if recipe.order == 2 and not isinstance(recipe.method, LatticeMethod):
        raise ValueError(
            f"order 2 needs the dense, even frequencies that {kind} lacks; use plane-waves"
        )
    if recipe.streamed and recipe.source.amplitudes == "fixed":
        raise ValueError(f"{kind} shapes Gaussian noise, and has no amplitudes to fix")


def _check_waves(recipe: Recipe) -> None:
    kind = recipe.method.kind
    if recipe.sea and recipe.sea.current and recipe.sea.doppler and not recipe.has_waves:
        raise ValueError(
            f"a current changes the length of each wave by its direction, and {kind} has no list "
            "of waves; use the method plane-waves"
        )
    if recipe.has_given_waves and kind != "plane-waves":
        raise ValueError(f"{kind} chooses its own waves, and these are given; remove the method")
    if recipe.has_given_waves and recipe.condition:
        raise ValueError("a condition changes random waves, and these are given; remove it")


def _check_length(recipe: Recipe) -> None:
    time = recipe.time
    limit = MAX_STREAMED_SAMPLES if recipe.streamed else MAX_SAMPLES
    if time.duration / time.step > limit:
        raise ValueError(
            f"time: {time.duration:g} s in steps of {time.step:g} s is more than the limit of "
            f"{limit:,} samples; shorten the record and add members, or raise the step"
        )


def _check_motion(recipe: Recipe) -> None:
    if not recipe.moving:
        return
    if not recipe.has_waves:
        raise ValueError(
            f"a moving point meets each wave at its own frequency, and {recipe.method.kind} has no "
            "list of waves; use plane-waves, equal-energy or equal-frequency"
        )
    if recipe.order == 2:
        raise ValueError("moving points are made and validated at first order only; use order 1")
    if len(recipe.points or ()) > MAX_MOVING_POINTS:
        raise ValueError(f"if any point moves, the limit is {MAX_MOVING_POINTS} points; give fewer")


def _check_heights(recipe: Recipe) -> None:
    if not (recipe.sea and recipe.has_submerged_fields):
        if recipe.grid and recipe.grid.z:
            raise ValueError(
                "grid.z has no use here; add velocity, acceleration or pressure to fields"
            )
        return
    if not recipe.heights:
        raise ValueError("these fields need depths; add such a list as z: [-2, -10] to grid")
    if isinstance(recipe.sea.depth, float) and min(recipe.heights) < -recipe.sea.depth:
        raise ValueError(
            f"z = {min(recipe.heights):g} m is below the bed at {-recipe.sea.depth:g} m; raise it"
        )
    if max(recipe.heights) > 0 and not recipe.stretched:
        raise ValueError(
            f"z = {max(recipe.heights):g} m is above still water, where the theory gives no "
            "kinematics; z is negative under water. For crests, set sea.stretching to "
            "wheeler, vertical or extrapolation"
        )


def _check_distinct_names(recipe: Recipe) -> None:
    named: dict[str, Sequence[object]] = {
        "grid.z": recipe.heights if recipe.grid else [],
        "points": [point.name for point in recipe.points or ()],
        "fields": recipe.fields,
        "responses": [
            name.lower()
            for name in (
                *(r.name for r in recipe.responses),
                *velocity_names(recipe.responses).values(),
            )
        ],
        "joint.channels": (recipe.joint.channels or []) if recipe.joint else [],
    }
    for key, names in named.items():
        for name, count in Counter(names).items():
            if count > 1:
                raise ValueError(f"{key}: {name!r} is there {count} times; names must differ")


def _check_responses(recipe: Recipe) -> None:
    if recipe.responses and not (recipe.points and recipe.has_waves):
        raise ValueError(
            "responses are sums over waves at named points; give points, and the method "
            "plane-waves, equal-energy or equal-frequency"
        )
    points = points_of(recipe.responses, [point.name for point in recipe.points or ()])
    moving = {point.name for point in recipe.points or () if point.speed}
    for response in recipe.responses:
        if isinstance(response, Qtf) and (recipe.moving or recipe.method.kind != "plane-waves"):
            raise ValueError("responses: a qtf needs plane-waves, and points that stand still")
        if isinstance(response, Morison) and moving.intersection(points[response.name]):
            raise ValueError(
                f"responses: the pile {response.name} stands on the bed, and a point moves; list "
                "those that stand still in its points"
            )


def _check_condition(recipe: Recipe) -> None:
    if not (condition := recipe.condition):
        return
    if not recipe.has_waves:
        raise ValueError("a condition changes the amplitudes of a sea's waves; use plane-waves")
    if condition.crest and condition.crest.time >= recipe.time.duration:
        raise ValueError("condition.crest.time is after the record; keep it below time.duration")
    if condition.measured and (recipe.order == 2 or recipe.method.kind != "plane-waves"):
        raise ValueError("condition.measured is met by a linear sum of plane-waves; use order 1")


# Each raises a ValueError that gives the reason why some sections do not go together.
_RULES = (
    _check_source,
    _check_evolution,
    _check_method,
    _check_waves,
    _check_length,
    _check_motion,
    _check_heights,
    _check_distinct_names,
    _check_responses,
    _check_condition,
)
