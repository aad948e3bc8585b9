"""Classify the text of one cell as a number, a time or a missing value, and parse numbers."""

import re
from collections.abc import Iterable

SPREADSHEET_ERROR = re.compile(r"#(N/[AB]|NV|[A-Z][A-Z/0]+[!?])")  # such as #DIV/0!
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- /][A-Za-z]{3,9}[- /]\d{2,4}")
TIME_OF_DAY = re.compile(
    r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?( ?(Z|UTC|[+-]\d\d:?\d\d))?"
)
_TIME = re.compile(rf"(?:{DATE.pattern})(?:[T ]+{TIME_OF_DAY.pattern})?|{TIME_OF_DAY.pattern}")

_MISSING_WORDS = {"", "nan", "-nan", "+nan", "na", "n/a", "null", "none", "mm", "-", "--", "?"}

# Such as 1.5, 1,5e3 or Fortran's 1.5D3.
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
# Such as 1,234.5 or 1 234,5. The first group is the thousands separator.
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
# Such as 1,234, whose comma may be a decimal mark or a thousands separator.
_AMBIGUOUS_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
_BELOW_A_THOUSAND = re.compile(r"(?!999?$)[1-9]\d\d?")  # less the codes for a missing value
_COMPLEX_NUMBER = re.compile(r"\(?[+-]?[\d.][\d.eE+\- ]*[ij]\)?")
_NUMBER_PATTERNS = (_PLAIN_NUMBER, _GROUPED_NUMBER, _COMPLEX_NUMBER)
_NUMBER_LENGTH_LIMIT = 400  # characters; the patterns are slow on longer cells

# The typographic minus sign, spaces and apostrophe, with their ASCII equivalents.
_TO_ASCII = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})


def is_missing(cell: str) -> bool:
    """Return whether a cell is empty, a word such as NaN, or a spreadsheet's error code."""
    return cell.lower() in _MISSING_WORDS or bool(SPREADSHEET_ERROR.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Return whether a cell is a real or complex number, with either decimal mark."""
    cell = cell.translate(_TO_ASCII)
    if len(cell) >= _NUMBER_LENGTH_LIMIT:
        return False
    return any(pattern.fullmatch(cell) for pattern in _NUMBER_PATTERNS)


def is_time(cell: str) -> bool:
    """Return whether a cell is a date, a time of day, or both."""
    return bool(_TIME.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Return whether a cell is a number or a time, and so is data and not a name."""
    return is_number(cell) or is_time(cell)


def decimal_mark(cell: str) -> str:
    """Return "." or "," if that is certainly the decimal mark of a cell, and otherwise ""."""
    cell = cell.translate(_TO_ASCII)
    if _AMBIGUOUS_NUMBER.fullmatch(cell) or not is_number(cell):
        return ""
    marks: list[str] = re.findall("[.,]", cell)
    if marks and marks.count(marks[-1]) == 1:
        return marks[-1]
    return ""


def may_group_thousands(cells: Iterable[str], mark: str, is_foreign: bool) -> bool:
    """Return whether a column such as 1.250, 340 may hold whole numbers with grouped thousands.

    A program that writes 1.250 for a decimal would also write 340.000. Where the mark `is_foreign`
    to the file's delimiter, as a point is to semicolons, 1.875 beside 340 is in doubt too.
    """
    distinct = set(cells)
    grouped = [cell for cell in distinct if mark in cell and _AMBIGUOUS_NUMBER.fullmatch(cell)]
    is_suspect = any(is_foreign or cell.endswith("0") for cell in grouped)
    return is_suspect and any(map(_BELOW_A_THOUSAND.fullmatch, distinct))


def parse_number(cell: str, decimal_marks: str) -> float:
    """Return the real number in a cell.

    Args:
        cell: The text of the cell.
        decimal_marks: The decimal marks that the table uses: ".", "," or both. A cell such as
            1,234 is read only if its mark is the table's only decimal mark.

    Raises:
        ValueError: With the rest of a sentence whose subject is the cell.
    """
    cell = cell.translate(_TO_ASCII)
    if ambiguous := _AMBIGUOUS_NUMBER.fullmatch(cell):
        if decimal_marks != ambiguous["mark"]:
            raise ValueError(
                "may have a decimal mark or a thousands separator. Write numbers without "
                "thousands separators, and with one kind of decimal mark"
            )
    elif grouped := _GROUPED_NUMBER.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if len(cell) >= _NUMBER_LENGTH_LIMIT or not _PLAIN_NUMBER.fullmatch(cell):
        raise ValueError("is not a number. Correct this line")
    return float(cell.replace(",", ".").lower().replace("d", "e"))
