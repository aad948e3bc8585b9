"""The report on an ensemble: its checks, its extremes, and the figures of each kind of store."""

import numpy as np
import pytest

from tests.support import ROOT, failed, grid, joint_recipe, made, recipe
from tests.wavetasks.report.pages import Page, page_of
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.report.ensemble import ensemble_page
from wavetasks.validation.judgement import validate_arrays


def test_a_page_lists_every_check_and_keeps_the_name_as_text():
    ensemble, fields = made(recipe(name="<b>storm", points=[(0, 0)], members=1, duration=8))
    verdict = validate_arrays(ensemble, fields)
    page = ensemble_page(ensemble, verdict)
    assert [check.name for check in verdict.checks if check.name not in page] == []
    assert "<b>storm" not in page and "&lt;b&gt;storm" in page


def test_a_weak_check_is_marked_counted_and_explained():
    page = page_of(recipe(points=[(0, 0)], members=1, duration=8))
    results = [row[1] for row in page.rows if row[1] in ("passed", "weak", "skipped")]
    assert page.row("hs")[1] == "weak" and page.row("exact")[1] == "passed"
    tally = ", ".join(f"{results.count(word)} {word}" for word in ("passed", "weak", "skipped"))
    assert f"Checks: {tally}" in page.text
    assert "rules out nothing" in page.text


def test_a_check_has_its_measured_value_target_and_range_and_statistics_name_their_site():
    page = page_of(recipe(points=[(0, 0), (9, 0)], members=8, duration=3600))
    assert page.row("check") == ["check", "result", "measured", "target", "allowed", "what"]
    _, result, measured, target, allowed, _ = page.row("hs")
    low, high = map(float, allowed.removesuffix(" m").split(" to "))
    assert (result, target) == ("passed", "3.99 m")
    assert low < float(measured.removesuffix(" m")) < high
    assert "rules out nothing" not in page.text
    assert "of the elevation at point p0, over all members. Higher waves may" in page.text


def test_a_pile_shows_the_fields_that_move_at_three_levels_under_the_crest(figures):
    smaller = ["members=1", "time.duration=200", "grid.z=[-30, -10, 0, 4]"]
    ensemble, layers = made(load_recipe(ROOT / "examples/kinematics.yaml", smaller))
    page = Page(ensemble_page(ensemble, validate_arrays(ensemble, layers)))
    assert {"Kinematics", "Kinematics over depth"} <= set(page.figures)
    assert "Zero throughout: v, ay." in page.text

    stack = figures[page.figures.index("Kinematics")].axes
    names = [axes.get_ylabel().split()[0] for axes in stack]
    assert names == ["elevation", "u", "w", "ax", "az", "pressure"]
    start, end = stack[1].get_xlim()
    assert start < 0.25 * layers["elevation"].argmax() < end <= start + 80.001
    lines = dict(zip(*reversed(stack[1].get_legend_handles_labels()), strict=True))
    assert list(lines) == ["z = 0 m", "z = -10 m", "z = -30 m"]
    time, drawn = lines["z = -10 m"].get_data()
    np.testing.assert_array_equal(drawn, layers["u[1]"].ravel()[np.rint(time / 0.25).astype(int)])


def test_responses_have_series_spectra_and_extremes_however_small():
    tiny = {"kind": "oscillator", "mass": 1, "damping": 1, "stiffness": 1, "gain": 1e-9}
    responses = [tiny | {"name": "strain", "units": "m"}]
    ensemble, layers = made(recipe(points=[(0, 0)], responses=responses))
    page = Page(ensemble_page(ensemble, validate_arrays(ensemble, layers)))
    assert {"Responses", "Response spectra"} <= set(page.figures)
    assert page.row("strain")[2] == f"{layers['strain'].max():.4g} m"


def test_a_joint_process_lists_each_channel_in_its_own_unit(tmp_path):
    arrays = {"names": ["a", "b", "c"], "units": ["m", "N", "Pa"]}
    ensemble, layers = made(joint_recipe(tmp_path, arrays=arrays, duration=60))
    page = Page(ensemble_page(ensemble, validate_arrays(ensemble, layers)))
    highest = layers["series"].reshape(-1, 3).max(axis=0)
    for name, units, value in zip(*arrays.values(), highest, strict=True):
        assert page.row(name)[1:3] == ["highest", f"{value:.4g} {units}"]


def test_the_extremes_of_several_cases_name_their_case():
    page = page_of(recipe(cases={"sweep": {"hs": [1, 8, 2]}}, grid=grid(2, 2), duration=30))
    assert dict(zip(page.row("variable"), page.row("elevation"), strict=True))["case"] == "1"


@pytest.mark.slow
def test_one_wrong_case_is_named_and_the_report_stays_short(many_cases):
    ensemble, fields = many_cases
    elevation = fields["elevation"].copy()
    elevation[123] *= 3
    verdict = validate_arrays(ensemble, {"elevation": elevation})
    assert "every record" in failed(verdict)
    assert all(check.detail.startswith("case 123") for check in verdict.failed[:2])
    page = ensemble_page(ensemble, verdict)
    assert "of which 1 failed" in page
    figures = Page(page).figures
    assert figures[:2] == ["Around the highest value", "All cases"]
    assert figures[2:] == 3 * figures[2:9]  # seven for each of the first, middle and last case
