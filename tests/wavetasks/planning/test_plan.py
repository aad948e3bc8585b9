"""The limits of a plan, and the size of its tasks."""

import numpy as np
import pytest

from tests.support import grid, recipe, simulate
from wavetasks import InputError
from wavetasks.planning.plan import make_plan, task_count
from wavetasks.planning.units import Units
from wavetasks.readers.loading import load_ensemble


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": [0.05, 1.2]}, "above the Nyquist frequency.*step of 0.41 s"),
        ({"step": 2}, "above the Nyquist frequency"),
        ({"band": [0.001, 0.01]}, "holds none of the energy"),
        ({"band": [0.3, 0.1]}, "low first"),
        ({"method": {"kind": "plane-waves", "repeat_period": 100}}, "would repeat itself"),
        ({"duration": 1e9}, "limit of 16,777,216 samples"),
        ({"members": 10**6, "grid": grid(60_000, 60_000)}, "the limits are 1 PB"),
        ({"method": "cholesky", "grid": grid(100, 100)}, "limited to 4,096 points"),
        ({"grid": grid(512, 512), "chunks": {"time": 1200, "y": 512, "x": 512}}, "smaller chunks"),
    ],
    ids=str,
)
def test_a_plan_refuses_what_cannot_be_made(changes, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_ensemble(recipe(**changes)))


def test_tasks_stay_few_and_small_however_large_the_ensemble():
    small, large = (
        make_plan(load_ensemble(recipe(members=members, grid=grid(256, 256), duration=5400)))
        for members in (1, 1000)
    )
    assert small.task_memory == large.task_memory < 10**9
    assert task_count(large.layout.blocks, large.block_seconds, 2) <= 256


def test_bound_waves_that_would_alias_are_refused_with_a_step_that_works():
    with pytest.raises(InputError, match=r"would alias .* time.step of 0.7 s"):
        simulate(recipe(order=2, step=1))
    assert simulate(recipe(order=2, step=0.7)).elevation.std() > 0.5


@pytest.mark.slow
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
        pytest.param({"sweep": {"gama": [1]}}, "Did you mean 'gamma'", id="misspelt key"),
        pytest.param(
            {"sweep": {"hs": [1, -1]}},
            r"case 1 \(hs -1.0\).*greater than or equal to 0",
            id="negative height",
        ),
        pytest.param({"sweep": {"tp": [10, 2, 9]}}, "case 1 .*Nyquist", id="period too short"),
        pytest.param({"sweep": {"tp": [9], "tz": [7]}}, "exactly one of tp", id="two periods"),
        pytest.param(
            {"sweep": dict.fromkeys(["hs", "tp", "s"], tuple(range(1, 99)))},
            "941,192 cases",
            id="too many cases",
        ),
        pytest.param(
            {"sample": {"count": 5, "ranges": {"hs": [20, 30]}}}, "steeper", id="all too steep"
        ),
        pytest.param({"records": "all"}, "kind 'file'", id="records without a file"),
        pytest.param({}, "exactly one of sweep", id="no kind"),
    ],
)
def test_bad_cases_are_refused_by_the_plan(cases, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_ensemble(recipe(cases=cases)))
