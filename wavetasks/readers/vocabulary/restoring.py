"""The quantities of a table of restoring forces."""

from wavetasks.readers.vocabulary.quantity import Quantity

HEEL = Quantity(
    "angle of heel",
    "rad",
    (
        "heel",
        "heel angle",
        "angle of heel",
        "angle",
        "roll",
        "roll angle",
        "phi",
        "φ",
        "theta",
        "θ",
    ),
)
# In naval architecture a displacement is a weight, so that word counts only where no other does.
OFFSET = Quantity(
    "offset", "m", ("offset", "x", "excursion", "surge", "sway", "heave", "displacement")
)
LEVER = Quantity("righting lever", "m", ("gz", "righting arm", "righting lever", "lever", "arm"))
RESTORING = Quantity(
    "restoring force or moment",
    "",
    (
        *("restoring", "force", "moment", "restoring force", "restoring moment"),
        *("righting moment", "rm", "load"),
    ),
)
