"""Locate a table in a text: its delimiter, its header, and its rows among titles and comments."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Ints
from wavetasks.errors import InputError
from wavetasks.readers.tables.delimiter import detect_delimiter
from wavetasks.readers.tables.header import RowPattern, find_first_row, find_header
from wavetasks.readers.tables.lines import (
    COMMENT_START,
    MAX_CELLS,
    Line,
    cell_count_error,
    content_lines,
    filled_width,
    is_comment,
    split_cells,
)

_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)  # Excel's optional first line
_DIGIT = re.compile(r"\d")
_TOTAL_LABELS = ("total", "totals", "grand total", "sum", "average")
_SAMPLE_SIZE = 60  # about this many lines decide the dialect
# Rows are packed in batches, because a Python string takes four times the memory of an array cell.
_BATCH_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class RawTable:
    """The parts of a table as text, before names, units and numbers are interpreted."""

    delimiter: str
    preamble: list[str]  # the lines above the header
    headers: list[str]  # one for each column; empty texts if there is no header
    unit_row: list[str]  # likewise
    cells: Array  # text; shape (row, column)
    line_numbers: Ints  # shape (row,)


def split_table(text: str, path: Path, delimiter: str | None = None) -> RawTable:
    """Return the preamble, header and cells of the table in a text.

    The delimiter is detected unless it is given.

    Raises:
        InputError: The text holds no table, is too large, or has a row that does not fit.
    """
    lines = content_lines(text, path)
    declared = _DECLARED_DELIMITER.fullmatch(lines[0][1].strip(" "))
    if declared:
        lines = lines[1:]
    sample = _sample_data_lines(lines, path)
    delimiter = delimiter or (declared[1] if declared else detect_delimiter(sample, lines, path))
    pattern = RowPattern.from_sample(sample, delimiter)

    first_row = find_first_row(lines, pattern, path)
    header = find_header(lines[:first_row], pattern, path)
    width = filled_width(header.cells) if header.cells else pattern.width
    headers = _pad_or_cut(header.cells, width)

    cells, line_numbers = _read_rows(lines[first_row:], pattern, headers, path)
    if cells[-1, 0].lower().rstrip(":") in _TOTAL_LABELS:
        raise InputError(
            f"{path}, line {line_numbers[-1]}: a row of totals is not data. Remove it."
        )
    return RawTable(
        delimiter=delimiter,
        preamble=[line for _, line in lines[: header.position]],
        headers=headers,
        unit_row=_pad_or_cut(header.unit_row, width),
        cells=cells,
        line_numbers=line_numbers,
    )


def _sample_data_lines(lines: list[Line], path: Path) -> list[str]:
    """Return some lines that are likely to be data, even if titles outnumber the rows.

    They are spread over the second half of what follows the titles, which are taken to end at the
    last line near the top that has no digit.
    """
    texts = [line for _, line in lines if not is_comment(line)]
    if not texts:
        raise InputError(f"{path}: holds no rows. Check the path.")
    titles = [index for index, line in enumerate(texts[:_SAMPLE_SIZE]) if not _DIGIT.search(line)]
    if titles and titles[-1] + 1 < len(texts):
        texts = texts[titles[-1] + 1 :]
    second_half = texts[len(texts) // 2 :]
    sample = second_half[:: max(1, len(second_half) // _SAMPLE_SIZE)]
    return [line for line in sample if _DIGIT.search(line)] or sample


def _pad_or_cut(cells: list[str], width: int) -> list[str]:
    """Return exactly `width` cells, adding empty ones if need be."""
    return (cells + [""] * width)[:width]


def _read_rows(
    lines: list[Line], pattern: RowPattern, headers: list[str], path: Path
) -> tuple[Array, Ints]:
    """Return the cells of the data, shape (row, column), and the line number of each row."""
    width = len(headers)
    if len(lines) * width > MAX_CELLS:
        raise InputError(f"{path}: more than the limit of {MAX_CELLS:,} cells. Split it.")
    line_numbers = []
    batches = []
    for start in range(0, len(lines), _BATCH_ROWS):
        rows = []
        for number, line in lines[start : start + _BATCH_ROWS]:
            cells = _split_row(number, line, pattern, width, path)
            # Files that were joined end to end repeat their header.
            if cells is not None and cells != headers:
                rows.append(cells)
                line_numbers.append(number)
        batches.append(np.array(rows, np.dtypes.StringDType()).reshape(-1, width))
    if not line_numbers:
        raise InputError(f"{path}: a header but no rows of values. Check the file.")
    return np.concatenate(batches), np.array(line_numbers)


def _split_row(
    number: int, line: str, pattern: RowPattern, width: int, path: Path
) -> list[str] | None:
    """Return the `width` cells of a line of data, or None for a comment."""
    cells = split_cells(line, pattern.delimiter)
    if comment := COMMENT_START.match(line):
        rows_start_with_names = 0 not in pattern.value_columns
        text_touches_sign = bool(line[comment.end() :][:1].strip())  # as in "#3,10,20"
        if rows_start_with_names and len(cells) == width and text_touches_sign:
            raise InputError(
                f"{path}, line {number}: {cells[0]!r} may be a name or start a comment. "
                f"Put a name in quotes, or a space after the {comment['sign']}."
            )
        return None
    if len(cells) < width or any(cells[width:]):
        raise cell_count_error(path, number, filled_width(cells), width)
    return cells[:width]
