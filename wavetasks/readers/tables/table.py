"""The one reader of tables: spectra, records, points, cases and transfer functions."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page, decode, read_bytes
from wavetasks.readers.tables.cells import decimal_mark, is_missing, to_number
from wavetasks.readers.tables.dialect import find_sheet
from wavetasks.readers.tables.units import size_in, split_header, unit_named

# A column: its position, its name, or several names of which it may have any.
Key = int | str | Sequence[str]

# Names of a column of frequencies, by the unit that each implies.
FREQUENCY_NAMES = {
    "hz": ("frequency", "freq", "f", "frequencies", "wave frequency", "hz"),
    "rad/s": ("omega", "w", "ω", "angular frequency", "circular frequency", "rad/s"),
    "s": ("period", "t", "periods", "wave period"),
}


def normalize_name(name: str) -> str:
    """A name without letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name)).casefold()


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as text, in the order of the file. Names and units are empty where it gives none."""

    path: Path
    headers: list[str]  # as written
    names: list[str]  # without their units
    units: list[str]  # known ones in the spelling of `units.SIZES`
    cells: Array  # (row, column)
    lines: Ints  # of each row
    preamble: list[str]  # titles and comments above the header
    delimiter: str
    legacy: bool

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def label(self, column: int) -> str:
        header = self.headers[column]
        return f"column '{header}'" if header else f"column {column + 1}"

    def find(self, key: Key) -> int | None:
        """The position of a column, if there is one. Earlier names go before later ones."""
        if isinstance(key, int):
            return key if 0 <= key < len(self.names) else None
        for wanted in map(normalize_name, [key] if isinstance(key, str) else key):
            for spellings in (self.headers, self.names):
                found = [
                    index for index, name in enumerate(spellings) if normalize_name(name) == wanted
                ]
                if len(found) > 1:
                    raise InputError(
                        f"{self.path}: {len(found)} columns are called "
                        f"'{spellings[found[0]]}'. Remove or rename all but one."
                    )
                if found:
                    return found[0]
        return None

    def column(self, key: Key) -> int:
        if (found := self.find(key)) is None:
            wanted = key + 1 if isinstance(key, int) else key if isinstance(key, str) else key[0]
            has = ", ".join(self.headers)[:200] if any(self.headers) else "no header"
            raise InputError(f"{self.path}: no column {wanted!r} (it has {has}). Add or name it.")
        return found

    def text(self, key: Key) -> list[str]:
        words: list[str] = self.cells[:, self.column(key)].tolist()
        for row, word in enumerate(words if self.legacy else ()):
            check_code_page(word, self.place(row))
        return words

    def numbers(self, key: Key, unit: str | None = None, *, gaps: bool = False) -> Floats:
        """A column, converted to `unit` (a key of `units.SIZES`) from the one in its header.

        With `gaps`, an empty cell or a word such as NaN gives NaN; otherwise it is an error.
        """
        column = self.column(key)
        values = self._quick_numbers(self.cells[:, column])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            cell = self.cells[row, column]
            if not (gaps and is_missing(cell)):
                values[row] = self.number(cell, f"{self.place(row)}, {self.label(column)}")
        where = f"{self.path}, {self.label(column)}"
        return values * size_in(unit, self.units[column], where) if unit else values

    def number(self, cell: str, place: str) -> float:
        """Any text of this table, such as a header, as a number."""
        if is_missing(cell):
            raise InputError(f"{place}: the value is missing. Fill it in, or remove the line.")
        try:
            value = to_number(cell, self._marks)
        except ValueError as error:
            raise InputError(f"{place}: {cell[:40]!r} {error}.") from None
        if not np.isfinite(value):
            raise InputError(f"{place}: {cell[:40]!r} is out of range. Mend the line.")
        return value

    def complexes(self, key: Key) -> Complexes:
        """A column of numbers such as `(1.5-2j)`, `1.5-2i` or `1.5`."""
        column = self.column(key)
        values = np.empty(len(self), complex)
        for row, cell in enumerate(self.cells[:, column].tolist()):
            try:
                values[row] = complex(cell.replace(" ", "").replace("i", "j").replace(",", "."))
            except ValueError:
                values[row] = np.nan
            if not np.isfinite(values[row]) or not re.search("[ij]", cell):
                values[row] = self.number(cell, f"{self.place(row)}, {self.label(column)}")
        return values

    def frequency_column(self) -> tuple[int, str] | None:
        """The column of frequencies or periods, and its unit, if a header names one."""
        for implied, names in FREQUENCY_NAMES.items():
            if (column := self.find(names)) is not None:
                return column, self.units[column] or implied
        known = [each for each in enumerate(self.units) if each[1] in ("hz", "rad/s")]
        return known[0] if known else None

    def frequency(self, key: Key | None = None, unit: str = "hz") -> Floats:
        """In Hz, row by row, from a column in Hz, in rad/s or of periods.

        Give `key` for a column that no header names; `unit` then holds unless it has its own.
        """
        if key is not None:
            column = self.column(key)
            unit = self.units[column] or unit
        elif found := self.frequency_column():
            column, unit = found
        else:
            raise InputError(
                f"{self.path}: no column of frequencies. Head one 'frequency (Hz)', "
                "'omega (rad/s)' or 'period (s)'."
            )
        values = self.numbers(column)
        if (bad := values <= 0 if unit == "s" else values < 0).any():
            row = int(bad.argmax())
            raise InputError(
                f"{self.place(row)}: {values[row]:g} is no frequency or period. Remove the line."
            )
        where = f"{self.path}, {self.label(column)}"
        return 1 / values if unit == "s" else values * size_in("hz", unit, where)

    @cached_property
    def _marks(self) -> str:
        """The decimal marks that the table is seen to use."""
        marks = ""
        for mark in ".,":
            holding = self.cells[np.strings.find(self.cells, mark) >= 0]
            marks += mark if any(decimal_mark(cell) == mark for cell in holding) else ""
        if marks:
            return marks
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        commas = self.delimiter == ";" and (np.strings.find(self.cells, ",") >= 0).any()
        return "," if commas else "."

    def _quick_numbers(self, cells: Array) -> Floats:
        """All of a clean column at once. NaN marks the cells that need a closer look."""
        values = np.full(len(cells), np.nan)
        if len(self._marks) == 1:
            clean = np.strings.strip(cells, f"0123456789+-eE{self._marks}") == ""
            clean &= (cells != "") & (cells != "-") & (cells != "--")
            with suppress(ValueError), np.errstate(over="ignore"):
                values[clean] = np.strings.replace(cells[clean], ",", ".").astype(float)
        return values


def read_table(path: Path) -> Table:
    decoded = decode(read_bytes(path), path)
    sheet = find_sheet(decoded.text, path)
    names, units = zip(*map(split_header, sheet.headers), strict=True)
    return Table(
        path,
        sheet.headers,
        list(names),
        [unit_named(below) or unit for unit, below in zip(units, sheet.unit_row, strict=True)],
        sheet.cells,
        sheet.lines,
        sheet.preamble,
        sheet.delimiter,
        decoded.legacy,
    )
