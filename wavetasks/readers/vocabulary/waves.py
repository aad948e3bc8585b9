"""The quantities of spectra and sea states, and the words that say which way a direction points."""

import re
from typing import Literal

from wavetasks.readers.vocabulary.quantity import Quantity

_CF = "sea_surface_wave_"

FREQUENCY = Quantity(
    "frequency",
    "hz",
    ("frequency", "freq", "f", "frequencies", "wave frequency", "hz", f"{_CF}frequency"),
)
ANGULAR_FREQUENCY = Quantity(
    "angular frequency",
    "rad/s",
    ("omega", "w", "ω", "angular frequency", "circular frequency", "rad/s"),
)
PERIOD = Quantity("period", "s", ("period", "t", "periods", "wave period"))
# A column of any of these gives the frequency. Its name implies its unit, if it states none.
FREQUENCIES = (FREQUENCY, ANGULAR_FREQUENCY, PERIOD)

_TO_WORDS = re.compile(r"(?<![a-z])(?:to|towards?|going|travell?ing|propagation)(?![a-z])")
_FROM_WORDS = re.compile(r"(?<![a-z])(?:from|coming)(?![a-z])")
# These say where the angles start, and nothing of which way the waves go.
_ORIGIN = re.compile(r"(?:from|to|of)[\s_]+(?:the[\s_]+)?(?:true|magnetic|north|east|n\b|\+?x\b)")


def direction_sense(text: str) -> Literal["from", "to"] | None:
    """Return whether a header or an attribute says that waves come from a direction or go to it."""
    words = _ORIGIN.sub(" ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    if _FROM_WORDS.search(words):
        return "from"
    return "to" if _TO_WORDS.search(words) else None
