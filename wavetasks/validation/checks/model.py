"""What a check is, and the kinds of evidence that it may give."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from wavetasks.arrays import Array
from wavetasks.maxima.sums import Track, TrackSums
from wavetasks.validation.limits import Outcome, Tally
from wavetasks.validation.sample import BlockValues, Sample

# The statistics of a long record of a sea, which other checks report as skipped.
WELCH_STATISTICS = ("spectrum", "periods", "direction", "coherence", "bispectrum", "asymmetry")


class Damage(NamedTuple):
    """A block that is not as it was written, and must be written again."""

    block: int
    cause: str  # continues "the block ..."


class WrongValues(NamedTuple):
    """A block that was written with wrong values, and must be written again."""

    block: int


class Digests(NamedTuple):
    """Rows of (digest, case, member), by which copied values are found."""

    rows: Array


class Signatures(NamedTuple):
    """Phases of each member, by which members that are nearly alike are found."""

    by_member: dict[int, Array]


class Topic(NamedTuple):
    """What an `Extreme` competes for."""

    kind: str  # "highest", "lowest" or "excerpt"
    name: str  # of the variable
    part: int = 0  # the channel of a joint process, or the level of an excerpt


class Extreme(NamedTuple):
    """A stored sample that the report shows if no other of its topic has a higher score."""

    topic: Topic
    score: float
    position: tuple[int, ...]  # (case, member, time, level, y, x)
    series: Array | None = None  # the samples before and after it
    start: int = 0  # the time index of the first of those

    def beats(self, other: "Extreme") -> bool:
        """Return whether it has the higher score, or an equal one and the earlier position."""
        return (-self.score, self.position) < (-other.score, other.position)


class Tracked(NamedTuple):
    """What one block adds to the sums of a track."""

    track: Track
    sums: TrackSums


# An `Outcome` is final. A `Tally` is first added to those of the same case in other units.
Evidence = Outcome | Tally | Damage | WrongValues | Digests | Signatures | Extreme | Tracked


def _no_evidence(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Check:
    """One way of examining an ensemble."""

    applies: Callable[[Sample], bool]
    # The names of those of its outcomes that chance can fail. All share the false-alarm rate.
    statistics: tuple[str, ...] = ()
    on_sample: Callable[[Sample], Iterable[Evidence]] = _no_evidence  # when a unit has been read
    on_block: Callable[[Sample, BlockValues], Iterable[Evidence]] = _no_evidence  # for each layer
