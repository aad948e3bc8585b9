"""What `fields` may name."""

FIELD_GROUPS = {
    "velocity": ["u", "v", "w"],
    "acceleration": ["ax", "ay", "az"],
    "slope": ["slope_x", "slope_y"],
}
AT_SURFACE = ("elevation", "elevation_linear", *FIELD_GROUPS["slope"])
SUBMERGED = (*FIELD_GROUPS["velocity"], *FIELD_GROUPS["acceleration"], "pressure")
FIELDS = (*AT_SURFACE, *SUBMERGED, *FIELD_GROUPS)
