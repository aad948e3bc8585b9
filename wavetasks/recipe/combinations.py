"""Which sections of a recipe go together. Each rule raises a ValueError that gives the reason."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wavetasks.recipe.methods import Harmonics, LatticeMethod
from wavetasks.recipe.responses import Oscillator, Qtf
from wavetasks.text import suggestion

if TYPE_CHECKING:
    from wavetasks.recipe.model import Recipe

MAX_SAMPLES = 2**24
MAX_STREAMED_SAMPLES = 2**28
MAX_MOVING_POINTS = 64


def check_combinations(recipe: "Recipe") -> None:
    for rule in (
        _source,
        _method,
        _length,
        _motion,
        _heights,
        _distinct_names,
        _responses,
        _condition,
    ):
        rule(recipe)


def _source(recipe: "Recipe") -> None:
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


def _method(recipe: "Recipe") -> None:
    kind = recipe.method.kind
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


def _length(recipe: "Recipe") -> None:
    time, limit = recipe.time, MAX_STREAMED_SAMPLES if recipe.streamed else MAX_SAMPLES
    if time.duration / time.step > limit:
        raise ValueError(
            f"time: {time.duration:g} s in steps of {time.step:g} s is more than the limit of "
            f"{limit:,} samples; shorten the record and add members, or raise the step"
        )


def _motion(recipe: "Recipe") -> None:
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


def _heights(recipe: "Recipe") -> None:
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
            "kinematics; z is negative under water. For crests, set sea.stretching: wheeler "
            "at order 1"
        )


def _distinct_names(recipe: "Recipe") -> None:
    named: dict[str, Sequence[object]] = {
        "grid.z": recipe.heights if recipe.grid else [],
        "points": [point.name for point in recipe.points or ()],
        "fields": recipe.fields,
        "responses": [each.name.lower() for each in recipe.responses],
        "joint.channels": recipe.joint.channels or [] if recipe.joint else [],
    }
    for key, names in named.items():
        for name, count in Counter(names).items():
            if count > 1:
                raise ValueError(f"{key}: {name!r} is there {count} times; names must differ")


def _responses(recipe: "Recipe") -> None:
    if recipe.responses and not (recipe.points and recipe.has_waves):
        raise ValueError(
            "responses are sums over waves at named points; give points, and the method "
            "plane-waves, equal-energy or equal-frequency"
        )
    earlier = ["elevation"]
    for each in recipe.responses:
        if isinstance(each, Oscillator) and each.input not in earlier:
            raise ValueError(
                f"responses: the input of {each.name} must be the elevation or an earlier "
                f"response. {suggestion(each.input, earlier)}"
            )
        if isinstance(each, Qtf) and (recipe.moving or recipe.method.kind != "plane-waves"):
            raise ValueError("responses: a qtf needs plane-waves, and points that stand still")
        earlier.append(each.name)


def _condition(recipe: "Recipe") -> None:
    if not (condition := recipe.condition):
        return
    if not recipe.has_waves:
        raise ValueError("a condition changes the amplitudes of a sea's waves; use plane-waves")
    if condition.crest and condition.crest.time >= recipe.time.duration:
        raise ValueError("condition.crest.time is after the record; keep it below time.duration")
    if condition.measured and (recipe.order == 2 or recipe.method.kind != "plane-waves"):
        raise ValueError("condition.measured is met by a linear sum of plane-waves; use order 1")
