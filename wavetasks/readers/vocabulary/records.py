"""The quantities of measured records: their clocks, their counters and their labels."""

from wavetasks.readers.vocabulary.quantity import Quantity

# A record may have several clocks. The one whose name comes first here is used.
TIME = Quantity(
    "time",
    "s",
    (
        *("time", "t", "timestamp", "datetime", "date/time", "seconds", "elapsed time", "elapsed"),
        *("epoch", "epoch time", "unix time", "time utc", "utc", "sec", "s", "gps epoch time"),
    ),
)
# The name of one of these implies its unit.
OTHER_CLOCKS = (
    Quantity("time", "ms", ("millis", "milliseconds", "msec", "ms")),
    Quantity("time", "min", ("minutes", "mins", "minute")),
    Quantity("time", "h", ("hours", "hrs", "hour")),
    Quantity("time", "d", ("days", "day", "datenum", "julian day", "day of year")),
)

YEAR = Quantity("year", "", ("year", "yyyy", "yy", "yr"))
MONTH = Quantity("month", "", ("month", "mon", "mo"))
DAY = Quantity("day", "d", ("day", "dd", "dy"))
HOUR = Quantity("hour", "h", ("hour", "hours", "hh", "hr"))
MINUTE = Quantity("minute", "min", ("minute", "minutes", "min", "mn"))
SECOND = Quantity("second", "s", ("second", "seconds", "sec", "ss"))
MILLISECOND = Quantity(
    "millisecond", "ms", ("millisecond", "milliseconds", "msec", "millisec", "milisec", "ms")
)

SAMPLE_RATE = Quantity(
    "sample rate",
    "hz",
    (
        *("fs", "sample rate", "sampling rate", "sample frequency", "sampling frequency"),
        *("rate", "sample freq", "sampling freq", "fsamp", "srate"),
    ),
)
TIME_STEP = Quantity(
    "time step", "s", ("dt", "time step", "delta t", "sample interval", "sampling interval")
)
ELEVATION = Quantity(
    "elevation", "m", ("eta", "elevation", "surface elevation", "zeta", "heave", "η", "ζ")
)

_COUNTED = ("sample", "scan", "frame", "record", "rec", "row", "step", "line", "seq", "sequence")
_COUNT_WORDS = ("", "s", " no", " no.", " nr", " nr.", " num", " number", " index", " id", " #")
ROW_NUMBER = Quantity(
    "number of the row",
    "",
    (
        *("index", "idx", "n", "i", "no", "no.", "nr", "nr.", "#", "unnamed: 0", "counter", "tick"),
        *(counted + word for counted in _COUNTED for word in _COUNT_WORDS),
    ),
)
# Where several series stand one under another, such a column says to which a row belongs.
SERIES_LABEL = Quantity(
    "label of the series",
    "",
    (
        *("case", "member", "realization", "run", "burst", "gauge", "gage", "station", "point"),
        *("site", "channel", "sensor", "probe"),
    ),
)
REMARK = Quantity(
    "remark", "", ("remark", "remarks", "comment", "comments", "note", "notes", "description")
)
