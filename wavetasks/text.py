"""Formatting of numbers for messages, and tolerant matching of the words that users type."""

import difflib
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

_USUAL_UNITS = {"m s-1": "m/s", "m s-2": "m/s²", "1": ""}  # by their CF spelling


def byte_size(count: float) -> str:
    """Format a number of bytes to three digits in decimal units, such as "1.25 MB"."""
    for unit in ("B", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5 or unit == "PB":  # 999.5 would round to four digits
            break
        count /= 1000
    return f"{count:.3g} {unit}"


def rough_duration(seconds: float) -> str:
    """Format an estimated time to two digits, such as "40 s", "12 min" or "3.5 h"."""
    size, unit = (3600, "h") if seconds >= 6000 else (60, "min") if seconds >= 100 else (1, "s")
    return f"{float(f'{max(seconds, 0.1) / size:.2g}'):,.10g} {unit}"


def counted(count: int, noun: str) -> str:
    """Format a count with its noun, such as "1 gap" or "1,200 gaps"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def rounded_down(value: float, digits: int = 2) -> float:
    """Round a positive value down to `digits` significant digits.

    A limit that a message suggests in this form is still met when the user types it in.
    """
    return _rounded(value, digits, math.floor)


def rounded_up(value: float, digits: int = 2) -> float:
    """Round a positive value up to `digits` significant digits, as `rounded_down` does down."""
    return _rounded(value, digits, math.ceil)


def _rounded(value: float, digits: int, to_whole: Callable[[float], int]) -> float:
    scale = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{to_whole(value / scale) * scale:.{digits}g}")


def printable(text: str) -> str:
    """Replace unprintable characters by "?", so that text from a file cannot control a terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)


def normalize_word(word: str) -> str:
    """Return the word in lower case, without spaces, underscores and hyphens."""
    return re.sub(r"[\s_-]", "", word).lower()


def spelt_as(value: Any, words: Iterable[str]) -> Any:
    """Return the word that matches `value` after `normalize_word`, or else `value` unchanged."""
    if isinstance(value, str):
        for word in words:
            if normalize_word(word) == normalize_word(value):
                return word
    return value


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a hint for an unknown word: the closest choice, if any is close, then all choices."""
    choices = list(choices)
    closest = difflib.get_close_matches(word.lower(), choices, n=1)
    hint = f"Did you mean '{closest[0]}'? " if closest else ""
    return f"{hint}Choose from: {', '.join(choices)}"


def number_text(value: float, digits: int = 4) -> str:
    """Return a value to so many significant digits, with an exponent only if it is extreme."""
    return f"{float(f'{value:.{digits}g}') + 0.0:,.10g}"  # adding zero turns -0 into 0


def usual_units(units: str) -> str:
    """Return a CF unit as engineers write it, such as "m/s" for "m s-1"."""
    return _USUAL_UNITS.get(units, units)
