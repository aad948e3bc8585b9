"""The power and the honesty of validation, on ensembles in memory."""

import numpy as np
import pytest

from tests.support import failed, file_recipe, grid, made, recipe, write_buoy
from wavetasks.validation.judgement import validate_arrays

HOUR = {"members": 32, "duration": 3600, "grid": grid(8, 8), "chunks": {"time": 600}}


def verdict_on(ensemble, elevation):
    return validate_arrays(ensemble, {"elevation": np.ascontiguousarray(elevation, np.float32)})


@pytest.fixture(scope="module", params=["plane-waves", "cholesky"])
def hour(request):
    ensemble, fields = made(recipe(method=request.param, **HOUR))
    return ensemble, fields["elevation"]


def test_correct_data_passes_every_check(hour):
    assert {check.status for check in verdict_on(*hour).checks} == {"passed"}


def _with(index, value):
    def change(field):
        field = field.copy()
        field[index] = value(field)
        return field

    return change


FAULTS = {
    "5% too high": (lambda f: f * 1.05, "hs"),
    "5% too low": (lambda f: f * 0.95, "hs"),
    "mirrored in x": (lambda f: f[..., ::-1], "direction"),
    "mirrored in y": (lambda f: f[..., ::-1, :], "direction"),
    "transposed": (lambda f: f.swapaxes(-1, -2), "direction"),
    "reversed in time": (lambda f: f[:, :, ::-1], "direction"),
    "duplicated member": (_with(np.s_[:, 20], lambda f: f[:, 3]), "independence"),
    "scaled copy": (_with(np.s_[:, 20], lambda f: -1.001 * f[:, 3]), "independence"),
    "shared part": (lambda f: 0.95 * f + 0.31 * f[:, :1, ::-1, ::-1, ::-1], "independence"),
    "zeroed chunk": (_with(np.s_[:, 7, 600:1200], lambda f: 0), "integrity"),
    "one NaN": (_with(np.s_[0, 31, 7000, 7, 0], lambda f: np.nan), "integrity"),
    "one dead site": (_with(np.s_[0, 9, :, 0, 7], lambda f: 0), "every record"),
    "skewed": (lambda f: f + 0.02 * (f**2 - 1), "skewness"),
    "clipped": (lambda f: f.clip(-2.2, 2.2), "kurtosis"),
    "noisy": (lambda f: f + np.random.default_rng(0).normal(0, 0.02, f.shape), "spectrum"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_the_check_that_is_meant_for_it(hour, fault):
    ensemble, elevation = hour
    spoil, check = FAULTS[fault]
    assert check in failed(verdict_on(ensemble, spoil(elevation)))


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"spectrum": {"kind": "jonswap", "hs": 4, "tp": 10.3}}, "periods"),
        ({"spectrum": {"kind": "jonswap", "hs": 4, "tp": 10, "gamma": 2}}, "spectrum"),
        ({"spreading": {"kind": "cos2s", "s": 25}, "from_direction": 270}, "coherence"),
        ({"from_direction": 255}, "direction"),
        ({"depth": 15}, "direction"),
    ],
    ids=str,
)
def test_the_sea_of_another_recipe_fails(change, check):
    base = {**HOUR, "from_direction": 270}
    ensemble, _ = made(recipe(**base))
    _, other = made(recipe(**base | change))
    assert check in failed(validate_arrays(ensemble, other))


def test_a_clip_is_judged_by_covariance_and_says_what_it_skipped():
    ensemble, fields = made(recipe(members=16, grid=grid(128, 128, 8, 8), duration=8))
    field = fields["elevation"]
    verdict = verdict_on(ensemble, field)
    skipped = {check.name: check.detail for check in verdict.checks if check.status == "skipped"}
    assert verdict.passed
    assert set(skipped) == {
        "spectrum",
        "periods",
        "direction",
        "coherence",
        "bispectrum",
        "asymmetry",
    }
    assert "too short" in skipped["spectrum"]
    assert "covariance" in failed(verdict_on(ensemble, field[:, :, ::-1]))
    assert "covariance" in failed(verdict_on(ensemble, field[..., ::-1]))
    assert "hs" in failed(verdict_on(ensemble, 1.2 * field))


def test_flat_water_passes_and_says_so_but_a_ripple_fails():
    ensemble, fields = made(recipe(spectrum={"kind": "jonswap", "hs": 0, "tp": 10}))
    verdict = validate_arrays(ensemble, fields)
    assert verdict.passed
    assert "the water is flat" in {check.detail for check in verdict.checks}
    assert "hs" in failed(verdict_on(ensemble, fields["elevation"] + 1e-3))


@pytest.mark.slow
def test_false_alarms_are_rare_in_a_sample_of_seeds():
    # At the rate of 0.1% that is promised, 40 seeds raise none with probability 96%.
    verdicts = [validate_arrays(*made(recipe(seed=seed, **HOUR))) for seed in range(40)]
    assert [failed(verdict) for verdict in verdicts if not verdict.passed] == []


def random_recipe(rng, buoy):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    tp = pick(0.8, 6, 14)
    length = 1.56 * tp**2
    changes = {
        "seed": int(rng.integers(2**32)),
        "members": pick(1, 2, 7, 60),
        "amplitudes": pick("random", "fixed"),
        "method": pick("plane-waves", "cholesky"),
        "depth": pick("deep", length / 8),
        "step": tp / pick(16, 30),
        "duration": tp * pick(0.01, 2, 12, 30, 400),
        "spectrum": {**pick({"kind": "jonswap"}, {"kind": "gaussian"}), "hs": tp / 5, "tp": tp},
        "spreading": pick(None, {"kind": "cos2s", "s": 1}, {"kind": "mitsuyasu", "s_max": 25}),
        "from_direction": pick(0, 270, 33),
    }
    spacing = length / pick(5, 50)
    if rng.random() < 0.5:
        changes["grid"] = grid(pick(1, 2, 7), pick(1, 5), spacing, spacing)
    else:
        changes["points"] = (rng.normal(size=(pick(1, 2, 5), 2)) * spacing).tolist()
    if tp == 14 and rng.random() < 0.5:
        kept = {k: v for k, v in changes.items() if k not in ("spectrum", "from_direction")}
        return file_recipe(buoy, **kept)
    return recipe(**changes)


@pytest.mark.parametrize("seed", range(40), ids="seed {}".format)
@pytest.mark.slow
def test_correct_seas_of_any_shape_pass(seed, tmp_path):
    content = random_recipe(np.random.default_rng(seed), write_buoy(tmp_path))
    assert validate_arrays(*made(content)).failed == []
