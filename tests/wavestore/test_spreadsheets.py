"""Tables with a column for each member and the labels of cases, as CSV and as workbooks."""

import csv

import numpy as np
import openpyxl
import pytest

import wavestore
from tests.support import ROOT, recipe, write_store
from waveflows.cli.main import main
from wavestore.exports import workbook
from wavetasks import InputError
from wavetasks.readers.series.records import read_records

POINTS = [{"name": "=1+1", "x": 0, "y": 0}, {"name": "mast", "x": 9, "y": 4}]
LABELS = ["=SUM(A1)", 'bøje, 50% "storm"']


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spreadsheets")
    with (folder / "cases.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "hs"), *zip(LABELS, (1.5, 3), strict=True)])
    cases = {"table": str(folder / "cases.csv")}
    write_store(recipe(points=POINTS, cases=cases, duration=30), folder / "s")
    return folder / "s"


def columns_of(path):
    if path.suffix == ".xlsx":
        rows = openpyxl.load_workbook(path).active.values
    else:
        rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    return {heading: cells for heading, *cells in zip(*rows, strict=True)}


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_each_member_has_a_column_and_each_case_its_labels(store, tmp_path, name):
    assert main(["export", str(store), str(tmp_path / name), "--wide"]) == 0
    columns, stored = columns_of(tmp_path / name), wavestore.open(store).elevation
    assert "member" not in columns
    for member in (0, 1):
        found = np.array(columns[f"mast elevation member={member} (m)"], "f4").reshape(2, 60)
        np.testing.assert_array_equal(found, stored.sel(point="mast", member=member))
    assert [float(cell) for cell in columns["case hs (m)"]] == [1.5] * 60 + [3] * 60
    assert columns["case label"][-1] == LABELS[1]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
@pytest.mark.parametrize(
    ("options", "channel", "count"),
    [
        ({"wide": True}, "mast elevation member=0 case=1", 4),
        ({"wide": True, "case": 1}, "mast elevation member=0", 2),
        ({"labels": True}, "mast elevation case=1 member=0", 4),
        ({"labels": True, "case": 1, "member": [0]}, "mast elevation", 1),
    ],
)
def test_a_table_is_read_back_without_its_labels(store, tmp_path, name, options, channel, count):
    (path,) = wavestore.export(store, tmp_path / name, point="mast", **options).paths
    found = read_records(path)
    assert (found.step, found.units) == (0.5, ["m"] * count)
    wanted = wavestore.open(store).elevation.sel(point="mast", case=1, member=0)
    np.testing.assert_array_equal(found.values[:, found.channel(channel)].astype("f4"), wanted)


def test_text_is_no_formula(store, tmp_path):
    for name in ("a.csv", "a.xlsx"):
        wavestore.export(store, tmp_path / name, labels=True)
    columns = columns_of(tmp_path / "a.csv")
    assert "'=1+1 elevation (m)" in columns and columns["case label"][0] == "'=SUM(A1)"
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    types = {cell.value: cell.data_type for row in sheet.rows for cell in row}
    assert types["=1+1 elevation (m)"] == types["=SUM(A1)"] == "s"
    assert set(types.values()) == {"s", "n"}


def test_a_plain_csv_keeps_its_headings(store, tmp_path):
    wavestore.export(store, tmp_path / "a.csv", point="mast")
    assert list(columns_of(tmp_path / "a.csv")) == ["case", "member", "time (s)", "mast (m)"]


def test_a_sheet_too_large_for_excel_is_refused(store, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 121)
    with pytest.raises(InputError, match=r"241 rows.*Pass --wide"):
        wavestore.export(store, tmp_path / "a.xlsx")
    wavestore.export(store, tmp_path / "fits.xlsx", wide=True)
    monkeypatch.setattr(workbook, "MAX_COLUMNS", len(columns_of(tmp_path / "fits.xlsx")) - 1)
    with pytest.raises(InputError, match="columns, and Excel holds"):
        wavestore.export(store, tmp_path / "a.xlsx", wide=True)
    assert [path.name for path in tmp_path.iterdir()] == ["fits.xlsx"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.nc", {"wide": True}, "--wide: it is for time series"),
        ("a.xlsx", {"format": "components"}, "no workbook"),
        ("a.csv", {"member": []}, "the list is empty"),
        ("a.csv", {"member": -1}, "no such member"),
        ("a.csv", {"overwrite": "false"}, "True or False"),
    ],
)
def test_what_cannot_be_exported_is_refused(store, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        wavestore.export(store, tmp_path / name, **options)


@pytest.mark.parametrize("point", [(6, 7.0), [(6, 7)], "6,7", np.array([[6, 7]])])
def test_python_names_a_node_by_its_position(tmp_path, point):
    write_store(recipe(duration=30, members=1), tmp_path / "s")
    wavestore.export(tmp_path / "s", tmp_path / "a.xlsx", point=point, member=range(1))
    assert list(columns_of(tmp_path / "a.xlsx")) == ["time (s)", "x6_y7 elevation (m)"]


def test_the_times_of_a_buoy_label_its_cases_and_are_no_clock(tmp_path):
    sea = {
        "systems": [{"spectrum": {"kind": "file", "path": ROOT / "examples/data/synthw2026.txt"}}]
    }
    content = recipe(points=POINTS[1:], cases={"records": "all"}, duration=30, members=1)
    write_store(content | {"sea": sea}, tmp_path / "s")
    for name in ("a.csv", "a.xlsx"):
        (path,) = wavestore.export(tmp_path / "s", tmp_path / name, labels=True, case="0-1").paths
        assert columns_of(path)["case record_time"][0].startswith("2026-")
        assert read_records(path).names == ["mast elevation case=0", "mast elevation case=1"]
