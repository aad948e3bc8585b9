"""What a plan warns of."""

import re

import numpy as np
import pytest

from tests.support import grid, recipe
from tests.wavetasks.response_tables import table, with_responses
from wavetasks.planning.plan import make_plan
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble


def test_what_a_table_does_not_cover_is_reported(tmp_path):
    header = "frequency_hz,heading_deg,amplitude,phase_deg"
    path = table(tmp_path, header, np.array([[0.01], [0.2]]), np.array([30, 90]), 1, 0)
    ensemble = load_ensemble(with_responses({"name": "a", "kind": "rao", "path": path}))
    above = (
        ensemble.cases[0].energy[ensemble.cases[0].lattice.freq > 0.2].sum()
        / ensemble.cases[0].variance
    )
    assert f"{above:.1%} of the wave energy lies outside" in warnings_of(ensemble)[0]
    assert "headings outside" in warnings_of(ensemble)[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": [0.05, 0.15]}, "leaves out 14.[0-9]% of the energy"),
        ({"spectrum": {"kind": "ittc", "hs": 1.5, "t1": 2}, "step": 0.1}, "Real seas break"),
        ({"depth": 5}, "0.80 of the depth"),
        ({"grid": grid(4, 4, 60, 60)}, "shorter than two grid steps"),
    ],
    ids=str,
)
def test_a_plan_warns_with_the_value(changes, message):
    assert make_plan(load_ensemble(recipe())).warnings == []
    assert re.search(message, " ".join(make_plan(load_ensemble(recipe(**changes))).warnings))


@pytest.mark.parametrize(
    ("change", "word"),
    [
        pytest.param({"depth": 8}, "Ursell", id="shallow"),
        pytest.param({"spectrum": {"kind": "ittc", "hs": 6, "tp": 8}}, "steepness", id="steep"),
    ],
)
def test_a_sea_beyond_the_theory_draws_a_warning(change, word):
    assert word in " ".join(warnings_of(load_ensemble(recipe(order=2, **change))))
    assert word not in " ".join(warnings_of(load_ensemble(recipe(order=2))))
