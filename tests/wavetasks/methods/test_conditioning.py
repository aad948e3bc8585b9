"""Members conditioned on a crest, or on measurements."""

import numpy as np
import pytest

from tests.support import direct_sum, recipe, simulate
from tests.wavetasks.recipes import CREST, FEW_WAVES
from wavetasks import InputError
from wavetasks.methods.conditioning import gauge_noise
from wavetasks.readers.loading import load_ensemble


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


def test_members_agree_at_gauges_and_spread_away_from_them_as_far_as_they_err(gauged_sea):
    truth, keys = gauged_sea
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


def test_records_that_cannot_belong_to_the_sea_are_refused(gauged_sea):
    with pytest.raises(InputError, match="would raise false waves"):
        simulate(recipe(condition={"measured": gauged_sea[1]}, spreading=None))


def test_gauges_without_times_take_the_key_rate(gauged_sea):
    _, measured = gauged_sea
    timed = load_ensemble(recipe(condition={"measured": measured})).inputs.gauges
    measured["path"].write_text(measured["path"].read_text().replace("time", "scan"))
    counted = load_ensemble(recipe(condition={"measured": measured | {"rate": 2}})).inputs.gauges
    assert (timed.step, counted.step) == (1, 0.5)
    np.testing.assert_array_equal(counted.values, timed.values)
