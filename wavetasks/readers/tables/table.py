"""Read a text table and give its columns by name, as text or as numbers in a chosen unit.

This one reader serves spectra, time series, points, cases and transfer functions.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page, decode, read_bytes
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.cells import (
    decimal_mark,
    is_missing,
    may_group_thousands,
    parse_number,
)
from wavetasks.readers.tables.dialect import split_table
from wavetasks.readers.tables.loggers import as_plain_table
from wavetasks.readers.tables.workbook import SHEET_DELIMITER, is_workbook, sheet_text
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.records import REMARK, ROW_NUMBER
from wavetasks.readers.vocabulary.units import parse_unit, split_header, unit_factor
from wavetasks.readers.vocabulary.waves import FREQUENCIES

# A column's position, its name, or several names in order of preference.
ColumnKey = int | str | Sequence[str]

# The characters of a cell, and of a whole header line, that a message quotes.
_MAX_QUOTED_CELL = 40
_MAX_QUOTED_HEADERS = 200


@dataclass(frozen=True, eq=False)
class Table:
    """The cells of a table as text, in the order of its file.

    Headers, names and units have one entry for each column, empty where the file gives none.
    """

    path: Path
    headers: list[str]  # as written
    names: list[str]  # the headers without their units
    units: list[str]  # known units are in their standard spelling
    cells: Array  # shape (row, column)
    line_numbers: Ints  # shape (row,)
    preamble: list[str]  # titles and comments above the header
    delimiter: str
    legacy: bool  # read as Windows-1252, so letters beyond ASCII may be wrong

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.line_numbers)

    @property
    def n_columns(self) -> int:
        """The number of columns."""
        return len(self.names)

    @property
    def has_header(self) -> bool:
        """Whether any column has a header."""
        return any(self.headers)

    def describe_row(self, row: int) -> str:
        """Return the file and line of a row, for a message."""
        return f"{self.path}, line {self.line_numbers[row]}"

    def describe_column(self, column: int) -> str:
        """Return the header of a column, or failing that its number, for a message."""
        header = self.headers[column]
        return f"column '{header}'" if header else f"column {column + 1}"

    def describe_headers(self) -> str:
        """Return a list of the headers, for a message."""
        return ", ".join(self.headers)[:_MAX_QUOTED_HEADERS] if self.has_header else "no header"

    def find(self, key: ColumnKey) -> int | None:
        """Return the position of a column, or None if there is no such column.

        Names are compared after `normalize_name`, with whole headers first and then with headers
        less their units. A name that matches several columns raises InputError.
        """
        if isinstance(key, int):
            return key if 0 <= key < self.n_columns else None
        wanted_names = [key] if isinstance(key, str) else key
        for wanted in map(normalize_name, wanted_names):
            for names in (self.headers, self.names):
                columns = [
                    column for column, name in enumerate(names) if normalize_name(name) == wanted
                ]
                if len(columns) > 1:
                    raise InputError(
                        f"{self.path}: {len(columns)} columns are called "
                        f"'{names[columns[0]]}'. Remove or rename all but one."
                    )
                if columns:
                    return columns[0]
        return None

    def has(self, key: ColumnKey) -> bool:
        """Return whether the table has a column."""
        return self.find(key) is not None

    def column(self, key: ColumnKey) -> int:
        """Return the position of a column, or raise InputError if there is no such column."""
        column = self.find(key)
        if column is not None:
            return column
        if isinstance(key, int):
            wanted = str(key + 1)
        else:
            wanted = repr(key if isinstance(key, str) else key[0])
        raise InputError(
            f"{self.path}: no column {wanted} (it has {self.describe_headers()}). Add or name it."
        )

    def text(self, key: ColumnKey) -> list[str]:
        """Return the cells of a column as text."""
        words: list[str] = self.cells[:, self.column(key)].tolist()
        if self.legacy:
            for row, word in enumerate(words):
                check_code_page(word, self.describe_row(row))
        return words

    def numbers(self, key: ColumnKey, unit: str | None = None, *, gaps: bool = False) -> Floats:
        """Return a column as real numbers; shape (row,).

        Args:
            key: The column.
            unit: A key of `units.UNIT_FACTORS`, to convert to from the unit in the header.
            gaps: Whether an empty cell or a word such as NaN is allowed, and gives NaN.

        Raises:
            InputError: The column is absent, a cell is not a number, or the unit does not fit.
        """
        column = self.column(key)
        values = self._parse_plain_numbers(self.cells[:, column])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            if not (gaps and is_missing(self.cells[row, column])):
                values[row] = self._number_at(row, column)
        if unit:
            return values * self._unit_factor(unit, self.units[column], column)
        return values

    def shares(self, key: ColumnKey, *, gaps: bool = False) -> Floats:
        """Return a column as `numbers` does, but with cells such as `12%` as 0.12."""
        column = self.column(key)
        is_percent = np.strings.endswith(self.cells[:, column], "%")
        if not is_percent.any():
            return self.numbers(column, gaps=gaps)
        cells = self.cells.copy()
        cells[:, column] = np.strings.rstrip(cells[:, column], "% \xa0\u202f")
        values = replace(self, cells=cells).numbers(column, gaps=gaps)
        if (plain := ~is_percent & (np.nan_to_num(values) != 0)).any():
            raise InputError(
                f"{self.describe_row(int(plain.argmax()))}: a plain number stands among "
                "percentages. Write all of them with %, or none."
            )
        return values / 100

    def is_row_number(self, column: int) -> bool:
        """Return whether a column numbers the rows: whole numbers, under a name such as `index`.

        Without a header it must be the first, beside columns that have one, as pandas writes it.
        """
        is_index = column == 0 and not self.headers[0] and self.has_header
        if not (is_index or ROW_NUMBER.is_called(self.names[column])):
            return False
        cells = self.cells[:, column]
        return bool(np.strings.isdecimal(cells).all()) and len(set(cells.tolist())) == len(cells)

    def record_use(self, column: int, meaning: str) -> None:
        """Record in the file's reading what a column was taken for."""
        reading_of(self.path).used[self._label(column)] = meaning

    def leave_out(self, columns: Iterable[int]) -> None:
        """Record in the file's reading that columns were not used, unless empty or remarks."""
        for column in columns:
            is_empty = all(map(is_missing, self.cells[:, column]))
            if not is_empty and not REMARK.is_called(self.names[column]):
                reading_of(self.path).leave_out(self._label(column))

    def _label(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def number(self, text: str, place: str) -> float:
        """Return any text of this table, such as a header, as a finite number.

        `place` says where the text is, for the InputError that any other text raises.
        """
        if is_missing(text):
            raise InputError(f"{place}: the value is missing. Fill it in, or remove the line.")
        quoted = text[:_MAX_QUOTED_CELL]
        try:
            value = parse_number(text, self._decimal_marks)
        except ValueError as error:
            raise InputError(f"{place}: {quoted!r} {error}.") from None
        if not np.isfinite(value):
            raise InputError(f"{place}: {quoted!r} is out of range. Correct this line.")
        return value

    def complexes(self, key: ColumnKey) -> Complexes:
        """Return a column of cells such as `(1.5-2j)`, `1.5-2i` or `1.5` as complex numbers."""
        column = self.column(key)
        values = np.empty(len(self), complex)
        for row, cell in enumerate(self.cells[:, column].tolist()):
            try:
                values[row] = complex(cell.replace(" ", "").replace("i", "j").replace(",", "."))
            except ValueError:
                values[row] = np.nan
            # Real and faulty cells take the usual route, which checks marks and words the error.
            if not np.isfinite(values[row]) or not re.search("[ij]", cell):
                values[row] = self._number_at(row, column)
        return values

    def frequency_column(self) -> tuple[int, str] | None:
        """Return the position and unit of the column of frequencies or periods, if there is one."""
        for quantity in FREQUENCIES:
            column = self.find(quantity.synonyms)
            if column is not None:
                return column, self.units[column] or quantity.unit
        for column, unit in enumerate(self.units):
            if unit in ("hz", "rad/s"):
                return column, unit
        return None

    def frequency(self, key: ColumnKey | None = None, unit: str = "hz") -> Floats:
        """Return the frequency of each row in Hz, from a column in Hz, in rad/s or of periods.

        Args:
            key: The column. By default it is found by its header.
            unit: "hz", "rad/s" or "s": the unit of column `key` if its header gives none.

        Raises:
            InputError: There is no such column, a frequency is negative or a period not positive.
        """
        if key is not None:
            column = self.column(key)
            unit = self.units[column] or unit
        elif column_and_unit := self.frequency_column():
            column, unit = column_and_unit
        else:
            raise InputError(
                f"{self.path}: no column of frequencies. Head one 'frequency (Hz)', "
                "'omega (rad/s)' or 'period (s)'."
            )
        values = self.numbers(column)
        are_periods = unit == "s"
        invalid = values <= 0 if are_periods else values < 0
        if invalid.any():
            row = int(invalid.argmax())
            raise InputError(
                f"{self.describe_row(row)}: {values[row]:g} is not a frequency or period. "
                "Remove the line."
            )
        if are_periods:
            return 1 / values
        return values * self._unit_factor("hz", unit, column)

    def _number_at(self, row: int, column: int) -> float:
        """Return one cell as a finite number, or raise InputError."""
        place = f"{self.describe_row(row)}, {self.describe_column(column)}"
        return self.number(self.cells[row, column], place)

    def _unit_factor(self, target: str, unit: str, column: int) -> float:
        """Return the factor from `unit` to `target`, naming the column in any error."""
        return unit_factor(target, unit, f"{self.path}, {self.describe_column(column)}")

    def _cells_containing(self, text: str) -> Array:
        """Return the cells that contain a text, as a flat array."""
        cells: Array = self.cells[np.strings.find(self.cells, text) >= 0]
        return cells

    @cached_property
    def _decimal_marks(self) -> str:
        """The decimal marks that the table uses: ".", ",", both, or "" if that is in doubt."""
        marks = ""
        for mark in ".,":
            if any(decimal_mark(cell) == mark for cell in self._cells_containing(mark)):
                marks += mark
        if marks:
            return marks
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        mark = "," if self.delimiter == ";" and len(self._cells_containing(",")) else "."
        if self.delimiter != "," and len(self._cells_containing(mark)):
            is_foreign = self.delimiter == ";" and mark == "."
            if any(may_group_thousands(cells, mark, is_foreign) for cells in self.cells.T):
                return ""
        return mark

    def _parse_plain_numbers(self, cells: Array) -> Floats:
        """Return the plain numbers of a column in one fast step, with NaN for all other cells."""
        values = np.full(len(cells), np.nan)
        if len(self._decimal_marks) == 1:
            plain = np.strings.strip(cells, f"0123456789+-eE{self._decimal_marks}") == ""
            plain &= (cells != "") & (cells != "-") & (cells != "--")
            with suppress(ValueError), np.errstate(over="ignore"):
                values[plain] = np.strings.replace(cells[plain], ",", ".").astype(float)
        return values


class TableText(NamedTuple):
    """The text of a file or of a sheet, before its table is located."""

    text: str
    delimiter: str | None  # None if it is yet to be detected
    legacy: bool  # read as Windows-1252


def read_table(path: Path) -> Table:
    """Return the table in a workbook, or in a text file of any encoding and dialect.

    Titles and comments may stand above the header, and a row of units under it.

    Raises:
        InputError: The file cannot be read, holds no table, or has a row that does not fit.
    """
    return parse_table(read_table_text(path), path)


def read_table_text(path: Path) -> TableText:
    """Return the text of a file, or of the sheet of a workbook."""
    refuse_foreign_format(path)
    if is_workbook(path):
        return TableText(sheet_text(path), SHEET_DELIMITER, legacy=False)
    decoded = decode(read_bytes(path), path)
    return TableText(as_plain_table(decoded.text, path), None, decoded.legacy)


def parse_table(source: TableText, path: Path) -> Table:
    """Return the table in a text that has been read already."""
    raw = split_table(source.text, path, source.delimiter)
    names = []
    units = []
    for header, unit_cell in zip(raw.headers, raw.unit_row, strict=True):
        name, header_unit = split_header(header)
        names.append(name)
        units.append(parse_unit(unit_cell) or header_unit)
    return Table(
        path=path,
        headers=raw.headers,
        names=names,
        units=units,
        cells=raw.cells,
        line_numbers=raw.line_numbers,
        preamble=raw.preamble,
        delimiter=raw.delimiter,
        legacy=source.legacy,
    )
