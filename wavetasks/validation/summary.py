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
        return "" if number is None else f"{number:.{digits}g} {outcome.units}".strip()

    allowed = f"{outcome.low:.{digits}g} to {text(outcome.high)}"
    return Row(
        outcome.name, result, text(outcome.value), text(outcome.expected), allowed, outcome.detail
    )
