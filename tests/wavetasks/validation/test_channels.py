"""The power and the honesty of validation by channel."""

import numpy as np
import pytest

import wavestore
from tests.support import (
    failed,
    grid,
    joint_recipe,
    judge_store,
    known_matrix,
    made,
    recipe,
    simulate,
    write_store,
)
from tests.wavetasks.recipes import METHODS
from wavestore.store import open_store
from wavetasks.planning.units import Units
from wavetasks.validation.judgement import validate_arrays


@pytest.fixture(scope="module", params=METHODS)
def hour(request, tmp_path_factory):
    folder, csd = tmp_path_factory.mktemp("joint"), known_matrix((1, 1e6, 1))
    ensemble, fields = made(
        joint_recipe(folder, csd, method=request.param, members=32, duration=3600)
    )
    return ensemble, fields["series"]


def test_correct_channels_pass_every_check(hour):
    ensemble, series = hour
    assert {check.status for check in validate_arrays(ensemble, {"series": series}).checks} == {
        "passed"
    }


def last(change):
    return lambda s: np.concatenate([s[..., :2], change(s[..., 2:])], axis=-1)


FAULTS = {
    "a weak channel 5% too high": (last(lambda s: 1.05 * s), "variance"),
    "a channel one step late": (last(lambda s: np.roll(s, 1, axis=2)), "phase"),
    "reversed in time": (lambda s: s[:, :, ::-1], "phase"),
    "a channel less coherent": (last(lambda s: 0.92 * s + 0.39 * np.roll(s, 1, 1)), "coherence"),
    "a channel of the wrong sign": (last(lambda s: -s), "coherence"),
    "noisy": (last(lambda s: s + np.random.default_rng(0).normal(0, 0.01, s.shape)), "spectrum"),
    "a copied member": (lambda s: s[:, [0, *range(31)]], "independence"),
    "skewed": (last(lambda s: s + 0.05 * (s**2 / s.std() - s.std())), "skewness"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_the_check_that_is_meant_for_it(hour, fault):
    (ensemble, series), (spoil, check) = hour, FAULTS[fault]
    spoilt = np.ascontiguousarray(spoil(series), np.float32)
    assert check in failed(validate_arrays(ensemble, {"series": spoilt}))


@pytest.mark.parametrize("kind", ["equal-energy", "equal-frequency"])
def test_fifty_waves_are_judged_as_lines(kind):
    keys = {"members": 32, "duration": 3600, "grid": grid(4, 4)}
    ensemble, fields = made(recipe(method={"kind": kind, "components": 50}, **keys))
    continuous_ensemble, continuous = made(recipe(**keys))
    assert validate_arrays(ensemble, fields).passed
    assert "hs" in failed(validate_arrays(ensemble, {"elevation": 1.02 * fields["elevation"]}))
    assert "spectrum" in failed(validate_arrays(ensemble, continuous))
    assert "spectrum" in failed(validate_arrays(continuous_ensemble, fields))


def convoy(speed, heading):
    return [{"name": str(x), "x": x, "y": 0, "speed": speed, "heading": heading} for x in (0, 20)]


@pytest.mark.parametrize("heading", [60, 240], ids=["following", "head"])
@pytest.mark.parametrize("spreading", [None, {"kind": "cos2s", "s": 10}], ids=["long", "short"])
def test_validation_knows_the_encounter_spectrum(heading, spreading):
    keys = {"members": 32, "duration": 1800, "step": 0.25, "spreading": spreading}
    ensemble, fields = made(recipe(points=convoy(8, heading), **keys))
    assert validate_arrays(ensemble, fields).failed == []
    assert "spectrum" in failed(
        validate_arrays(ensemble, made(recipe(points=convoy(5, heading), **keys))[1])
    )


@pytest.mark.slow
def test_a_long_filtered_record_is_judged_in_stretches(tmp_path):
    content = joint_recipe(tmp_path, method="filter", members=1, duration=700_003)
    write_store(content, tmp_path / "s")
    assert len(Units(open_store(tmp_path / "s").layout)) > 2
    assert judge_store(tmp_path / "s", report=True).passed
    assert wavestore.open(tmp_path / "s").load().equals(simulate(content))


@pytest.mark.slow
def test_a_few_samples_are_judged_by_covariance(tmp_path):
    ensemble, fields = made(joint_recipe(tmp_path, members=2000, duration=4))
    assert validate_arrays(ensemble, fields).passed
    assert "covariance" in failed(
        validate_arrays(ensemble, {"series": fields["series"][:, :, ::-1]})
    )


def random_recipe(rng, folder):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    few = {
        "kind": pick("harmonics", "equal-energy", "equal-frequency"),
        "components": pick(1, 9, 50),
    }
    keys = {"seed": int(rng.integers(2**32)), "members": pick(1, 3, 40), "step": pick(0.25, 0.4)}
    keys |= {"duration": pick(0.1, 10, 100, 1500), "method": pick(few, few, "filter", "cholesky")}
    if (kind := pick("joint", "sea", "moving")) == "joint":
        return joint_recipe(folder, **keys)
    keys |= {
        "spreading": pick(None, {"kind": "cos2s", "s": 2}),
        "points": [(0, 0), (9, 5), (30, 0)],
    }
    if kind == "moving":
        keys |= {"method": pick("plane-waves", few | {"kind": "equal-energy"})}
        keys |= {"points": [*convoy(pick(2, 6), pick(60, 150, 240)), (0, 0)], "step": 0.25}
    return recipe(**keys)


@pytest.mark.parametrize("seed", range(40), ids="seed {}".format)
@pytest.mark.slow
def test_correct_processes_of_any_shape_pass(seed, tmp_path):
    assert validate_arrays(*made(random_recipe(np.random.default_rng(seed), tmp_path))).failed == []
