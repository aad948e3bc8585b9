"""Finds the table in a text: its delimiter, its header, and its rows among titles and comments."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Ints
from wavetasks.errors import InputError
from wavetasks.readers.tables.cells import CLOCK, DATE, SHEET_ERROR, is_missing, is_number, is_value
from wavetasks.readers.tables.units import is_unit

Line = tuple[int, str]

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)
_COMMENT = re.compile(rf"\s*(?!{SHEET_ERROR.pattern})(?P<sign>#|%|!|//)+")
_RULE = re.compile(r"(?=.*[-=_*]{3})[-=_*+|:,;\s]*|(?=.*[,;\t])[-,;\s]*")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|[kM]?(N|Nm|N m|Pa|W|V)|m?bar|dbar|kg|%|\w+/s\^?[2²]?")
_WIDE_GAPS = (r"\s{2,}|\t", r"(?<=[)\]])\s+")
_DIGIT = re.compile(r"\d")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average")
_SAMPLE = 60
_MAX_LINES = 5_000_000
_MAX_CELLS = 30_000_000
_MAX_LINE_LENGTH = 100_000
_MAX_PREAMBLE = 1000


@dataclass(frozen=True, eq=False)
class Sheet:
    delimiter: str
    preamble: list[str]  # the lines above the header
    headers: list[str]  # empty texts if there is no header
    unit_row: list[str]
    cells: Array  # text, as (row, column)
    lines: Ints


def find_sheet(text: str, path: Path) -> Sheet:
    lines = _filled_lines(text, path)
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)
    lines = lines[1:] if declared else lines
    plain = [line for line in lines if not _COMMENT.match(line[1])]
    if not plain:
        raise InputError(f"{path}: holds no rows. Check the path.")
    sample = _sample([line for _, line in plain])
    delimiter = declared[1] if declared else _delimiter(sample, lines, path)
    rows = [_split(line, delimiter) for line in sample]
    start = _first_row(lines, delimiter, rows, path)
    top, headers, unit_row = _heading(lines[:start], delimiter, rows, path)
    width = max(len(_trimmed(headers)), 0 if headers else _usual_width(rows))
    headers, unit_row = ([*each, *[""] * width][:width] for each in (headers, unit_row))
    cells, numbers = _body(lines[start:], delimiter, headers, rows, path)
    if cells[-1, 0].lower().rstrip(":") in _SUMMARIES:
        raise InputError(f"{path}, line {numbers[-1]}: a row of totals is no data. Remove it.")
    return Sheet(delimiter, [line for _, line in lines[:top]], headers, unit_row, cells, numbers)


def _sample(lines: list[str]) -> list[str]:
    """Lines that are likely to be data, although titles may outnumber the rows of a short table."""
    wordy = [at for at, line in enumerate(lines[:_SAMPLE]) if not _DIGIT.search(line)]
    later = lines[wordy[-1] + 1 :] if wordy and wordy[-1] + 1 < len(lines) else lines
    later = later[len(later) // 2 :]
    sample = later[:: max(1, len(later) // _SAMPLE)]
    return [line for line in sample if _DIGIT.search(line)] or sample


def _filled_lines(text: str, path: Path) -> list[Line]:
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"{path}: more than the limit of {_MAX_LINES:,} lines. Split it.")
    numbered = enumerate(text.split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"\xa0')]
    if not lines:
        raise InputError(f"{path}: the file is empty. Check the path.")
    for number, line in lines:
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(f"{path}, line {number}: too long for a table. Check the path.")
    return [line for line in lines if not _RULE.fullmatch(line[1][:200])] or lines


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter != _SPACES:
        quoted = '"' in line
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True) if quoted else None
        return [cell.strip() for cell in (next(reader) if reader else line.split(delimiter))]
    words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
    if len(words) > 1 and ":" in words[1] and DATE.fullmatch(words[0]) and CLOCK.match(words[1]):
        return [f"{words[0]} {words[1]}", *words[2:]]
    return words


def _split_heading(line: str, delimiter: str, width: int) -> list[str]:
    line = line[match.end() :] if (match := _COMMENT.match(line)) else line
    cells = _split(line, delimiter)
    if delimiter != _SPACES or len(cells) == width:
        return cells
    if width == 1:
        return [line.strip().strip('"')]
    # Between spaces, a unit belongs to the name before it, and a name may be several words.
    with_units = re.findall(r"\S+(?:\s+(?:\[[^\]]*\]|\([^)]*\)))?", line)
    joined = with_units[1:] if with_units[:1] and with_units[0].lower() == "date" else []
    ways = (with_units, *(re.split(gap, line.strip()) for gap in _WIDE_GAPS), joined)
    return next((way for way in ways if len(way) == width), cells)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _usual_width(rows: list[list[str]]) -> int:
    usual = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    return max(len(_trimmed(row)) for row in rows if len(row) == usual)


def _delimiter(sample: list[str], lines: list[Line], path: Path) -> str:
    """The one under which the largest share of the cells are values."""

    def merit(delimiter: str) -> tuple[float, bool]:
        rows = [_trimmed(_split(line, delimiter)) for line in sample]
        cells = [cell for row in rows for cell in row if not is_missing(cell)]
        splits = 2 * sum(delimiter in line for line in sample) >= len(sample)
        if delimiter != _SPACES and not splits:
            return -1, False
        return sum(map(is_value, cells)) / max(1, len(cells)), delimiter != _SPACES

    best = max(_DELIMITERS, key=merit)
    if best == _SPACES:
        # Names with spaces or numbers in them can outvote a delimiter that every line has.
        marks = [each for each in "\t;|" if all(each in line for line in sample)]
        commas = all(re.search(r"[^\d\s],|,[^\d]|,\d+[,.]", line) for line in sample)
        return marks[0] if marks else "," if commas else best
    if best == "," and all(_has_decimal_commas(line) for line in sample):
        # "0,5 a 1,5" splits as well at its commas, so the header decides.
        count = sample[0].count(",")
        heads = (line for _, line in lines[:_SAMPLE] if not _has_decimal_commas(line))
        return "," if any(line.count(",") == count for line in heads) else _SPACES
    if best == "," and all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE].\d+)?)?\s*", x) for x in sample):
        above = [line for _, line in lines[:_MAX_PREAMBLE] if re.search("[A-Za-z]", line)]
        above = [line for line in above if not is_number(line.strip()) and not is_missing(line)]
        if not above:
            raise InputError(
                f"{path}: '{sample[0].strip()}' may be two columns, or one with a decimal comma. "
                "Add a header."
            )
        return "," if "," in above[-1] else _SPACES
    return best


def _has_decimal_commas(line: str) -> bool:
    words = _split(line, _SPACES)
    return len(words) > 1 and "," in line and all(is_number(word) for word in words if "," in word)


def _value_columns(rows: list[list[str]]) -> list[int]:
    def mostly_values(column: int) -> bool:
        cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
        return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells)

    return [column for column in range(_usual_width(rows)) if mostly_values(column)]


def _first_row(lines: list[Line], delimiter: str, rows: list[list[str]], path: Path) -> int:
    """The place in `lines` of the first row of data."""
    columns, width = _value_columns(rows), _usual_width(rows)
    has_corner = all(row[0] for row in rows)
    top = [
        (index, _split(line, delimiter))
        for index, (_, line) in enumerate(lines[:_MAX_PREAMBLE])
        if not _COMMENT.match(line)
    ]
    if not columns:  # nothing but words, under a header
        full = [index for index, cells in top if len(_trimmed(cells)) >= width]
        if full and full[0] + 1 < len(lines):
            return full[0] + 1
        raise InputError(f"{path}: a header but no rows of values. Check the file.")

    def values_in(cells: list[str]) -> int:
        return sum(is_value(cells[column]) for column in columns if column < len(cells))

    def is_header(cells: list[str]) -> bool:
        return len(_trimmed(cells)) >= width and not any(map(is_value, cells))

    # Settings above the header, such as "Run,3,4", may look like rows.
    head = next((at for at, (_, cells) in enumerate(top[:20]) if is_header(cells)), 0)
    named = width > 1 and top[head:] and not any(map(is_missing, top[head][1][:width]))
    top = top[head:] if named else top
    for place, (_, cells) in enumerate(top):
        fits = len(cells) > columns[-1] and all(
            is_value(cells[column]) or is_missing(cells[column]) for column in columns
        )
        # An empty corner marks the header of a matrix, whose names are numbers.
        if fits and values_in(cells) and (cells[0] or not has_corner or 0 not in columns):
            # Flawed or empty rows between the header and this one are data, and not titles.
            above = place
            while above and _like_data(top[above - 1][1], values_in(top[above - 1][1])):
                above -= 1
            under_header = above and is_header(top[above - 1][1])
            empty = all(all(map(is_missing, cells)) for _, cells in top[above:place])
            return top[above if under_header or empty else place][0]
    raise InputError(f"{path}: no rows of numbers were found. Check the path.")


def _like_data(cells: list[str], values: int) -> bool:
    gaps = all(map(is_missing, cells)) and not any(map(is_unit, cells))
    return gaps or values > 0 or bool(re.match(r"[+-]?\.?\d", cells[0]) and len(cells) == 1)


def _heading(
    above: list[Line], delimiter: str, rows: list[list[str]], path: Path
) -> tuple[int, list[str], list[str]]:
    """Where the header is, its cells, and those of a row of units under it."""
    width = _usual_width(rows)
    split = [_split_heading(line, delimiter, width) for _, line in above]
    wide = [
        index
        for index, cells in enumerate(split)
        if len(_trimmed(cells)) == width
        or (len(_trimmed(cells)) > width and delimiter != _SPACES)
        or (len(cells) >= width and _is_unit_row(cells))
    ]
    # A comment serves as the header only where no other line does.
    wide = [index for index in wide if not _COMMENT.match(above[index][1])] or wide
    for index in range(wide[-1] + 1 if wide else 0, len(above)):
        number, line = above[index]
        if not _COMMENT.match(line) and (wide or index == len(above) - 1):
            count = len(_trimmed(split[index]))
            if wide or is_value(split[index][0]) or (count > 1 and delimiter != _SPACES):
                raise _ragged(path, number, count, width)
    if not wide:
        return len(above), [], []
    last = wide[-1]
    if last and _is_unit_row(split[last]) and len(split[last - 1]) >= width:
        return last - 1, split[last - 1], split[last]
    return last, split[last], []


def _is_unit_row(cells: list[str]) -> bool:
    """Most of it must be units, because `f,S` is a header."""
    units = sum(bool(_OTHER_UNIT.fullmatch(cell)) or is_unit(cell) for cell in cells)
    return 2 * units > sum(cell not in ("", "-") for cell in cells)


def _ragged(path: Path, number: int, count: int, width: int) -> InputError:
    hint = " With decimal commas, separate cells by semicolons." if count > width else ""
    return InputError(
        f"{path}, line {number}: {count} cells, where the table has {width}. "
        f"Mend or remove the line.{hint}"
    )


def _body(
    lines: list[Line], delimiter: str, headers: list[str], sample: list[list[str]], path: Path
) -> tuple[Array, Ints]:
    width, named_rows = len(headers), 0 not in _value_columns(sample)
    if len(lines) * width > _MAX_CELLS:
        raise InputError(f"{path}: more than the limit of {_MAX_CELLS:,} cells. Split it.")
    numbers, parts, remaining = [], [], iter(lines)
    # In batches, because a Python string takes four times the memory of a cell in an array.
    while batch := list(islice(remaining, 10_000)):
        rows = []
        for number, line in batch:
            cells = _split(line, delimiter)
            if comment := _COMMENT.match(line):
                if named_rows and len(cells) == width and line[comment.end() :][:1].strip():
                    raise InputError(
                        f"{path}, line {number}: {cells[0]!r} may be a name or start a comment. "
                        f"Put a name in quotes, or a space after the {comment['sign']}."
                    )
            elif len(cells) < width or any(cells[width:]):
                raise _ragged(path, number, len(_trimmed(cells)), width)
            elif cells[:width] != headers:  # joined files repeat their header
                rows.append(cells[:width])
                numbers.append(number)
        parts.append(np.array(rows, np.dtypes.StringDType()).reshape(-1, width))
    if not numbers:
        raise InputError(f"{path}: a header but no rows of values. Check the file.")
    return np.concatenate(parts), np.array(numbers)
