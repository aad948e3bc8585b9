"""Numbers as messages show them."""

import math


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
