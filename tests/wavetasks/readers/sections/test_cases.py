"""Cases from a table, a sample or the records of a file."""

import numpy as np
import pytest
from scipy.stats import qmc

import wavetasks
from tests.support import (
    buoy_density,
    file_recipe,
    judge_store,
    mean_from_direction,
    recipe,
    simulate,
    write_buoy,
    write_store,
)
from tests.wavetasks.recipes import CASE_RANGES
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble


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
    content = recipe(seed=seed, cases={"sample": {"count": count, "ranges": CASE_RANGES, **keys}})
    return load_ensemble(content)


def test_a_sample_is_even_seeded_and_never_too_steep():
    def unit(ensemble):
        return np.transpose(
            [(ensemble.inputs.cases[n] - a) / (b - a) for n, (a, b) in CASE_RANGES.items()]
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
