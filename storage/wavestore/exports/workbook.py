"""Export as an Excel workbook: time series at points, on one sheet."""

from contextlib import closing
from pathlib import Path
from typing import Any

from wavestore.exports.selection import Selection
from wavestore.exports.sheet import Cell, Sheet
from wavetasks.errors import InputError
from wavetasks.text import printable

# These are Excel's limits.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
_MIN_WIDTH, _MAX_WIDTH = 12, 60  # chosen: characters in a column


def write_workbook(selection: Selection, path: Path) -> list[str]:
    """Write the labelled table of a selection, and return an empty list of notes.

    Raises:
        InputError: The selection is a whole grid, or has more rows or columns than Excel.
    """
    # Saves 0.2 s of start-up for the other formats.
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    sheet = Sheet(selection, labelled=True)
    _check_size(sheet)
    book = Workbook(write_only=True)
    page = book.create_sheet("series")
    page.freeze_panes = "A2"
    for column, heading in enumerate(sheet.headings, start=1):
        width = min(max(len(heading) + 2, _MIN_WIDTH), _MAX_WIDTH)
        page.column_dimensions[get_column_letter(column)].width = width
    with closing(page):
        page.append([_inert(page, heading) for heading in sheet.headings])
        for rows in sheet.batches(path.parent):
            # By way of text, a float32 shows as 0.1 and not as 0.100000001, and loses no bit.
            numbers = rows.values.astype(str).astype(float).tolist()
            for time, values in zip(rows.time.tolist(), numbers, strict=True):
                leading = [_inert(page, cell) for cell in rows.leading]
                page.append([*leading, float(f"{time:.12g}"), *values])
    book.save(path)
    return []


def _check_size(sheet: Sheet) -> None:
    """Raise InputError if Excel could not open the whole table."""
    selection = sheet.selection
    if sheet.n_rows + 1 > MAX_ROWS:
        can_widen = not selection.choice.wide and selection.data.sizes["member"] > 1
        remedy = "Pass --wide for a column for each member, choose" if can_widen else "Choose"
        raise InputError(
            f"the sheet would have {sheet.n_rows + 1:,} rows, and Excel holds {MAX_ROWS:,}. "
            f"{remedy} less with --case or --stop, or export to .csv."
        )
    if len(sheet.headings) > MAX_COLUMNS:
        raise InputError(
            f"the sheet would have {len(sheet.headings):,} columns, and Excel holds "
            f"{MAX_COLUMNS:,}. Choose fewer with --member, --point or --field, or export to .csv."
        )


def _inert(page: Any, value: Cell) -> Any:
    """Return a number as it is, and text as a cell that is never a formula or an error code."""
    from openpyxl.cell import WriteOnlyCell  # Saves 0.2 s of start-up for the other formats.

    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(page, printable(value))  # XML cannot hold control characters
    if cell.data_type != "s" or value.lstrip().startswith(("=", "+", "-", "@")):
        cell.data_type = "s"
        cell.quotePrefix = True  # so that it is still text after someone edits it
    return cell
