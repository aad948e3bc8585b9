"""What the text in one cell of a table can be: a number, a gap, a time or a word."""

import re

_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "null", "none", "mm", "-", "--", "?"}
SHEET_ERROR = re.compile(r"#(N/[AB]|NV|[A-Z][A-Z/0]+[!?])")  # such as #DIV/0!
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
# A thousand and more, or one and a bit.
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMPLEX = re.compile(r"\(?[+-]?[\d.][\d.eE+\- ]*[ij]\)?")
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- /][A-Za-z]{3,9}[- /]\d{2,4}")
CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?( ?(Z|UTC|[+-]\d\d:?\d\d))?")
_TIME = re.compile(rf"(?:{DATE.pattern})(?:[T ]+{CLOCK.pattern})?|{CLOCK.pattern}")
_SIGNS = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(SHEET_ERROR.fullmatch(cell))


def is_number(cell: str) -> bool:
    cell = cell.translate(_SIGNS)
    return len(cell) < 400 and any(each.fullmatch(cell) for each in (_PLAIN, _GROUPED, _COMPLEX))


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def decimal_mark(cell: str) -> str:
    """The decimal mark that a cell proves its table to use, if any."""
    cell = cell.translate(_SIGNS)
    if _EITHER_WAY.fullmatch(cell) or not is_number(cell):
        return ""
    marks = re.findall("[.,]", cell)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def to_number(cell: str, marks: str) -> float:
    """`marks` holds the decimal marks of the table. A ValueError says what is wrong."""
    cell = cell.translate(_SIGNS)
    if _EITHER_WAY.fullmatch(cell):
        if marks != cell[-4]:
            raise ValueError(
                "may have a decimal mark or a thousands separator. Write numbers without "
                "thousands separators, and with one kind of decimal mark"
            )
    elif grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if len(cell) >= 400 or not _PLAIN.fullmatch(cell):
        raise ValueError("is not a number. Mend the line")
    return float(cell.replace(",", ".").lower().replace("d", "e"))
