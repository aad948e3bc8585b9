"""The quantities of a table of points."""

from wavetasks.readers.vocabulary.quantity import Quantity

# Of several such columns, the one whose name comes first here is used.
POINT_NAME = Quantity(
    "name", "", ("name", "point", "id", "label", "gauge", "station", "probe", "sensor", "site")
)
X = Quantity("distance east", "m", ("x",))
Y = Quantity("distance north", "m", ("y",))
Z = Quantity("height above still water", "m", ("z",))
# A survey may give these beside its own x and y, which are then the ones used.
EASTING = Quantity("distance east", "m", ("easting", "east"))
NORTHING = Quantity("distance north", "m", ("northing", "north"))
SPEED = Quantity("speed", "m/s", ("speed", "forward speed", "ship speed", "sog"))
HEADING = Quantity("compass heading", "deg", ("heading", "course", "cog", "hdg"))

_KNOT = 1852 / 3600  # m/s
# These stand apart from `units.UNIT_FACTORS`, where kn would be confused with kN.
SPEED_FACTORS = {
    "m/s": 1.0,
    "ms-1": 1.0,
    "cm/s": 0.01,
    "ft/s": 0.3048,
    "km/h": 1 / 3.6,
    **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), _KNOT),
}
