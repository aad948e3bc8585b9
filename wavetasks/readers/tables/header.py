"""Find where the data of a text table start, and the header above them."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import is_missing, is_value
from wavetasks.readers.tables.lines import (
    COMMENT_START,
    MAX_PREAMBLE_LINES,
    WHITESPACE,
    Line,
    cell_count_error,
    filled_width,
    is_comment,
    split_cells,
)
from wavetasks.readers.vocabulary.cases import HS
from wavetasks.readers.vocabulary.points import X, Y
from wavetasks.readers.vocabulary.records import ELEVATION, TIME
from wavetasks.readers.vocabulary.units import is_unit, split_header
from wavetasks.readers.vocabulary.waves import FREQUENCIES

# Units that are never converted, but show that a row holds units.
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|[kM]?(N|Nm|N m|Pa|W|V)|m?bar|dbar|kg|%|\w+/s\^?[2²]?")
_WORD_WITH_UNIT = re.compile(r"\S+(?:\s+(?:\[[^\]]*\]|\([^)]*\)))?")
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_GAP_AFTER_UNIT = re.compile(r"(?<=[)\]])\s+")
_NUMBER_START = re.compile(r"[+-]?\.?\d")
_CLOCK_UNIT = re.compile(r"s|secs?|seconds|ms|min|h|TS|UTC|[yYdDhH]{2,4}[-/.:].*")
_COMMON_COLUMNS = (TIME, ELEVATION, *FREQUENCIES, HS, X, Y)
_PROSE_WORDS = {"of", "by", "the", "is", "are", "was", "at", "with", "for", "and", "on", "="}
_MAX_SETTINGS_LINES = 20  # Lines that look like data are skipped if a header follows this soon.


@dataclass(frozen=True)
class RowPattern:
    """What a row of data looks like, judged from a sample of rows."""

    delimiter: str
    width: int  # the usual number of cells
    value_columns: list[int]  # the columns that mostly hold numbers or times
    first_cell_filled: bool  # in every sampled row

    @classmethod
    def from_sample(cls, sample: list[str], delimiter: str) -> "RowPattern":
        """Return the pattern of some lines that are likely to be data."""
        rows = [split_cells(line, delimiter) for line in sample]
        # Reversed, so that a tie goes to the later rows, which are less likely to be titles.
        usual_length, _ = Counter(map(len, reversed(rows))).most_common(1)[0]
        width = max(filled_width(row) for row in rows if len(row) == usual_length)
        value_columns = [column for column in range(width) if _holds_values(rows, column)]
        return cls(delimiter, width, value_columns, all(row[0] for row in rows))

    def count_values(self, cells: list[str]) -> int:
        """Return how many of the value columns hold a number or a time in this row."""
        return sum(is_value(cells[column]) for column in self.value_columns if column < len(cells))

    def is_header(self, cells: list[str]) -> bool:
        """Return whether a row is as wide as the data and holds no number or time."""
        return filled_width(cells) >= self.width and not any(map(is_value, cells))

    def is_data(self, cells: list[str]) -> bool:
        """Return whether a row has values, and perhaps gaps, in all the value columns."""
        if len(cells) <= self.value_columns[-1]:
            return False
        # An empty corner marks the header of a matrix, whose column names are numbers.
        if not cells[0] and self.first_cell_filled and 0 in self.value_columns:
            return False
        filled = [cells[column] for column in self.value_columns if not is_missing(cells[column])]
        return bool(filled) and all(map(is_value, filled))

    def may_be_faulty_data(self, cells: list[str]) -> bool:
        """Return whether a row is all gaps, has some value, or is one mistyped number."""
        if all(map(is_missing, cells)) and not any(map(is_unit, cells)):
            return True
        if self.count_values(cells):
            return True
        return len(cells) == 1 and bool(_NUMBER_START.match(cells[0]))


@dataclass(frozen=True)
class Header:
    """The header of a table. Its lists are empty for the rows that the table lacks."""

    position: int  # the number of lines above it
    cells: list[str]
    unit_row: list[str]  # the cells of a row of units under it


def _holds_values(rows: list[list[str]], column: int) -> bool:
    """Return whether at least half the filled cells of a column are numbers or times."""
    cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
    return bool(cells) and sum(map(is_value, cells)) >= len(cells) / 2


def find_first_row(lines: list[Line], pattern: RowPattern, path: Path) -> int:
    """Return the index in `lines` of the first row of data, or raise InputError."""
    indices = [
        index for index, (_, line) in enumerate(lines[:MAX_PREAMBLE_LINES]) if not is_comment(line)
    ]
    rows = [split_cells(lines[index][1], pattern.delimiter) for index in indices]
    if not pattern.value_columns:
        # In a table of words alone, the first full row is the header.
        for index, cells in zip(indices, rows, strict=True):
            if filled_width(cells) >= pattern.width and index + 1 < len(lines):
                return index + 1
        raise InputError(f"{path}: a header but no rows of values. Check the file.")
    n_settings = _count_settings_rows(rows, pattern)
    indices = indices[n_settings:]
    rows = rows[n_settings:]
    for position, cells in enumerate(rows):
        if pattern.is_data(cells):
            return indices[_include_faulty_rows(rows, position, pattern)]
    raise InputError(f"{path}: no rows of numbers were found. Check the path.")


def _count_settings_rows(rows: list[list[str]], pattern: RowPattern) -> int:
    """Return the number of rows above the first header, if that header names every column.

    Those rows hold settings such as "Run,3,4", which may look like data.
    """
    for position, cells in enumerate(rows[:_MAX_SETTINGS_LINES]):
        if pattern.is_header(cells):
            if pattern.width > 1 and not any(map(is_missing, cells[: pattern.width])):
                return position
            break
    return 0


def _include_faulty_rows(rows: list[list[str]], first_good_row: int, pattern: RowPattern) -> int:
    """Return the position at which the data start, counting faulty rows above the first good one.

    Faulty or empty rows under the header are data. Taken for titles, they would be lost silently.
    """
    start = first_good_row
    while start > 0 and pattern.may_be_faulty_data(rows[start - 1]):
        start -= 1
    under_header = start > 0 and pattern.is_header(rows[start - 1])
    all_empty = all(all(map(is_missing, cells)) for cells in rows[start:first_good_row])
    return start if under_header or all_empty else first_good_row


def find_header(lines: list[Line], pattern: RowPattern, path: Path) -> Header:
    """Return the header among the lines above the data: the last line as wide as the data.

    Among comments it is the one that names the most columns.

    Raises:
        InputError: A line just above the data is neither a header, a comment nor a title.
    """
    rows = [_split_header_line(line, pattern) for _, line in lines]
    candidates = [index for index, cells in enumerate(rows) if _spans_table(cells, pattern)]
    # A comment serves as the header only where no other line does.
    plain = [index for index in candidates if not is_comment(lines[index][1])]
    candidates = plain or _best_comment(candidates, rows, pattern)
    if not candidates:
        if lines:
            _check_title(lines[-1], rows[-1], pattern, path)
        return Header(len(lines), [], [])
    last = candidates[-1]
    for (number, line), cells in zip(lines[last + 1 :], rows[last + 1 :], strict=True):
        if not is_comment(line):
            raise cell_count_error(path, number, filled_width(cells), pattern.width)
    return _with_unit_row(rows, last, pattern)


def _best_comment(candidates: list[int], rows: list[list[str]], pattern: RowPattern) -> list[int]:
    """Return the comment that names the columns best, or its row of units; none if all are prose.

    Of equally good ones the last is taken.
    """
    if pattern.delimiter == WHITESPACE:
        candidates = [index for index in candidates if not _is_prose(rows[index])]
    if not candidates:
        return []
    best = max(reversed(candidates), key=lambda index: _count_names(rows[index]))
    has_units = best + 1 in candidates and _gives_units(rows[best + 1], rows[best])
    return [best + 1 if has_units else best]


def _with_unit_row(rows: list[list[str]], last: int, pattern: RowPattern) -> Header:
    """Return the header that ends with row `last`, which may hold names, units or neither."""
    above = rows[last - 1] if last > 0 and len(rows[last - 1]) >= pattern.width else []
    if above and _gives_units(rows[last], above):
        return Header(last - 1, above, rows[last])
    if above and _is_unit_row(above) and not any(map(is_value, above)):
        names = rows[last - 2] if last > 1 and len(rows[last - 2]) >= pattern.width else []
        # Loggers write a third row, such as each sensor's type, under the names and the units.
        if _count_names(names) > _count_names(rows[last]):
            return Header(last - 2, names, above)
        if all(is_unit(cell) for cell in above if cell not in ("", "-")):
            return Header(last - 1, rows[last], above)
    return Header(last, rows[last], [])


def _gives_units(cells: list[str], names: list[str]) -> bool:
    """Return whether a row holds the units of the row above, although some may be unknown."""
    if _is_unit_row(cells):
        return True
    is_timed = any(
        TIME.is_called(name) and _CLOCK_UNIT.fullmatch(cell)
        for name, cell in zip(names, cells, strict=False)
    )
    return is_timed and not any(map(is_value, names))


def _count_names(cells: list[str]) -> int:
    """Return how many cells are known names of columns, or have a unit in brackets."""
    count = 0
    for cell in cells:
        name, unit = split_header(cell)
        is_known = not is_unit(name) and any(each.is_called(name) for each in _COMMON_COLUMNS)
        count += is_known or bool(name and is_unit(unit) and cell.endswith((")", "]")))
    return count


def _is_prose(cells: list[str]) -> bool:
    """Return whether words are a sentence that happens to have as many as the table has columns."""
    return any(cell.lower() in _PROSE_WORDS for cell in cells[1:-1])


def _check_title(line: Line, cells: list[str], pattern: RowPattern, path: Path) -> None:
    """Raise InputError if a supposed title looks like a row or a header of the wrong width."""
    number, text = line
    if is_comment(text):
        return
    n_cells = filled_width(cells)
    if is_value(cells[0]) or (n_cells > 1 and pattern.delimiter != WHITESPACE):
        raise cell_count_error(path, number, n_cells, pattern.width)


def _spans_table(cells: list[str], pattern: RowPattern) -> bool:
    """Return whether a row has the width of a header or of a row of units."""
    n_cells = filled_width(cells)
    if n_cells == pattern.width:
        return True
    # A header may also name empty columns at the right. Between spaces, such a line is a title.
    if n_cells > pattern.width and pattern.delimiter != WHITESPACE:
        return True
    return len(cells) >= pattern.width and _is_unit_row(cells)


def _split_header_line(line: str, pattern: RowPattern) -> list[str]:
    """Return the cells of a possible header, as many as the data have if that can be done."""
    if comment := COMMENT_START.match(line):
        line = line[comment.end() :]
    cells = split_cells(line, pattern.delimiter)
    if pattern.delimiter == WHITESPACE and pattern.width > 1:
        # Names may be listed with commas over values that have only spaces between them.
        for delimiter in ",;":
            listed = split_cells(line, delimiter)
            if len(listed) == pattern.width and _count_names(listed):
                return listed
    if pattern.delimiter != WHITESPACE or len(cells) == pattern.width:
        return cells
    if pattern.width == 1:
        return [line.strip().strip('"')]
    # Between spaces, a unit belongs to the name before it, and a name may be several words.
    words: list[str] = _WORD_WITH_UNIT.findall(line)
    splits = [words, _WIDE_GAP.split(line.strip()), _GAP_AFTER_UNIT.split(line.strip())]
    if words and words[0].lower() == "date":
        splits.append(words[1:])  # In the data, a date and its time form one cell.
    return next((split for split in splits if len(split) == pattern.width), cells)


def _is_unit_row(cells: list[str]) -> bool:
    """Return whether more than half the filled cells are units. In the header `f,S`, half are."""
    n_units = sum(bool(_OTHER_UNIT.fullmatch(cell)) or is_unit(cell) for cell in cells)
    n_filled = sum(cell not in ("", "-") for cell in cells)
    return n_units > n_filled / 2
