"""Turn one sheet of an .xlsx workbook into lines of text, so that one reader serves all tables."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wavetasks.errors import InputError
from wavetasks.readers.files import (
    MAX_FILE_BYTES,
    ZIP_SIGNATURE,
    read_bytes,
    read_start,
    split_sheet,
)
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.lines import MAX_CELLS, MAX_LINES
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.text import byte_size

SHEET_DELIMITER = "\t"

# openpyxl's streaming reader gives values alone, so these are looked up in the XML of the sheet.
_MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(?:row|col) [^<>]*hidden="(?:1|true)"')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>(?P<result>[^<]*))?"
)


def is_workbook(path: Path) -> bool:
    """Return whether a file is an .xlsx or .xlsm workbook."""
    return read_start(path).startswith(ZIP_SIGNATURE) and b"xl/workbook.xml" in read_bytes(path)


def sheet_text(path: Path) -> str:
    """Return a sheet as tab-separated text, whose line numbers are the sheet's row numbers.

    The sheet is the one named after the path, as in `book.xlsx#Sheet2`, or the only filled one.

    Raises:
        InputError: The workbook is damaged or too large, has several filled sheets and none is
            chosen, or has formulas without results.
    """
    import openpyxl  # Saves 0.2 s of start-up.

    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            _check_unzipped_size(archive, path)
            warnings.simplefilter("ignore")  # They concern styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, path)
            xml = archive.read(sheet._worksheet_path)
            _check_formulas(xml, b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"), path)
            rows = _read_rows(sheet, path)
            _fill_merged_numbers(rows, xml, path)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own kinds.
        raise InputError(
            f"{path}: the workbook cannot be read ({str(error)[:120]}). Save it again as .xlsx, "
            "or save the sheet as CSV."
        ) from None
    reading = reading_of(path)
    reading.facts["sheet"] = sheet.title
    if _HIDDEN.search(xml):
        reading.assume("hidden rows and columns are read too. Delete those that should not count.")
    return _as_text(rows)


def _check_unzipped_size(archive: zipfile.ZipFile, path: Path) -> None:
    """Raise InputError if an archive unpacks to too much. zipfile stops at the stated sizes."""
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacks to {byte_size(size)}, more than the limit of "
            f"{byte_size(MAX_FILE_BYTES)}. Save the sheet that you need by itself."
        )


def _choose_sheet(sheets: Sequence[Any], path: Path) -> Any:
    """Return the sheet that the path names, or else the only one that holds anything."""
    file, wanted = split_sheet(path)
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state a wrong extent, which would cut rows off.
    if wanted is not None:
        exact = [sheet for sheet in sheets if sheet.title == wanted]
        alike = [sheet for sheet in sheets if normalize_name(sheet.title) == normalize_name(wanted)]
        if len(exact or alike) != 1:
            titles = ", ".join(sheet.title for sheet in sheets)
            raise InputError(f"{file}: no sheet '{wanted}'. Choose from: {titles}.")
        return (exact or alike)[0]
    filled = [
        sheet for sheet in sheets if any(cell is not None for row in sheet.values for cell in row)
    ]
    if len(filled) > 1:
        titles = ", ".join(sheet.title for sheet in filled)
        raise InputError(
            f"{path}: has the sheets {titles}. Name one after the path, as in "
            f"'{file.name}#{filled[0].title}'."
        )
    return (filled or sheets)[0]


def _check_formulas(xml: bytes, awaits_calculation: bool, path: Path) -> None:
    """Raise InputError for formulas that a script wrote and no spreadsheet has calculated.

    Such a formula has no result, or has 0 in a workbook that asks to be calculated on opening.
    """
    formulas = [match for match in _FORMULA.finditer(xml) if b't="str"' not in match["attributes"]]
    all_zero = awaits_calculation and all(match["result"] == b"0" for match in formulas)
    for match in formulas:
        if all_zero or not match["result"]:
            cell = re.search(rb'\br="(\w+)"', match["attributes"])
            place = f"{path}, cell {cell[1].decode()}" if cell else path
            raise InputError(
                f"{place}: a formula has no stored result. Open the workbook in a spreadsheet "
                "program, recalculate it and save it."
            )


def _read_rows(sheet: Any, path: Path) -> list[list[Any]]:
    """Return the values of a sheet from cell A1, without the empty cells that end each row."""
    rows: list[list[Any]] = []
    n_cells = 0
    for values in sheet.values:
        n_cells += len(values)
        _check_extent(len(rows), n_cells, path)
        row = list(values)
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
    _check_extent(len(rows), sum(map(bool, rows)) * max(map(len, rows), default=0), path)
    return rows


def _check_extent(n_rows: int, n_cells: int, path: Path) -> None:
    """Raise InputError if a sheet is larger than a table may be."""
    if n_rows > MAX_LINES or n_cells > MAX_CELLS:
        raise InputError(
            f"{path}: more than the limit of {MAX_LINES:,} rows or {MAX_CELLS:,} cells. Split it."
        )


def _fill_merged_numbers(rows: list[list[Any]], xml: bytes, path: Path) -> None:
    """Repeat a number that is merged over several rows in each of them. Titles are not repeated."""
    from openpyxl.utils import column_index_from_string  # Saves 0.2 s of start-up.

    n_filled = 0
    for letters, first, last in _MERGED_RANGE.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        top, *below = rows[int(first) - 1 : int(last)] or [[]]
        n_filled += len(below)
        _check_extent(0, n_filled, path)
        if column < len(top) and isinstance(top[column], int | float):
            for row in filter(None, below):
                row.extend([None] * (column + 1 - len(row)))
                row[column] = top[column]


def _as_text(rows: list[list[Any]]) -> str:
    """Return rows as lines of equal width, without the columns that are wholly empty."""
    columns = sorted({index for row in rows for index, cell in enumerate(row) if cell is not None})
    return "\n".join(
        SHEET_DELIMITER.join(
            _cell_text(row[index]) if index < len(row) else "" for index in columns
        )
        if row
        else ""
        for row in rows
    )


def _cell_text(value: object) -> str:
    """Return the value of a cell as a CSV file would hold it, with all its digits."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value)
        # With a fourth decimal, 1.234 cannot be taken for thousands.
        return f"{text}0" if re.search(r"\.\d{3}$", text) else text
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
