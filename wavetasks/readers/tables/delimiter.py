"""Detect the delimiter of a text table, where a comma may also be a decimal mark."""

import re
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import is_missing, is_number, is_value
from wavetasks.readers.tables.lines import MAX_PREAMBLE_LINES, WHITESPACE, Line, split_cells

_UNAMBIGUOUS_DELIMITERS = ("\t", ";", "|")
_DELIMITERS = (*_UNAMBIGUOUS_DELIMITERS, ",", WHITESPACE)  # The earlier is chosen in a tie.
_NON_DECIMAL_COMMA = re.compile(r"[^\d\s],|,[^\d]|,\d+[,.]")
_ONE_NUMBER_OR_TWO = re.compile(r"\s*[+-]?\d+(,\d+([eE].\d+)?)?\s*")  # such as 1,5
_HEADER_SEARCH_LINES = 60


def detect_delimiter(sample: list[str], lines: list[Line], path: Path) -> str:
    """Return the delimiter under which the largest share of the cells are numbers or times.

    Args:
        sample: Some lines that are likely to be data.
        lines: All lines. Their header decides where the data could be read in two ways.
        path: The file, for messages.

    Raises:
        InputError: A comma may be the delimiter or the decimal mark, and there is no header.
    """
    best = max(_DELIMITERS, key=lambda delimiter: _score(delimiter, sample))
    if best == WHITESPACE:
        # Names with spaces or numbers in them can make whitespace score above the true delimiter.
        return _delimiter_in_every_line(sample) or WHITESPACE
    if best != ",":
        return best
    if all(_has_decimal_commas(line) for line in sample):
        # A line such as "0,5 a 1,5" splits as well at its commas as at its spaces.
        return "," if _has_header_with_commas(lines, sample[0].count(",")) else WHITESPACE
    if all(_ONE_NUMBER_OR_TWO.fullmatch(line) for line in sample):
        return _delimiter_of_header(lines, sample[0], path)
    return ","


def _score(delimiter: str, sample: list[str]) -> tuple[float, bool]:
    """Return the share of cells that are values, and a flag by which whitespace loses ties."""
    is_explicit = delimiter != WHITESPACE
    if is_explicit and sum(delimiter in line for line in sample) < len(sample) / 2:
        return -1, False
    cells = [
        cell for line in sample for cell in split_cells(line, delimiter) if not is_missing(cell)
    ]
    return sum(map(is_value, cells)) / max(1, len(cells)), is_explicit


def _delimiter_in_every_line(sample: list[str]) -> str | None:
    """Return a delimiter other than whitespace that every line has, if there is one."""
    for delimiter in _UNAMBIGUOUS_DELIMITERS:
        if all(delimiter in line for line in sample):
            return delimiter
    if all(_NON_DECIMAL_COMMA.search(line) for line in sample):
        return ","
    return None


def _has_decimal_commas(line: str) -> bool:
    """Return whether a line has several words, and commas that all lie within numbers."""
    words = split_cells(line, WHITESPACE)
    return len(words) > 1 and "," in line and all(is_number(word) for word in words if "," in word)


def _has_header_with_commas(lines: list[Line], n_commas: int) -> bool:
    """Return whether a line near the top has `n_commas` commas that are not decimal marks."""
    return any(
        line.count(",") == n_commas and not _has_decimal_commas(line)
        for _, line in lines[:_HEADER_SEARCH_LINES]
    )


def _delimiter_of_header(lines: list[Line], example_row: str, path: Path) -> str:
    """Return the delimiter of rows such as "1,5": a comma only if the header has one too."""
    text_lines = [
        line
        for _, line in lines[:MAX_PREAMBLE_LINES]
        if re.search("[A-Za-z]", line) and not is_number(line.strip()) and not is_missing(line)
    ]
    if not text_lines:
        raise InputError(
            f"{path}: '{example_row.strip()}' may be two columns, or one with a decimal comma. "
            "Add a header."
        )
    return "," if "," in text_lines[-1] else WHITESPACE
