"""The outcome of a check as a row of plain words, for the terminal, Prefect and the report."""

import math
from typing import NamedTuple

from wavetasks.validation.limits import Outcome


class Row(NamedTuple):
    """One line of the summary. The field names are the column headings."""

    check: str
    result: str  # "passed", "weak", "failed" or "skipped"
    measured: str
    target: str
    allowed: str
    what: str


WEAK_NOTE = (
    "weak: there is too little data for this statistic, so its allowed range rules out nothing."
)


_MOST_DECIMALS = 8  # a number that needs more is written with an exponent


def _plain(number: float, size: float, digits: int) -> str:
    """Return a number with so many significant digits, and 0 for mere rounding beside `size`."""
    if abs(number) < 1e-6 * size or number == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(number)))
    if 0 < decimals <= _MOST_DECIMALS:
        return f"{number:.{decimals}f}".rstrip("0").removesuffix(".")
    return f"{number:.{digits}g}"


def summary_row(outcome: Outcome) -> Row:
    """Return an outcome as text, with enough digits to tell its numbers apart."""
    result = "weak" if outcome.weak and outcome.status == "passed" else outcome.status
    if outcome.value is None or outcome.low is None or outcome.high is None:
        return Row(outcome.name, result, "", "", "", outcome.detail)
    size, width = max(abs(outcome.low), abs(outcome.high)), outcome.high - outcome.low
    digits = 3
    if width > 0:
        digits += min(3, max(0, math.floor(math.log10(size / width))))

    def text(number: float | None) -> str:
        return "" if number is None else f"{_plain(number, size, digits)} {outcome.units}".strip()

    allowed = f"{_plain(outcome.low, size, digits)} to {text(outcome.high)}"
    return Row(
        outcome.name, result, text(outcome.value), text(outcome.expected), allowed, outcome.detail
    )
