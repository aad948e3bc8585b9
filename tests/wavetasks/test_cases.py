"""Filling the dimension `case`."""

import numpy as np
import pytest
from scipy.stats import qmc

import wavestore
import wavetasks
from tests.support import (
    buoy_density,
    direct_sum,
    failed,
    file_recipe,
    grid,
    judge_store,
    made,
    mean_from_direction,
    recipe,
    simulate,
    write_buoy,
    write_store,
)
from wavetasks import InputError
from wavetasks.planning.plan import make_plan, task_count
from wavetasks.planning.units import Units
from wavetasks.readers.loading import load_ensemble
from wavetasks.report.ensemble import ensemble_page
from wavetasks.validation.judgement import validate_arrays

RANGES = {"hs": [1, 9], "tp": [7, 15], "from_direction": [0, 360]}


def test_a_sweep_is_a_product_and_each_case_is_its_own_sea(tmp_path):
    sweep = {"hs": [1, 3], "tz": [6, 9], "sea.depth": [20, 90]}
    content = recipe(cases={"sweep": sweep}, amplitudes="fixed", duration=7200, grid=grid(2, 2))
    write_store(content, tmp_path / "s")
    sea = wavestore.open(tmp_path / "s").load()
    assert sea.equals(simulate(content))
    assert sea.hs.values.tolist() == [1] * 4 + [3] * 4
    assert sea.depth.values.tolist() == [20, 90] * 4
    np.testing.assert_allclose(4 * sea.elevation.std(["member", "time", "y", "x"]), sea.hs, 0.003)
    np.testing.assert_allclose(sea.tp / sea.tz, 1.286, rtol=0.001)
    waves = wavetasks.components(content, case=6, member=1)
    k = np.hypot(waves.kx, waves.ky)
    np.testing.assert_allclose(waves.omega**2, 9.81 * k * np.tanh(20 * k))
    truth = direct_sum(waves, sea.time[:99], 4, 0)
    np.testing.assert_allclose(sea.elevation[6, 1, :99, 0, 1], truth, atol=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Hs (m),Tp (s),weight\n1,8,0.5\n1,10,0.2\n2.5,10,0.3\n",
        "\ufeffHS [cm];TP;Weight\r\n100;8;0,5\r\n100;10;0,2\r\n250;10;0,3\r\n",
        "Hs/Tp,8,10\n1,0.5,0.2\n2.5,,0.3\n",
    ],
    ids=["plain", "spreadsheet", "diagram"],
)
def test_a_scatter_diagram(text, tmp_path):
    (tmp_path / "t.csv").write_text(text, newline="")
    sea = simulate(recipe(cases={"table": tmp_path / "t.csv"}, duration=10))
    assert [sea[name].values.tolist() for name in ("hs", "tp", "weight")] == [
        [1, 1, 2.5],
        [8, 10, 10],
        [0.5, 0.2, 0.3],
    ]


def drawn(count, seed=1, **keys):
    content = recipe(seed=seed, cases={"sample": {"count": count, "ranges": RANGES, **keys}})
    return load_ensemble(content)


def test_a_sample_is_even_seeded_and_never_too_steep():
    def unit(ensemble):
        return np.transpose(
            [(ensemble.inputs.cases[n] - a) / (b - a) for n, (a, b) in RANGES.items()]
        )

    free = unit(drawn(256, max_steepness=1))
    assert qmc.discrepancy(free) < qmc.discrepancy(np.random.default_rng(0).random((256, 3))) / 4
    np.testing.assert_array_equal(unit(drawn(100, max_steepness=1)), free[:100])
    assert not np.isin(unit(drawn(100, seed=2, max_steepness=1)), free).any()
    limited = drawn(256, max_steepness=0.03)
    steepness = [case.sea.hs * case.sea.peak_wavenumber / (2 * np.pi) for case in limited.cases]
    assert len(steepness) == 256
    assert 0.029 < max(steepness) <= 0.03


def test_records_are_cases_and_bad_ones_are_skipped_only_on_request(tmp_path):
    rows = [buoy_density(hs) for hs in (1, 2, 3, 4, 5)]
    rows[2] = rows[2] * 0 + 999
    content = file_recipe(write_buoy(tmp_path, rows), cases={"records": "all"})
    with pytest.raises(InputError, match=r"record 2 \(2020-01-02T02:40:00\) .*skip_bad"):
        simulate(content)
    content["cases"] = {"records": {"skip_bad": True, "start": "2020-01-02T01:00"}}
    with pytest.warns(UserWarning, match="record 2 .* skipped"):
        sea = wavetasks.simulate(content)
    assert sea.record.values.tolist() == [1, 3, 4]
    assert sea.record_time.values[1] == "2020-01-02T03:40:00"
    np.testing.assert_allclose(sea.hs, [2, 4, 5], rtol=0.005)
    np.testing.assert_allclose(sea.from_direction, 60, atol=0.1)
    write_store(content, tmp_path / "s")
    (tmp_path / "00000w2020.txt").unlink()
    assert judge_store(tmp_path / "s").passed


def test_a_sweep_never_passes_over_a_files_own_directions(tmp_path):
    content = file_recipe(write_buoy(tmp_path), cases={"sweep": {"from_direction": [10, 200]}})
    with pytest.raises(InputError, match="give the sea a from_direction"):
        simulate(content)
    content["sea"]["systems"][0]["from_direction"] = 0
    assert mean_from_direction(wavetasks.components(content, case=1)) == pytest.approx(200)


@pytest.fixture(scope="module")
def many():
    cases = {"sample": {"count": 300, "ranges": RANGES}}
    return made(recipe(cases=cases, members=1, grid=grid(2, 2)))


def test_cases_of_one_member_are_pooled_so_that_a_small_error_shows(many):
    ensemble, fields = many
    assert validate_arrays(ensemble, fields).failed == []
    verdict = validate_arrays(ensemble, {"elevation": 1.05 * fields["elevation"]})
    assert "over 300 cases" in next(check.detail for check in verdict.failed if check.name == "hs")


def test_one_wrong_case_is_named_and_the_report_stays_short(many):
    ensemble, fields = many
    elevation = fields["elevation"].copy()
    elevation[123] *= 3
    verdict = validate_arrays(ensemble, {"elevation": elevation})
    assert "every record" in failed(verdict)
    assert all(check.detail.startswith("case 123") for check in verdict.failed[:2])
    page = ensemble_page(ensemble, verdict)
    assert "of which 1 failed" in page
    assert page.count("<img") <= 22


def test_ten_thousand_cases_share_chunks_and_tasks():
    sweep = {"hs": np.linspace(1, 5, 100).tolist(), "tp": np.linspace(8, 15, 100).tolist()}
    plan = make_plan(load_ensemble(recipe(cases={"sweep": sweep}, members=1, grid=grid(2, 2))))
    units = len(Units(plan.layout))
    stages = (
        (10_000 * plan.layout.bands, plan.band_seconds),
        (plan.layout.blocks, plan.block_seconds),
    )
    tasks = sum(task_count(*each, 8) for each in (*stages, (units, plan.survey_seconds / units)))
    assert plan.chunks < 500
    assert tasks < 500


def test_a_hundred_terabytes_can_be_planned():
    plan = make_plan(load_ensemble(recipe(members=36_000, grid=grid(256, 256), duration=5400)))
    assert plan.data_bytes > 1e14
    assert plan.task_memory < 1.5e9
    assert "output.shards" in plan.warnings[0]


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ({"sweep": {"gama": [1]}}, "Did you mean 'gamma'"),
        ({"sweep": {"hs": [1, -1]}}, r"case 1 \(hs -1.0\).*greater than or equal to 0"),
        ({"sweep": {"tp": [10, 2, 9]}}, "case 1 .*Nyquist"),
        ({"sweep": {"tp": [9], "tz": [7]}}, "exactly one of tp"),
        ({"sweep": dict.fromkeys(["hs", "tp", "s"], tuple(range(1, 99)))}, "941,192 cases"),
        ({"sample": {"count": 5, "ranges": {"hs": [20, 30]}}}, "steeper"),
        ({"records": "all"}, "kind 'file'"),
        ({}, "exactly one of sweep"),
    ],
)
def test_bad_cases_are_refused_by_the_plan(cases, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_ensemble(recipe(cases=cases)))
