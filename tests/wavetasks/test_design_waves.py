"""Members conditioned on a crest, or on measurements."""

import numpy as np
import pytest

import wavetasks
from tests.support import direct_sum, failed, grid, made, recipe, simulate
from wavetasks import InputError
from wavetasks.methods.conditioning import gauge_noise
from wavetasks.readers.loading import load_ensemble
from wavetasks.validation.judgement import validate_arrays

CREST = {"crest": {"height": 5, "x": 12, "y": 7, "time": 40}}
FEW_WAVES = {"kind": "plane-waves", "min_waves": 300}


def test_the_mean_is_newwave_and_the_variance_that_of_gaussian_regression():
    content = recipe(condition=CREST, members=1500, duration=80, points=[(12, 7)], method=FEW_WAVES)
    sea, case = simulate(content).elevation.squeeze(), load_ensemble(content).cases[0]
    omega = 2 * np.pi * case.lattice.freq
    angle = np.outer(sea.time - 40, omega)
    level, rate = np.cos(angle) @ case.energy, np.sin(angle) @ (omega * case.energy)
    variance = case.variance - level**2 / case.variance - rate**2 / (omega**2 @ case.energy)
    error = (sea.mean("member") - 5 * level / case.variance) / np.sqrt(variance / 1500 + 1e-10)
    assert np.abs(error).max() < 4.5
    np.testing.assert_allclose(sea.var("member"), variance, rtol=0.17, atol=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_the_total_crest_is_met_and_is_a_maximum(order):
    keys = {"order": order, "duration": 41, "step": 0.02, "fields": ["elevation_linear"]}
    sea = simulate(recipe(condition=CREST, method=FEW_WAVES, **keys)).sel(x=12, y=7).isel(case=0)
    before, crest, after = sea.elevation.values[:, 1999:2002].T
    np.testing.assert_allclose(crest, 5, atol=1e-5)
    assert (np.abs(after - before) < 0.02 * (2 * crest - after - before)).all()
    assert ((sea.elevation_linear[:, 2000] < 4.8) == (order == 2)).all()


@pytest.mark.parametrize("change", [{"duration": 900}, {"duration": 42}, {"order": 2}], ids=str)
def test_validation_allows_for_the_crest_and_misses_it_when_absent(change):
    keys = {"members": 8, "method": FEW_WAVES, **change}
    ensemble, fields = made(recipe(condition=CREST, **keys))
    verdict = validate_arrays(ensemble, fields)
    assert verdict.failed == []
    assert next(c for c in verdict.checks if c.name == "condition").status == "passed"
    assert {"condition", "fields"} <= failed(validate_arrays(ensemble, made(recipe(**keys))[1]))


GAUGES = [
    {"name": "a", "x": 0, "y": 0},
    {"name": "b", "x": 20, "y": 0},
    {"name": "c", "x": 0, "y": 20},
]


@pytest.fixture
def measured(tmp_path):
    """A sea of another seed, and a condition from three gauges in it, with a gap."""
    truth, time = wavetasks.components(recipe(seed=99)), np.arange(0, 200, 1.0)
    series = np.transpose([direct_sum(truth, time + 10, g["x"], g["y"]) for g in GAUGES])
    series[50:70, 1] = np.nan
    rows = np.column_stack([time, series])
    np.savetxt(tmp_path / "g.csv", rows, "%.6f", ",", header="time,a,b,c", comments="")
    return truth, {"path": tmp_path / "g.csv", "gauges": GAUGES, "start": 10}


def test_members_agree_at_gauges_and_spread_away_from_them_as_far_as_they_err(measured):
    truth, keys = measured
    places = [(0, 0), (0, 20), (15, 10), (90, 50), (-400, 900)]
    content = recipe(condition={"measured": keys}, points=places, members=24, duration=220)
    sea = simulate(content).elevation.sel(time=slice(20, 200)).isel(case=0)
    spread = np.sqrt(sea.var("member", ddof=1).mean("time")).values
    real = np.transpose([direct_sum(truth, sea.time, *place) for place in places])
    error = np.sqrt(((sea.mean("member") - real) ** 2).mean("time")).values
    ensemble = load_ensemble(content)
    noise = gauge_noise(ensemble.condition, ensemble.cases[0])
    assert spread[:2].max() < noise < 0.05 < spread[2] < spread[3] < spread[4]
    assert spread[4] > 0.85
    np.testing.assert_allclose(error[2:] / spread[2:], 1, atol=0.35)


def test_validation_reads_the_gauges_from_the_store(measured):
    content = recipe(condition={"measured": measured[1]}, grid=grid(2, 2, 20, 20), members=4)
    ensemble, fields = made(content)
    assert validate_arrays(ensemble, fields).failed == []
    assert "condition" in failed(
        validate_arrays(ensemble, {"elevation": 1.2 * fields["elevation"]})
    )


def test_records_that_cannot_belong_to_the_sea_are_refused(measured):
    with pytest.raises(InputError, match="would raise false waves"):
        simulate(recipe(condition={"measured": measured[1]}, spreading=None))
