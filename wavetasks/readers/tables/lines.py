"""Split a text into numbered lines, and a line into cells."""

import csv
import re
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import DATE, SPREADSHEET_ERROR, TIME_OF_DAY

# The number of a line in its file, counted from 1, and its text.
Line = tuple[int, str]

WHITESPACE = " "  # As a delimiter, this stands for any run of spaces and tabs.
COMMENT_START = re.compile(rf"\s*(?!{SPREADSHEET_ERROR.pattern})(?P<sign>#|%|!|//)+")
MAX_PREAMBLE_LINES = 1000  # The first row of data is looked for no further down.

# A line that only separates others, such as "-----+-----" or "-,-,-".
_HORIZONTAL_RULE = re.compile(r"(?=.*[-=_*]{3})[-=_*+|:,;\s]*|(?=.*[,;\t])[-,;\s]*")
_RULE_TEST_LENGTH = 200  # characters of a line that decide whether it is a rule
_QUOTED_OR_PLAIN_WORD = re.compile(r'"([^"]*)"|(\S+)')
MAX_LINES = 5_000_000
MAX_CELLS = 30_000_000
_MAX_LINE_LENGTH = 100_000


def content_lines(text: str, path: Path) -> list[Line]:
    """Return the lines of a text, without horizontal rules and lines of empty cells."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: more than the limit of {MAX_LINES:,} lines. Split it.")
    numbered = enumerate(text.split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"\xa0')]
    if not lines:
        raise InputError(f"{path}: the file is empty. Check the path.")
    for number, line in lines:
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(f"{path}, line {number}: too long for a table. Check the path.")
    without_rules = [
        (number, line)
        for number, line in lines
        if not _HORIZONTAL_RULE.fullmatch(line[:_RULE_TEST_LENGTH])
    ]
    return without_rules or lines


def is_comment(line: str) -> bool:
    """Return whether a line starts with #, %, ! or //."""
    return bool(COMMENT_START.match(line))


def split_cells(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, without their quotes and surrounding spaces."""
    if delimiter == WHITESPACE:
        return _split_at_whitespace(line)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _split_at_whitespace(line: str) -> list[str]:
    """Return the words of a line. A quoted text is one word, as is a leading date with its time."""
    if '"' in line:
        words = [quoted or plain for quoted, plain in _QUOTED_OR_PLAIN_WORD.findall(line)]
    else:
        words = line.split()
    may_have_time = len(words) > 1 and ":" in words[1]
    if may_have_time and DATE.fullmatch(words[0]) and TIME_OF_DAY.match(words[1]):
        return [f"{words[0]} {words[1]}", *words[2:]]
    return words


def filled_width(cells: list[str]) -> int:
    """Return the number of cells up to and including the last one that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def cell_count_error(path: Path, line_number: int, n_cells: int, width: int) -> InputError:
    """Return the error to raise for a line with more or fewer cells than its table."""
    hint = " With decimal commas, separate cells by semicolons." if n_cells > width else ""
    return InputError(
        f"{path}, line {line_number}: {n_cells} cells, where the table has {width}. "
        f"Correct or remove this line.{hint}"
    )
