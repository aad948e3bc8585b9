"""Numbers as messages show them."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any


def byte_size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5 or unit == "PB":
            break
        count /= 1000
    return f"{count:.3g} {unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded_down(value: float, digits: int = 2) -> float:
    """For suggesting a value that must stay under a limit when typed back in."""
    scale = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.floor(value / scale) * scale:.{digits}g}")


def printable(text: str) -> str:
    """Without the control characters by which text from a file could steer a terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def normalize_word(word: str) -> str:
    return re.sub(r"[\s_-]", "", word).lower()


def spelt_as(value: Any, words: Iterable[str]) -> Any:
    """The word that `value` is, letter case and hyphens aside; otherwise `value` itself."""
    if not isinstance(value, str):
        return value
    return next((word for word in words if normalize_word(word) == normalize_word(value)), value)


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    hint = f"Did you mean '{close[0]}'? " if close else ""
    return f"{hint}Choose from: {', '.join(choices)}"
