"""The channels of a time series as a file gives them."""

from dataclasses import dataclass

from wavetasks.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RawChannels:
    """The rows of a file, in its order and units, with its missing-value codes still in place."""

    names: list[str]
    units: list[str]  # empty where the file gives none
    values: Floats  # shape (row, channel)
    step: float  # s
    sample_numbers: Ints  # of each row on an even time axis; absent samples are skipped
