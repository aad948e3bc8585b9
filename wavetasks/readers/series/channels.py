"""The channels of a time series as a file gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

from wavetasks.arrays import Floats, Ints

MAX_CHANNELS_OF_ARRAY = 1024  # chosen: an array with more is a field, not a set of gauges


@dataclass(frozen=True, eq=False)
class RawChannels:
    """The rows of a file, in its order and units, with its missing-value codes still in place."""

    names: list[str]
    units: list[str]  # empty where the file gives none
    values: Floats  # shape (row, channel)
    step: float  # s
    sample_numbers: Ints  # of each row on an even time axis; absent samples are skipped
    titles: Sequence[str] = ()  # the lines above a table
