"""The HTML page of a store."""

from html.parser import HTMLParser

import pytest
import zarr

from tests.support import begin_store, grid, judge_store, recipe, write_store
from waveflows.cli.main import main

HOSTILE = '<script>alert("$\\frac$")</script>{{ 7 * 7 }}'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.figures, self.links, self.text = set(), [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.figures += [value for name, value in attrs if name == "alt"]
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def reported(content, folder):
    write_store(content, folder)
    return judge_store(folder, report=True), Page(folder / "validation/report.html")


def test_the_page_has_every_check_and_figure_and_needs_no_other_file(tmp_path):
    verdict, page = reported(recipe(order=2, duration=1800), tmp_path / "s.zarr")
    assert page.figures == [
        "Surface",
        "Time series",
        "Spectrum",
        "Coherence and phase",
        "Bispectrum",
        "Crests and wave heights",
        "Wave groups",
    ]
    assert all(link.startswith("data:image/png") for link in page.links)
    assert all(check.detail in page.text for check in verdict.checks)
    assert "Passed" in page.text
    assert "highest third" in page.text
    assert main(["report", str(tmp_path / "s.zarr")]) == 0
    assert Page(tmp_path / "s.zarr.html").links == page.links


def test_users_text_stays_text(tmp_path):
    points = [{"name": HOSTILE, "x": 0, "y": 0}, {"name": "b", "x": 9, "y": 0}]
    _, page = reported(recipe(name=HOSTILE, points=points), tmp_path / "s")
    assert "script" not in page.tags
    assert page.text.count(HOSTILE) > 3


@pytest.mark.parametrize(
    "change",
    [
        {"spectrum": {"kind": "jonswap", "hs": 0, "tp": 10}, "order": 2},
        {"duration": 0.5, "grid": grid(1, 1)},
        {"duration": 4, "grid": grid(30, 1)},
    ],
    ids=str,
)
@pytest.mark.slow
def test_flat_water_and_clips_have_a_page(change, tmp_path):
    _, page = reported(recipe(**change), tmp_path / "s")
    assert "Time series" in page.figures
    assert "Spectrum" not in page.figures


@pytest.mark.slow
def test_a_failed_store_says_so(tmp_path):
    write_store(recipe(), tmp_path / "s")
    zarr.open_array(tmp_path / "s/elevation")[0, 0, 5] = float("nan")
    judge_store(tmp_path / "s", report=True)
    assert "Failed: integrity" in Page(tmp_path / "s/validation/report.html").text


def test_the_command_refuses_an_unfinished_store_and_spares_other_files(tmp_path, capsys):
    begin_store(recipe(duration=4), tmp_path / "s")
    assert main(["report", str(tmp_path / "s")]) == 2
    assert "wavetasks run" in capsys.readouterr().err
    reported(recipe(duration=4), tmp_path / "s")
    (tmp_path / "mine.html").write_text("mine")
    assert main(["report", str(tmp_path / "s"), "--output", str(tmp_path / "mine.html")]) == 2
    assert (tmp_path / "mine.html").read_text() == "mine"
