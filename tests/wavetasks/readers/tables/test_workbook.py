"""Tables in workbooks."""

import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.saving import read_with_warnings, save_workbook
from tests.support import recipe, saved
from wavetasks import InputError
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.readers.series.records import read_records
from wavetasks.readers.tables import workbook
from wavetasks.readers.tables.table import read_table


def rewrite_sheet(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    members[name], count = re.subn(pattern, replacement, members[name])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_any_place_on_a_sheet_gives_the_same_numbers(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(30):
        values = rng.normal(0, 10.0 ** rng.integers(4), (5, 2)).round(rng.integers(8))
        titles = [["Tank 3, run 12"], [], ['a "long"\ntitle']][: rng.integers(4)]
        head = [[["x (cm)", "y"]], [["x", "y"], ["cm", "m"]]][rng.integers(2)]
        margin = [None] * rng.integers(3)
        rows = [margin + row for row in titles + head + values.tolist()]
        table = read_table(save_workbook(tmp_path / "b.xlsx", data=rows, empty=[]))
        assert table.numbers("x", "m").tolist() == (values[:, 0] * 0.01).tolist()
        assert table.numbers("y").tolist() == values[:, 1].tolist()
        assert table.line_numbers[-1] == len(rows)


def test_a_sheet_is_never_chosen_in_silence(tmp_path):
    sheets = {"Old": [["x", "y"], [1, 2]], "Run #2": [["x", "y"], [3, 4]]}
    save_workbook(tmp_path / "b.xlsx", **sheets)

    def points(path):
        return load_recipe(saved({**recipe(points=[(0, 0)]), "points": path}, tmp_path)).points

    assert [points(f"b.xlsx#{name}")[0].x for name in ("old", "Run #2")] == [1, 3]
    with pytest.raises(InputError, match=r"sheets Old, Run #2.*'b\.xlsx#Old'"):
        points("b.xlsx")
    with pytest.raises(InputError, match=r"no sheet 'New'\. Choose from: Old, Run #2"):
        points("b.xlsx#New")


def test_dates_are_a_clock(tmp_path):
    start = datetime(2024, 2, 29, 23, 59, 58)
    rows = [[start + timedelta(seconds=i / 4), i % 3] for i in range(20)]
    found = read_records(save_workbook(tmp_path / "b.xlsx", s=[["when", "eta (m)"], *rows]))
    assert (found.step, found.values[:, 0].tolist()) == (0.25, [i % 3 for i in range(20)])


def test_merged_numbers_fill_their_rows_and_merged_titles_do_not(tmp_path):
    rows = [["Sea states"], ["hs", "tp"], [1.5, 6], [None, 8], [2, 9]]
    table = read_table(save_workbook(tmp_path / "b.xlsx", ["A1:B1", "A3:A4"], s=rows))
    assert table.numbers("hs").tolist() == [1.5, 1.5, 2]


def test_a_formula_gives_its_stored_result_or_is_refused(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", s=[["x", "y"], [2, "=A2*3"]])
    with pytest.raises(InputError, match="cell B2: a formula has no stored result"):
        read_table(path)
    rewrite_sheet(path, rb"<v ?/>|<v></v>", b"<v>0</v>")  # as XlsxWriter leaves it
    with pytest.raises(InputError, match="no stored result"):
        read_table(path)
    rewrite_sheet(path, rb"<v>0</v>", b"<v>6</v>")
    assert read_table(path).numbers("y").tolist() == [6]


def test_a_wrong_stated_extent_cuts_nothing_off(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", s=[["x"], [1], [2], [3]])
    rewrite_sheet(path, rb"A1:A4", b"A1:A2")
    assert read_table(path).numbers("x").tolist() == [1, 2, 3]


def test_hidden_rows_are_read_and_reported(tmp_path):
    book = openpyxl.load_workbook(save_workbook(tmp_path / "b.xlsx", s=[["x"], [1], [2]]))
    book["s"].row_dimensions[2].hidden = True
    book.save(tmp_path / "b.xlsx")
    table, warnings = read_with_warnings(read_table, tmp_path / "b.xlsx")
    assert (len(table), "hidden rows" in warnings) == (2, True)


def test_the_limit_holds_for_the_unzipped_size(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "b.xlsx", s=[["x"], *[[1]] * 2000])
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 2 * path.stat().st_size)
    with pytest.raises(InputError, match=r"unpacks to .* more than the limit"):
        read_table(path)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls workbook"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet", r"\.ods"),
    ],
)
def test_other_workbooks_are_named_with_the_way_to_convert_them(tmp_path, content, name):
    (tmp_path / "b").write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*convert-to xlsx"):
        read_table(tmp_path / "b")


@pytest.mark.parametrize(("sheet", "step"), [("test1", 3600), ("test2", 3600), ("test3", 86400)])
def test_a_real_workbook_of_water_levels(real_data, sheet, step):
    found = read_records(real_data / f"more/toto_data.xlsx#{sheet}")
    assert (found.names, found.units, found.step) == (["C1_elevation"], ["m"], step)
    assert found.values[:2, 0].tolist() == [24.372, 23.962]
