"""Read the label of a class of values, such as `5-7`, `(0.5, 1.0]`, `<1`, `10+` or plain `6`."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, normalize_unit

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_EDGE = r"-?(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?|inf)"
_UNIT = r"\s*(?P<unit>[a-z]+)?"
_FORMS = tuple(
    re.compile(form + _UNIT, re.IGNORECASE)
    for form in (
        rf"\+?(?P<low>(?P<high>{_NUMBER}))",
        rf"[(\[]?(?P<low>{_NUMBER})\s*(?:[-\u2013\u2014\u2212~]|to|\.\.)\s*<?(?P<high>{_NUMBER})[)\]]?",
        rf"[(\[\]](?P<low>{_EDGE})\s*,\s*(?P<high>{_EDGE})[)\]\[]",
        rf"[(\[\]](?P<low>{_NUMBER})\s*;\s*(?P<high>{_NUMBER})[)\]\[]",
        rf"(?P<low>{_NUMBER})\s*(?:<=?|≤)\s*[a-z]\w*\s*(?:<=?|≤)\s*(?P<high>{_NUMBER})",
        rf"(?:<=?|≤)\s*(?P<high>{_NUMBER})",
        rf"(?:>=?|≥)\s*(?P<low>{_NUMBER})",
        rf"(?P<low>{_NUMBER})\s*\+",
    )
)
_MAX_LABEL_LENGTH = 80  # characters; the patterns are slow on longer cells


class Bin(NamedTuple):
    """A class of values. An open end is infinite, and a single value has equal ends."""

    low: float
    high: float
    unit: str = ""

    @property
    def is_open(self) -> bool:
        return math.isinf(self.high - self.low)


def parse_bin(label: str) -> Bin | None:
    """Return the class that a cell names, or None if it names none."""
    if len(label) > _MAX_LABEL_LENGTH:
        return None
    for form in _FORMS:
        if match := form.fullmatch(label):
            ends = {"low": "-inf", "high": "inf"} | match.groupdict()
            low, high = (float(ends[end].replace(",", ".")) for end in ("low", "high"))
            unit = normalize_unit(match["unit"] or "")
            is_known = not unit or any(unit in factors for factors in UNIT_FACTORS.values())
            has_an_end = math.isfinite(low) or math.isfinite(high)
            return Bin(low, high, unit) if low <= high and is_known and has_an_end else None
    return None


def bin_centres(bins: Sequence[Bin], place: str) -> Floats:
    """Return the middle of each class of a positive quantity.

    An open class is taken to be as wide as the nearest closed one, and to end at zero or above.

    Raises:
        InputError: A class is open, and no other shows how wide it may be.
    """
    closed = [each for each in dict.fromkeys(bins) if not each.is_open]
    centres = []
    for each in bins:
        low, high, _ = each
        if math.isinf(low):
            low = max(0.0, high - _width_near(high, closed, place))
        elif math.isinf(high):
            high = low + _width_near(low, closed, place)
        # Rounding makes the middle of 0.1 and 0.2 the number that is written 0.15.
        centres.append(low if low == high else round((low + high) / 2, 12))
    return np.array(centres)


def _width_near(edge: float, closed: Sequence[Bin], place: str) -> float:
    """Return the width of the class nearest to an edge, or the spacing of single values there."""
    nearest = sorted(closed, key=lambda each: abs((each.low + each.high) / 2 - edge))
    if nearest and nearest[0].high > nearest[0].low:
        return nearest[0].high - nearest[0].low
    if len(nearest) > 1:
        return abs(nearest[0].low - nearest[1].low)
    raise InputError(f"{place}: the class that ends at {edge:g} is open. Give both of its ends.")
