"""The HTML page of a store."""

import json
import re
import shutil
import tarfile
from datetime import UTC, datetime, timedelta
from importlib.metadata import version

import pytest
import yaml
import zarr

import wavestore
from tests.support import (
    ROOT,
    begin_store,
    grid,
    joint_recipe,
    judge_store,
    recipe,
    unpack_tar,
    write_store,
)
from tests.wavetasks.report.pages import Page
from waveflows.cli.main import main
from wavestore.npz import decode_arrays, encode_arrays
from wavetasks.readers.loading import load_ensemble

HOSTILE = '<script>alert("$\\frac$")</script>{{ 7 * 7 }}'


def page_at(path):
    return Page(path.read_text(encoding="utf-8"))


def reported(content, folder):
    write_store(content, folder)
    return judge_store(folder, report=True), page_at(folder / "validation/report.html")


@pytest.mark.slow
def test_the_page_has_every_check_and_figure_and_needs_no_other_file(tmp_path):
    verdict, page = reported(recipe(order=2, duration=1800), tmp_path / "s.zarr")
    assert page.figures == [
        "Around the highest value",
        "Levels and maxima of elevation",
        "Surface",
        "Time series",
        "Spectrum",
        "Coherence and phase",
        "Bispectrum",
        "Bispectral density",
        "Crests and wave heights",
        "Wave groups",
    ]
    assert all(link.startswith("data:image/png") for link in page.links)
    assert all(check.detail in page.text for check in verdict.checks)
    assert "Passed" in page.text
    assert "highest third" in page.text
    assert main(["report", str(tmp_path / "s.zarr")]) == 0
    assert (tmp_path / "s.zarr.html").read_bytes() == (
        tmp_path / "s.zarr/validation/report.html"
    ).read_bytes()


def test_users_text_stays_text(tmp_path):
    points = [{"name": HOSTILE, "x": 0, "y": 0}, {"name": "b", "x": 9, "y": 0}]
    _, page = reported(recipe(name=HOSTILE, points=points), tmp_path / "s")
    assert "script" not in page.tags
    assert page.text.count(HOSTILE) > 3


def test_the_names_and_units_of_channels_stay_text(tmp_path):
    arrays = {"names": [HOSTILE, "b", "c"], "units": ["<i>$\\x$", "m", "Pa"]}
    _, page = reported(joint_recipe(tmp_path, arrays=arrays), tmp_path / "s")
    assert not {"script", "i"} & page.tags
    assert page.row(HOSTILE)[2].endswith(" <i>$\\x$")
    assert f"statistics of waves are of {HOSTILE}," in page.text


def test_the_page_gives_the_date_versions_hash_and_a_recipe_that_makes_the_same_store(tmp_path):
    _, page = reported(recipe(duration=8), tmp_path / "s")
    stamp = re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d UTC", page.text)[0]
    validated = datetime.strptime(stamp, "%Y-%m-%d %H:%M UTC").replace(tzinfo=UTC)
    assert timedelta(0) <= datetime.now(UTC) - validated < timedelta(minutes=10)
    for package in ("numpy", "finufft", "zarr"):
        assert f"{package} {version(package)}" in page.fact("made with")
    recipe_hash = wavestore.open(tmp_path / "s").attrs["recipe_hash"]
    assert page.fact("recipe hash") == recipe_hash
    assert load_ensemble(yaml.safe_load(page.listing)).fingerprint == recipe_hash


def test_the_page_shows_the_highest_value_that_a_reader_of_the_store_finds(tmp_path):
    content = recipe(members=3, duration=60, output={"dtype": "int16"})
    _, page = reported(content, tmp_path / "s")
    elevation = wavestore.open(tmp_path / "s").elevation.load()
    top = elevation[elevation.argmax(...)]
    assert page.row("elevation") == [
        "elevation",
        "highest",
        f"{float(top):.4g} m",
        str(int(top.member)),
        f"{float(top.time):g} s",
        f"x = {float(top.x):g} m, y = {float(top.y):g} m",
    ]


def released_store(name, folder):
    """Return a store of format 1 with the results, and only the curves, that its release kept."""
    path = ROOT / "tests/released/format-1.tar.xz"
    with tarfile.open(path) as archive:
        kept = json.load(archive.extractfile("pins.json"))[name]["curves"]
    unpack_tar(path, folder, f"stores/{name}.zarr")
    store = folder / f"stores/{name}.zarr"
    # The archive has the names of the curves without their values, so a copy supplies those.
    copy = shutil.copytree(store, folder / "copy.zarr")
    judge_store(copy, report=True)
    curves = decode_arrays((copy / "validation/curves.npz").read_bytes())
    (store / "validation/curves.npz").write_bytes(encode_arrays({key: curves[key] for key in kept}))
    return store


@pytest.mark.parametrize(
    ("name", "figure"),
    [
        ("raos", "Bispectrum"),
        ("wheeler", "Time series"),
        ("joint-filter", "Channels"),
        ("cases-sweep", "All cases"),
    ],
)
@pytest.mark.slow
def test_a_store_of_format_1_is_redrawn_from_its_own_curves(name, figure, tmp_path):
    store = released_store(name, tmp_path)
    assert main(["report", str(store), "--output", str(tmp_path / "old.html")]) == 0
    page = page_at(tmp_path / "old.html")
    assert figure in page.figures and "Around the highest value" not in page.figures
    assert "at a time that was not recorded" in page.text
    assert "`wavetasks validate` adds both" in page.text
    assert page.fact("recipe hash") == wavestore.open(store).attrs["recipe_hash"]
    renewed = page_at(tmp_path / "copy.zarr/validation/report.html")
    assert "Around the highest value" in renewed.figures and "earlier release" not in renewed.text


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
    assert "Around the highest value" in page.figures
    assert "Spectrum" not in page.figures


@pytest.mark.slow
def test_a_failed_store_says_so(tmp_path):
    write_store(recipe(), tmp_path / "s")
    zarr.open_array(tmp_path / "s/elevation")[0, 0, 5] = float("nan")
    judge_store(tmp_path / "s", report=True)
    text = page_at(tmp_path / "s/validation/report.html").text
    assert "Failed: integrity" in text
    assert "Of every stored sample" not in text and "earlier release" not in text


def test_the_command_refuses_an_unfinished_store_and_spares_other_files(tmp_path, capsys):
    begin_store(recipe(duration=4), tmp_path / "s")
    assert main(["report", str(tmp_path / "s")]) == 2
    assert "wavetasks run" in capsys.readouterr().err
    reported(recipe(duration=4), tmp_path / "s")
    (tmp_path / "mine.html").write_text("mine")
    assert main(["report", str(tmp_path / "s"), "--output", str(tmp_path / "mine.html")]) == 2
    assert (tmp_path / "mine.html").read_text() == "mine"
