"""Stepped oscillators and pile loads pass validation, and fail it if they are a little wrong."""

import pytest

from benchmarks.bugs import Bug, failed_checks, planted
from tests.support import failed, made
from tests.wavetasks.response_tables import PILE, ROLL, SPRING, with_responses
from wavetasks.ensemble.variables import pile
from wavetasks.responses import morison
from wavetasks.validation.judgement import validate_arrays
from wavetasks.waves import column

pytestmark = pytest.mark.slow

SHORT = {"duration": 300, "method": {"kind": "plane-waves", "min_waves": 200}}
CURRENT = {"sea.current": {"speed": 1, "to_direction": 200, "profile": "power-law"}}
WAVE = {"spectrum": {"kind": "regular", "height": 3, "period": 8.3}}
TOWER = SPRING | {"input": "load", "mass": 1e5, "damping": 4e3, "stiffness": 4e5}
SHIP = {"name": "a", "x": 0, "y": 0, "speed": 3, "heading": 170}
ENSEMBLES = {
    "capsizes": with_responses(ROLL | {"limit": 0.3}, members=6),
    "packed capsizes": with_responses(ROLL | {"limit": 0.3}, members=6, output={"dtype": "int16"}),
    "under way": with_responses(ROLL, points=[SHIP], step=0.25),
    "second order": with_responses(ROLL, order=2, **SHORT),
    "stokes": with_responses(ROLL, PILE, TOWER, systems=[WAVE], order=2, duration=60),
    "flat": with_responses(ROLL, PILE, **CURRENT, **{"sea.systems.0.spectrum.hs": 0}),
    "design wave": with_responses(ROLL, PILE, condition={"crest": {"height": 5, "time": 99}}),
    "some points": with_responses(
        ROLL | {"points": "p1"}, PILE | {"points": "p0"}, points=[(0, 0), (9, 9)]
    ),
    "tower": with_responses(PILE, TOWER, **SHORT, **{"sea.stretching": "vertical"}),
    "across the crests": with_responses(
        PILE | {"component": "fy"}, spreading=None, from_direction=270, output={"dtype": "int16"}
    ),
    "deep pile": with_responses(PILE | {"maccamy_fuchs": True}, depth=900, method="equal-energy"),
    **{
        stretching: with_responses(
            PILE | {"component": "my"},
            order=2,
            **SHORT,
            **CURRENT,
            **{"sea.stretching": stretching},
        )
        for stretching in ("extrapolation", "wheeler")
    },
}


@pytest.mark.parametrize("name", ENSEMBLES)
def test_it_passes(name):
    assert not failed_checks(ENSEMBLES[name])


@pytest.mark.parametrize("dtype", ["float32", "int16"])
@pytest.mark.parametrize(
    "factors",
    [
        {"damping": 1.05},
        {"quadratic_damping": 1.05},
        {"stiffness": 1.01, "cubic_stiffness": 1.01},
        {"gain": 1.01},
    ],
    ids=str,
)
def test_a_slightly_wrong_equation_fails(factors, dtype):
    wrong = ROLL | {key: ROLL[key] * factor for key, factor in factors.items()}
    keys = {"duration": 1800, "members": 1, "output": {"dtype": dtype}}
    (ensemble, _), (_, layers) = (made(with_responses(each, **keys)) for each in (ROLL, wrong))
    assert failed(validate_arrays(ensemble, layers)) == {"oscillators"}


@pytest.mark.parametrize(("name", "check"), [("roll", "oscillators"), ("load", "pile loads")])
def test_one_wrong_sample_fails(name, check):
    ensemble, layers = made(with_responses(ROLL, PILE))
    layers[name][0, 1, 777] += 0.01 * layers[name].std()
    verdict = validate_arrays(ensemble, layers)
    assert failed(verdict) == {check} and verdict.damaged_blocks == [0]


def test_a_false_capsize_fails():
    ensemble, layers = made(with_responses(ROLL | {"limit": 0.9}))
    layers["roll"][0, 0, 500:], layers["roll_velocity"][0, 0, 500:] = 0.9, 0
    assert failed(validate_arrays(ensemble, layers)) == {"oscillators"}


@pytest.mark.parametrize(
    "bug",
    [
        Bug(morison.inertia_and_drag, "diameter / 2", "diameter / 1.9", ENSEMBLES["tower"]),
        Bug(morison.diffraction, "special.h1vp", "-special.h2vp", ENSEMBLES["deep pile"]),
        Bug(pile.PileLoad.series, "(2 if", "(1 if", ENSEMBLES["wheeler"]),
        Bug(column.bound_flows, "not case.n_interacting", "True", ENSEMBLES["extrapolation"]),
    ],
    ids=lambda bug: bug.function.__name__,
)
def test_a_bug_in_the_load_fails(bug):
    with planted(bug):
        assert "pile loads" in failed_checks(bug.recipe)
