"""Fixtures that the tests of several packages share."""

import numpy as np
import pytest

import wavetasks
from tests.support import direct_sum, grid, made, recipe
from tests.wavetasks.recipes import CASE_RANGES, GAUGES


@pytest.fixture
def gauged_sea(tmp_path):
    """A sea of another seed, and a condition from three gauges in it, with a gap."""
    truth, time = wavetasks.components(recipe(seed=99)), np.arange(0, 200, 1.0)
    series = np.transpose([direct_sum(truth, time + 10, g["x"], g["y"]) for g in GAUGES])
    series[50:70, 1] = np.nan
    rows = np.column_stack([time, series])
    np.savetxt(tmp_path / "g.csv", rows, "%.6f", ",", header="time,a,b,c", comments="")
    return truth, {"path": tmp_path / "g.csv", "gauges": GAUGES, "start": 10}


@pytest.fixture(scope="module")
def many_cases():
    cases = {"sample": {"count": 300, "ranges": CASE_RANGES}}
    return made(recipe(cases=cases, members=1, grid=grid(2, 2)))
