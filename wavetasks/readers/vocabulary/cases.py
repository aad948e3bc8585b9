"""The quantities of a table of sea states. The first name of each is its key in a recipe."""

from wavetasks.readers.vocabulary.quantity import Quantity

HS = Quantity(
    "significant wave height",
    "m",
    (
        *("hs", "hm0", "hmo", "hsig", "swh", "vhm0", "wvht"),
        *("significant wave height", "significant height", "sig wave height"),
    ),
)
PERIODS = (
    Quantity("peak period", "s", ("tp", "tpeak", "peak period", "peak wave period", "vtpk", "dpd")),
    Quantity(
        "zero-crossing period",
        "s",
        ("tz", "tm02", "t02", "zero crossing period", "zero up crossing period", "vtm02"),
    ),
    Quantity("energy period", "s", ("te", "tm-10", "t0m1", "energy period", "vtm10")),
    Quantity("mean period", "s", ("t1", "tm01", "t01")),
)
FROM_DIRECTION = Quantity(
    "direction that waves come from",
    "deg",
    ("from_direction", "direction", "dir", "wave direction", "mean wave direction", "mwd"),
)
TO_DIRECTION = Quantity("direction that waves go to", "deg", ("to_direction", "direction to"))

# These become coordinates of the cases, but do not change the sea.
WEIGHTS = (
    Quantity("probability", "", ("probability", "probabilities", "prob")),
    Quantity("weight", "", ("weight", "weights")),
    Quantity("count", "", ("count", "counts")),
    Quantity("number of occurrences", "", ("occurrences", "occurrence", "occurences", "occurence")),
    Quantity("number of hours", "", ("hours",)),
)
LABEL = Quantity("label", "", ("label", "name", "id", "case", "sea state"))
