"""The names that the `fields` key accepts. `ensemble/variables/` defines each."""

from collections.abc import Iterable

FIELD_GROUPS = {
    "velocity": ["u", "v", "w"],
    "acceleration": ["ax", "ay", "az"],
    "slope": ["slope_x", "slope_y"],
}
AT_SURFACE = ("elevation", "elevation_linear", *FIELD_GROUPS["slope"])
SUBMERGED = (*FIELD_GROUPS["velocity"], *FIELD_GROUPS["acceleration"], "pressure")
EVOLVED = ("elevation", "surface_potential")  # those of a sea that is stepped through time
FIELDS = (*AT_SURFACE, *SUBMERGED, *FIELD_GROUPS, "surface_potential")


def expand_groups(names: Iterable[str]) -> list[str]:
    """Replace each group, such as `velocity`, by the fields in it."""
    return [member for name in names for member in FIELD_GROUPS.get(name, [name])]
