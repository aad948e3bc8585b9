"""What `inspect` and `plan` say of a file."""

import json

import numpy as np
import pytest

from tests import spectrum_formats as formats
from tests.support import ROOT, buoy_density, file_recipe, saved, write_buoy, write_reported_store
from waveflows.cli.main import main
from wavetasks import InputError
from wavetasks.readers.inspection import inspect_file

SPECTRUM = (
    "f (Hz),S (m2/Hz),dir (deg),spr (deg),skew\n0.08,5,200,30,0\n0.1,15,200,30,0\n0.12,5,200,30,0\n"
)
_WAVE = "".join(f"{t / 4},{np.sin(t * np.pi / 8)},30\n" for t in range(64))


@pytest.mark.parametrize(
    ("content", "kind", "key", "value"),
    [
        (SPECTRUM, "spectra", "hs", 4 * 0.5**0.5),
        ("time (s),eta (m),depth (m)\n" + _WAVE, "records", "hs", {"eta": 8**0.5, "depth": 0}),
        ("name,x,y\na,0,0\nb,5,0\n", "points", "points", 2),
        ("hs,tp\n1,8\n2,9\n3,10\n", "cases", "cases", 3),
        ("depth\n10\n20\n", "cases", "cases", 2),
        ("Hs/Tp,6,8\n1,5,0\n2,3,1\n", "cases", "cases", 3),
        (",4,6,8\n1.5,0,0.1,0.1\n2.5,0,0.1,0.1\n", "cases", "cases", 4),
        ((ROOT / "examples/data/barge-heave.csv").read_text(), "responses", "file", "t.csv"),
    ],
    ids=["spectrum", "record", "points", "cases", "depths", "scatter", "no corner", "RAO"],
)
def test_each_kind_of_file_is_told_from_the_others(tmp_path, content, kind, key, value):
    (tmp_path / "t.csv").write_text(content)
    found = inspect_file(tmp_path / "t.csv")
    assert (found["kind"], found[key]) == (kind, pytest.approx(value))
    assert found["format"]
    assert found["used"]


@pytest.mark.parametrize("name", formats.WRITERS)
def test_every_format_of_spectra_is_described(tmp_path, name):
    found = inspect_file(formats.write(formats.WRITERS[name](), tmp_path / "a"))
    assert (found["hs"], found["from_direction"]) == pytest.approx((2, 60), rel=0.003)
    assert {"records", "sites", "frequencies", "directions"} <= found["facts"].keys()


def test_the_first_usable_record_is_shown_and_the_others_are_counted(tmp_path):
    path = write_buoy(tmp_path, [999 + 0 * buoy_density(), buoy_density(), buoy_density(3)])
    found = inspect_file(path)
    assert (found["records"], found["record"], found["time"]) == (3, 1, "2020-01-02T01:40:00")
    assert found["facts"]["unusable"].startswith("1 record; record 0 has a missing value")
    assert inspect_file(path, ["record=latest"])["hs"] == pytest.approx(3, rel=0.01)


def test_a_file_that_nothing_reads_gets_the_cause_from_each_reader(tmp_path):
    (tmp_path / "t.csv").write_text(
        "scan,wg1 (m)\n" + "".join(f"{n},{(-1) ** n}\n" for n in range(9))
    )
    with pytest.raises(InputError, match=r"(?s)as spectra: .*as records: no column of times"):
        inspect_file(tmp_path / "t.csv")
    assert inspect_file(tmp_path / "t.csv", ["rate=20"])["rate"] == pytest.approx(20)


def test_the_command_prints_words_or_json(tmp_path, capsys):
    (tmp_path / "[red]t.csv").write_text(SPECTRUM)
    assert main(["inspect", str(tmp_path / "[red]t.csv")]) == 0
    shown = capsys.readouterr().out
    for words in (
        "[red]t.csv: spectra",
        "Hs 2.83 m",
        "from 200°",
        "key directions",
        "not used: skew",
    ):
        assert words in shown
    assert main(["inspect", str(tmp_path / "[red]t.csv"), "--json", "--set", "directions=to"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["from_direction"], found["assumptions"]) == (pytest.approx(20), [])
    assert main(["inspect", str(tmp_path / "absent")]) == 2


def test_plan_shows_the_chosen_record_and_its_site(tmp_path, capsys):
    path = formats.write(formats.ww3_text(), tmp_path / "ww3.spc")
    assert main(["plan", str(saved(file_recipe(path, step=0.2), tmp_path))]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "ww3.spc format WAVEWATCH III text" in shown
    assert "sites 2; site 0 ('46069'" in shown
    assert "record taken 0 (2020-01-02T03:00:00 UTC): Hs 2 m" in shown


@pytest.mark.slow
def test_the_report_keeps_the_warnings_about_a_file(tmp_path):
    (tmp_path / "t.csv").write_text(SPECTRUM)
    write_reported_store(file_recipe(tmp_path / "t.csv", duration=20), tmp_path / "store")
    assert "t.csv: not used: skew." in (tmp_path / "store/validation/report.html").read_text()
