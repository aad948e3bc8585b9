"""Notice what the titles above a table say of its numbers."""

import re
from collections.abc import Sequence
from pathlib import Path

from wavetasks.readers.readings import reading_of

# A unit that follows a number, as in "depth 47 cm", is that number's own.
_OTHER_LENGTH = re.compile(
    r"(?<![\w/:.-])(?<!\d )(cm|mm|km|ft|feet|inches|(?:centi|milli|kilo)met(?:re|er)s?)(?![\w/:-])",
    re.IGNORECASE,
)


def note_unit_in_titles(titles: Sequence[str], path: Path) -> None:
    """Record a doubt if lengths have no unit, and a title mentions one that is not metres."""
    if match := _OTHER_LENGTH.search("\n".join(titles)):
        reading_of(path).assume(
            f"a title mentions {match[1]}, but lengths without a unit of their own are taken to be "
            f"in metres. Put the unit in their headers, as in 'x ({match[1]})'."
        )
