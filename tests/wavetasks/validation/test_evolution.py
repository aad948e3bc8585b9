"""A sea that is stepped through time passes validation, and fails it if anything is amiss."""

import numpy as np
import pytest

from benchmarks.bugs import Bug, failed_checks, planted
from tests.support import evolving, failed, grid, made, write_buoy
from wavetasks.evolution import solver, start, stepping
from wavetasks.evolution.domain import Domain
from wavetasks.methods.hos import setup
from wavetasks.spectra import families, spreading
from wavetasks.validation.judgement import validate_arrays

pytestmark = pytest.mark.slow

BOTH = {"fields": ["elevation", "surface_potential"]}
SHORT_CRESTS = evolving(
    spreading={"kind": "cos2s", "s": 10},
    from_direction=240,
    grid=grid(36, 31, 20, 21),
    members=1,
    duration=10,
    method={"kind": "hos", "ramp": 10},
)
BREAKING = evolving(grid=grid(256, 1, 5), members=1, **{"sea.systems.0.spectrum.hs": 9.5})
ENSEMBLES = {
    **{f"order {n}": evolving(method={"kind": "hos", "order": n}, members=1) for n in (2, 4, 5)},
    "shallow": evolving(depth=20, members=1, **BOTH),
    "short crests": SHORT_CRESTS,
    "along y": evolving(grid=grid(1, 127, dy=10), from_direction=0),
    "breaking": BREAKING,
    "packed": evolving(output={"dtype": "int16"}, amplitudes="fixed", **BOTH),
    "cases": evolving(cases={"sweep": {"hs": [0, 3], "depth": [40, 90]}}, members=1),
    "one frame": evolving(duration=1),
}


@pytest.mark.parametrize("name", ENSEMBLES)
def test_it_passes(name):
    assert not failed_checks(ENSEMBLES[name])


def test_a_buoy_record_passes(tmp_path):
    system = {"spectrum": {"kind": "file", "path": str(write_buoy(tmp_path)), "record": 0}}
    sea = {"systems": [system], "band": [0.06, 0.18]}
    assert not failed_checks(SHORT_CRESTS | {"sea": sea})


def test_the_guard_takes_energy_only_from_a_steep_sea():
    assert not made(evolving())[1]["energy_lost"].any()
    lost = made(BREAKING)[1]["energy_lost"].ravel()
    assert 0.01 < lost[-1] < 0.5
    assert lost[-1] > lost[0]


@pytest.mark.parametrize("name", ["elevation", "surface_potential", "energy_lost"])
@pytest.mark.parametrize("frame", [0, 17, 59])
def test_one_wrong_sample_fails(name, frame):
    ensemble, layers = made(evolving(**BOTH))
    layers[name][0, 1, frame, 0, -1] += 0.01 * (layers[name].std() or 1)
    assert failed(validate_arrays(ensemble, layers)) == {"exact"}


BUGS = {
    "aliasing": ("replay", Bug(Domain.dealiased_shape, "(order + 1)", "2", BREAKING)),
    "a lower order": ("replay", Bug(setup.evolution_of, "section.order", "2", evolving())),
    "depth 1% off": (
        "replay",
        Bug(setup.evolution_of, "case.water.depth", "1.01 * case.water.depth", evolving(depth=40)),
    ),
    "another ramp": ("replay", Bug(solver.Evolution._strength, "**4", "**2", evolving())),
    "a weaker guard": (
        "replay",
        Bug(solver.Evolution._guard, "-(slope", "-0.9 * (slope", BREAKING),
    ),
    "loss not counted": (
        "energy",
        Bug(solver.Evolution.advance, "+= taken", "+= 0.8 * taken", BREAKING),
    ),
    "energy misjudged": ("energy", Bug(stepping.Stepper.energy, ") / 2\n", ")\n", BREAKING)),
    "steps too long": (
        "energy",
        Bug(solver.Evolution.steps_per_frame.func, "/ _MAX_TURN", "/ 5", evolving(step=2)),
    ),
    "a wrong potential": ("exact", Bug(solver.Evolution.surface, "k**2", "k", evolving(**BOTH))),
    "a low start": ("linear start", Bug(start.draw_modes, "2 * var", "1.98 * var", evolving())),
    "a low spectrum": (
        "recipe",
        Bug(start.mode_variances, "(case.var", "(0.99 * case.var", evolving()),
    ),
    "a later peak": (
        "recipe",
        Bug(
            families.unit_spectrum,
            "= section.period",
            "= 'tp', 1.02 * section.period[1]",
            evolving(band=[0.06, 0.2]),
        ),
    ),
    "turned by 5°": ("recipe", Bug(spreading.heading_of, "270.0", "275.0", SHORT_CRESTS)),
}


@pytest.mark.parametrize("name", BUGS)
def test_a_bug_is_caught_by_its_check(name):
    check, bug = BUGS[name]
    with planted(bug):
        assert check in failed_checks(bug.recipe)


def test_a_small_sea_is_the_linear_sum_of_its_modes():
    content = evolving(members=1, **BOTH, **{"sea.systems.0.spectrum.hs": 1e-4})
    _, layers = made(content)
    k = 2 * np.pi * np.fft.rfftfreq(128, 10)
    eta, psi = (np.fft.rfft(layers[name][0, 0, :, 0]) for name in BOTH["fields"])
    omega = np.sqrt(9.81 * k)
    expected = eta[0] * np.exp(-1j * np.outer(np.arange(60), omega))
    assert np.linalg.norm(eta - expected) < 1e-3 * np.linalg.norm(eta)
    assert np.linalg.norm(omega * psi + 9.81j * eta) < 1e-3 * np.linalg.norm(9.81 * eta)
