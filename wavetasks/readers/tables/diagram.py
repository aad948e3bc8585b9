"""Find a diagram in a file: a matrix of weights with classes along its top and down its side.

People put labels, totals and notes all round such a matrix, so it is looked for by its shape and
not by a header. What the axes mean is left to the caller.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.bins import Bin, parse_bin
from wavetasks.readers.tables.cells import SPREADSHEET_ERROR, is_missing, is_number
from wavetasks.readers.tables.lines import (
    COMMENT_START,
    WHITESPACE,
    Line,
    cell_count_error,
    content_lines,
    filled_width,
    is_comment,
    split_cells,
)
from wavetasks.readers.tables.table import Table, TableText

_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_TOTAL = re.compile(r"(?:\w+ )?(?:totals?|sum|summe|all|\u03c3)\b.*|∑", re.IGNORECASE)
_HEIGHT_SYMBOL = re.compile("h[sm]|height", re.IGNORECASE)
_PERIOD_SYMBOL = re.compile("t[pzem01]|period", re.IGNORECASE)
_MAX_TITLE_LINES = 100
_MAX_CLASSES = 2000  # along the top
_TOTAL_TOLERANCE = 0.02  # chosen: the share by which totals may differ from rounded cells' sums

Rows = list[list[str]]


@dataclass(frozen=True, eq=False)
class Diagram:
    """A matrix of weights, its classes, and the words around it."""

    down: list[Bin]
    across: list[Bin]
    weights: Floats  # shape (down, across); 0 in empty cells
    corner: str
    above: str  # the words over the classes along the top
    beside: str  # the words over or left of the classes down the side
    titles: str


def find_diagram(source: TableText, path: Path) -> Diagram | None:
    """Return the diagram in a text, or None if the text has another shape.

    Raises:
        InputError: There are several diagrams, or a cell is neither a weight nor a total.
    """
    lines = content_lines(source.text, path)
    for delimiter in [source.delimiter] if source.delimiter else _DELIMITERS:
        head = [_split(line, delimiter) for _, line in lines[:_MAX_TITLE_LINES]]
        for top in range(len(head) - 1):
            columns = _class_columns(head[top])
            if not columns or not _has_rows_below(head, lines, top, columns.start - 1):
                continue
            # A title such as "Run 3" has the shape of a top row too.
            among_comments = is_comment(lines[top][1]) or is_comment(lines[top + 1][1])
            may_be_title = len(columns) == 1 or among_comments or delimiter == WHITESPACE
            if may_be_title and not _names_both_axes(head[top][columns.start - 1]):
                continue
            if any(_names_each_column(row, columns) for row in head[:top]):
                return None
            return _read_diagram(lines, delimiter, top, columns, path)
    return None


def _split(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line. Between spaces, the words before the first class are one cell."""
    if comment := COMMENT_START.match(line):
        line = line[comment.end() :]
    cells = split_cells(line, delimiter)
    if delimiter != WHITESPACE:
        return cells
    words = list(takewhile(lambda cell: not parse_bin(cell), cells))
    return [" ".join(words), *cells[len(words) :]] if words else cells


def _class_columns(row: list[str]) -> range:
    """Return the first run of classes in a row, if a corner that is no class stands before it."""
    is_class = [bool(parse_bin(cell)) for cell in row[:_MAX_CLASSES]] + [False]
    if is_class[0] or not any(is_class):
        return range(0)
    start = is_class.index(True)
    return range(start, is_class.index(False, start))


def _names_both_axes(corner: str) -> bool:
    """Return whether a corner has the form of "Hs/Tp", "Tz \\ Hm0" or "Hs Tp"."""
    return bool(_HEIGHT_SYMBOL.search(corner) and _PERIOD_SYMBOL.search(corner))


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _has_rows_below(rows: Rows, lines: list[Line], top: int, side: int) -> bool:
    """Return whether classes run down from the corner, perhaps after a row that names them."""
    below = [rows[index] for index in range(top + 1, len(rows)) if not is_comment(lines[index][1])]
    if (
        below
        and len(below[0]) > side + 1
        and not any(below[0][side + 1 :])
        and not parse_bin(_cell(below[0], side))
    ):
        below = below[1:]
    return bool(below and parse_bin(_cell(below[0], side)) and len(below[0]) > side + 1)


def _names_each_column(row: list[str], columns: range) -> bool:
    """Return whether a row is the header of an ordinary table, with a name over each column."""
    names = {_cell(row, column) for column in columns}
    are_words = all(name and not parse_bin(name) for name in names)
    return are_words and len(names) == len(columns) and (len(columns) > 1 or bool(row[0]))


def _read_diagram(
    lines: list[Line], delimiter: str, top: int, columns: range, path: Path
) -> Diagram:
    """Return the diagram whose classes along the top are in `columns` of line `top`."""
    head = [_split(line, delimiter) for _, line in lines[: top + 1]]
    below = [(n, _split(line, delimiter)) for n, line in lines[top + 1 :] if not is_comment(line)]
    side = columns.start - 1
    side_words = []
    if not parse_bin(_cell(below[0][1], side)):
        side_words = below.pop(0)[1]
    body = list(takewhile(lambda line: parse_bin(_cell(line[1], side)), below))
    for number, row in body:
        if len(row) < columns.stop or (delimiter == WHITESPACE and len(row) > len(head[top])):
            raise cell_count_error(path, number, filled_width(row), columns.stop)
    weights = _read_weights(body, side, columns, delimiter, path)
    _check_right_margin(head[top], body, columns.stop, weights, path)
    _check_bottom_margin(below[len(body) :], columns, weights, path)

    across = [_cell(head[top], column) for column in columns]
    corner = head.pop()[: columns.start]
    lower_across = None
    if head and all(parse_bin(_cell(head[-1], column)) for column in columns) and len(columns) > 1:
        corner += head[-1][: columns.start]
        lower_across = head.pop()[columns.start : columns.stop]
    left = [[row[column] for _, row in body] for column in range(side)]
    lower_down = [cells for cells in left if any(map(parse_bin, cells)) and not _is_index(cells)]
    side_words += [cell for cells in left for cell in cells if not parse_bin(cell)]
    # A line with a number in it, such as "Depth (ft),90", is a title and labels no axis.
    has_labels = head and any(head[-1][columns.start :]) and not any(map(parse_bin, head[-1]))
    over = head.pop() if has_labels else []
    return Diagram(
        down=_classes([row[side] for _, row in body], lower_down, path),
        across=_classes(across, [lower_across] if lower_across else [], path),
        weights=weights,
        corner=_join(corner),
        above=_join(over[columns.start : columns.stop]),
        beside=_join(over[: columns.start] + side_words),
        titles=_join([cell for row in head for cell in row] + over[columns.stop :]),
    )


def _join(cells: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(cell for cell in cells if not is_missing(cell)))


def _is_index(cells: list[str]) -> bool:
    """Return whether cells number the rows from 0, as pandas does."""
    return cells == [str(number) for number in range(len(cells))]


def _classes(labels: list[str], outer: Rows, path: Path) -> list[Bin]:
    """Return the classes of one axis. A second line of numbers must give their lower ends."""
    bins = [each for label in labels if (each := parse_bin(label))]
    if outer:
        lower = [each for label in outer[-1] if (each := parse_bin(label))]
        are_numbers = all(each.low == each.high for each in bins + lower)
        bins = [Bin(a.low, b.high, b.unit) for a, b in zip(lower, bins, strict=False)]
        adjoin = all(a.high == b.low for a, b in pairwise(sorted(bins)))
        are_ends = are_numbers and adjoin and all(each.low < each.high for each in bins)
        if len(outer) > 1 or len(bins) != len(labels) or not are_ends:
            raise InputError(
                f"{path}: an axis of the diagram has two lines of numbers, which are not the two "
                "ends of its classes. Keep one."
            )
    if len(set(bins)) < len(bins):
        raise InputError(
            f"{path}: a class occurs twice in the diagram. Keep one diagram in a file."
        )
    return bins


def _read_weights(
    body: list[tuple[int, list[str]]], side: int, columns: range, delimiter: str, path: Path
) -> Floats:
    """Return the cells as numbers, with 12% as 0.12; shape (row, column)."""
    numbers = [number for number, _ in body for _ in columns]
    # All weights go in one column, so that each helps to tell a decimal mark from thousands.
    cells = [[row[column], row[side]] for _, row in body for column in columns]
    headers = ["weights", "classes"]
    table = Table(
        path=path,
        headers=headers,
        names=headers,
        units=["", ""],
        cells=np.array(cells, np.dtypes.StringDType()),
        line_numbers=np.array(numbers),
        preamble=[],
        delimiter=delimiter,
        legacy=False,
    )
    if errors := [cell for cell, _ in cells if SPREADSHEET_ERROR.fullmatch(cell)]:
        reading_of(path).assume(f"cells that hold {errors[0]} are taken to be empty.")
    return np.nan_to_num(table.shares(0, gaps=True)).reshape(len(body), len(columns))


def _check_right_margin(
    top: list[str], body: list[tuple[int, list[str]]], start: int, weights: Floats, path: Path
) -> None:
    """Account for each column to the right of the weights."""
    for column in range(start, max(len(top), *(len(row) for _, row in body))):
        cells = [_cell(row, column) for _, row in body]
        _check_margin(_cell(top, column), cells, weights.sum(axis=1), f"column {column + 1}", path)


def _check_bottom_margin(
    lines: list[tuple[int, list[str]]], columns: range, weights: Floats, path: Path
) -> None:
    """Account for each line below the weights."""
    for number, row in lines:
        cells = [_cell(row, column) for column in columns]
        label = _cell(row, columns.start - 1) or _join(row[: columns.start])
        _check_margin(label, cells, weights.sum(axis=0), f"line {number}", path)


def _check_margin(label: str, cells: list[str], sums: Floats, place: str, path: Path) -> None:
    """Pass a row or column of totals, record one of other figures, and refuse one of weights."""
    reading = reading_of(path)
    if not any(re.search(r"\d", cell) for cell in cells):
        return
    is_total = bool(_TOTAL.fullmatch(label))
    if (is_total or not label) and _are_totals(cells, sums):
        reading.facts["totals"] = "left out; they agree with the cells"
    elif is_total:
        reading.assume(f"the totals in {place} are not the sums of the cells, which are used.")
    elif not label or re.search(r"\d", label):
        raise InputError(
            f"{path}, {place}: these numbers are neither totals nor part of the diagram. Correct "
            f"the class {label!r}, or remove them. A file or a sheet holds one diagram."
        )
    else:
        reading.leave_out(label)


def _are_totals(cells: list[str], sums: Floats) -> bool:
    """Return whether cells are the sums, or those sums as fractions or percentages of the whole."""
    texts = ["0" if is_missing(cell) else cell.rstrip("% ") for cell in cells]
    if not all(map(is_number, texts)):
        return False
    try:
        totals = np.array([float(text.replace(",", ".")) for text in texts])
    except ValueError:
        return False
    with np.errstate(all="ignore"):
        scales = (1, 0.01, sums.sum(), sums.sum() / 100)
        misfit = min(np.abs(totals * scale - sums).sum() for scale in scales)
        return bool(misfit <= _TOTAL_TOLERANCE * sums.sum())
