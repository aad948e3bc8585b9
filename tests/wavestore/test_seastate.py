"""Exports run in OpenFAST's real SeaState as they are written, and give the store's sea."""

import re

import numpy as np
import pytest

import wavestore
import wavetasks
from tests.seastate import CHANNELS, run_seastate
from tests.support import grid, recipe, write_store

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

TOLERANCE = 1e-4  # SeaState works in single precision.
FIELDS = ["elevation", "velocity", "acceleration", "pressure"]
GRID = {"X_HalfWidth": 20, "Y_HalfWidth": 10, "Z_Depth": 30, "NX": 2, "NY": 2, "NZ": 4}
# SeaState interpolates between its nodes, so each point is one of them.
LEVELS = (30 * (np.cos(np.linspace(0, np.pi / 2, 4)) - 1)).tolist()
NODES = [(0, 0, 0), (20, -10, LEVELS[1]), (-20, 0, LEVELS[2]), (20, 10, 0)]
COLUMN = [(0, 0, LEVELS[1])]
LONG = {"spreading": None}
SECOND = {"order": 2, "cutoff": 0.24}
CURRENTS = [
    {"speed": 0.6, "to_direction": 100, "profile": "power-law"},
    {"speed": 0.3, "to_direction": 10, "profile": "wind", "reference_depth": 20},
    {"speed": 0.2, "to_direction": 270},
]
ADDED = {"sea.current": CURRENTS, "sea.doppler": False}
REGULAR = {"systems": [{"spectrum": {"kind": "regular", "height": 5, "period": 9.3, "phase": 20}}]}


def storm(points=NODES, **changes):
    """It repeats after 256 s, since SeaState's second order costs the square of that."""
    keys = {"members": 1, "duration": 256, "fields": FIELDS, "points": points}
    if "systems" not in changes:
        keys |= {"band": [0.06, 0.24], "method": {"kind": "plane-waves", "repeat_period": 256}}
    return recipe(**keys | changes)


@pytest.fixture
def both(tmp_path):
    """Returns the store's fields and SeaState's, each as (time, point), and the export's notes."""

    def run(content, name, **options):
        write_store(content, tmp_path / "store")
        exported = wavestore.export(tmp_path / "store", tmp_path / name, **{"grid": GRID} | options)
        stored = wavestore.open(tmp_path / "store").isel(case=0, member=0)
        times = slice(options.get("start", 0), options.get("stop", np.inf) - 1e-9)
        ours = {n: stored[n].sel(time=times).values.astype(float) for n in CHANNELS if n in stored}
        return ours, run_seastate(exported), " ".join(exported.notes)

    return run


def error(ours, theirs):
    """The rms difference over the standard deviation, with all points together."""
    return np.linalg.norm(ours - theirs) / np.linalg.norm(ours - ours.mean(axis=0))


def assert_agree(ours, theirs, names=CHANNELS):
    # A component that is zero has no relative error, so each counts against its whole vector.
    groups = [["elevation"], ["u", "v", "w"], ["ax", "ay", "az"], ["pressure"]]
    errors = {
        group[0]: error(*(np.hstack([side[name] for name in group]) for side in (ours, theirs)))
        for group in groups
        if group[0] in names
    }
    assert max(errors.values()) < TOLERANCE, errors


def noted(notes, pattern):
    return float(re.search(pattern.replace("#", r"([\d.,]+)"), notes)[1].replace(",", ""))


def shifted(speed):
    current = [{"speed": speed, "to_direction": 240}, {**CURRENTS[0], "speed": 0.2}]
    return {**LONG, "sea.current": current, "sea.doppler": "surface", "step": 1}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"depth": "deep", "sea.gravity": 9.80665, "sea.density": 1000},
        {"step": 2},
        {"step": 0.4},
        ADDED,
        shifted(0.8),
        shifted(0.3) | {"step": 0.5},
        {**LONG, "sea.current": {"speed": 1, "to_direction": 45}},
        REGULAR,
        {"condition": {"crest": {"height": 4, "time": 100}}},
    ],
    ids=str,
)
def test_first_order_waves(both, changes):
    ours, theirs, notes = both(storm(**changes), "sea.Comp")
    assert_agree(ours, theirs)
    assert "wavemod6" not in notes


@pytest.mark.parametrize("changes", [{}, LONG, {"depth": "deep"}, {"step": 1}, ADDED], ids=str)
def test_second_order_waves(both, changes):
    content = storm(**SECOND, **changes)
    ours, theirs, notes = both(content, "sea.Comp")
    assert_agree(ours, theirs, ["elevation", "u", "ax"])
    assert "wavemod6" not in notes
    excess = (theirs["pressure"] - ours["pressure"])[:, 0].mean()
    assert noted(notes, "# Pa too high") == pytest.approx(excess, rel=0.05)

    linear = wavetasks.simulate(storm(**({} if changes is ADDED else changes)))
    waves = wavetasks.components(content)
    k, depth = np.hypot(waves.kx, waves.ky).values, 30 if "depth" not in changes else 1000
    constant = 9.81 * np.sum(waves.amplitude.values**2 * k / (2 * np.sinh(2 * k * depth)))
    square = sum(linear[name].values[0, 0] ** 2 for name in "uvw")
    assert error(ours["pressure"], theirs["pressure"] + 1025 * (constant - square / 2)) < TOLERANCE


def test_a_regular_wave_of_second_order(both):
    ours, theirs, _ = both(storm(**REGULAR, order=2, duration=60), "sea.Comp")
    assert_agree(ours, theirs, ["elevation", "u", "ax"])


@pytest.mark.parametrize("stretching", ["vertical", "extrapolation", "wheeler"])
@pytest.mark.parametrize("order", [{}, SECOND], ids=["first", "second"])
def test_stretching_with_a_current(both, stretching, order):
    # Wheeler's heights lie between SeaState's levels, so it needs many.
    levels = {"Z_Depth": 8, "NZ": 160 if stretching == "wheeler" else 4}
    points = [(0, 0, 1.0), (20, 10, 0.3), (0, 0, 8 * (np.cos(np.pi / 6) - 1).item())]
    changes = {"sea.stretching": stretching, "duration": 128, "method.repeat_period": 128}
    content = storm(points, **order, **ADDED, **changes)
    ours, theirs, _ = both(content, "sea.Comp", grid=GRID | levels)
    assert 0.05 < (ours["u"][:, 0] != 0).mean() < 0.4
    assert_agree(ours, theirs, ["elevation", "u", "ax"] if order else CHANNELS)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("sea.Comp", {"order": 2, "cutoff": 0.15}, "pairs every wave"),
        ("sea.Comp", {"order": 2, "band": [0.05, 0.7], "cutoff": 0.3}, "pairs every wave"),
        ("sea.Comp", {"sea.current": CURRENTS}, "cannot shift short crests"),
        ("sea.Comp", {**LONG, "sea.current": CURRENTS}, "at the surface alone"),
        ("sea.Comp", {**LONG, **SECOND, "sea.current": CURRENTS}, "second-order sea"),
        ("sea.Comp", shifted(2), "if the current blocks"),
        ("sea.Elev", shifted(0.8) | {"step": 0.5}, "if the current blocks"),
        ("sea.Elev", {}, "sends all waves one way"),
    ],
)
def test_the_notes_give_the_difference_that_seastate_then_shows(both, name, changes, cause):
    ours, theirs, notes = both(storm([NODES[1]], **changes), name)
    assert cause in notes
    for group, names in [
        ("elevation", ["elevation"]),
        ("velocity", "uv"),
        ("acceleration", ["ax", "ay"]),
    ]:
        found = error(*(np.hstack([side[name] for name in names]) for side in (ours, theirs)))
        assert noted(notes, f"{group} #%") / 100 == pytest.approx(found, rel=0.05, abs=TOLERANCE)


def test_the_notes_give_the_loss_between_nodes_and_of_another_profile(both):
    current = {"sea.current": {**CURRENTS[0], "exponent": 0.5}, "sea.doppler": False}
    ours, theirs, notes = both(storm([(10, 5, 0), NODES[2], (10, -5, 0)], **current), "sea.Comp")
    midway = max(error(ours["elevation"][:, at], theirs["elevation"][:, at]) for at in (0, 2))
    assert noted(notes, "up to #% off") / 100 == pytest.approx(midway, rel=0.05)
    gap = np.hypot(*((ours[name] - theirs[name])[:, 1].mean() for name in "uv"))
    assert 0.1 < gap <= noted(notes, "up to # m/s")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"duration": 100},
        {"from_direction": 90},
        {"duration": 500.4, "step": 0.3, "method.repeat_period": 500.4},
        {"duration": 200.5, "method.repeat_period": 200.5},
        shifted(0.8),
        SECOND,
    ],
    ids=str,
)
def test_an_elevation_record(both, changes):
    ours, theirs, notes = both(storm(COLUMN, **LONG | changes), "sea.Elev")
    if "interpolates at the stored times" in notes:
        found = error(ours["elevation"], theirs["elevation"])
        assert 0.3 < found / (noted(notes, "times. There the elevation is up to #%") / 100) < 1
    else:
        assert_agree(ours, theirs, ["elevation", "u", "ax"] if "order" in changes else CHANNELS)


@pytest.mark.parametrize(
    ("changes", "times"),
    [({}, {"start": 20, "stop": 140}), ({"method": "equal-energy"}, {}), (REGULAR, {"stop": 31})],
)
def test_a_record_that_does_not_repeat_is_closed_without_a_jump(both, changes, times):
    ours, theirs, notes = both(storm(COLUMN, **LONG | changes), "sea.Elev", **times)
    assert_agree(ours, theirs)
    assert noted(notes, "after # s") == len(ours["u"]) / 2


def test_a_record_without_waves_has_no_spike_at_its_ends(both):
    content = storm([(0, 0, 0)], **LONG, method="cholesky", fields=["elevation"], duration=120)
    ours, theirs, _ = both(content, "sea.Elev")
    assert error(ours["elevation"], theirs["elevation"]) < 0.02
    assert np.abs(theirs["az"]).max() < 4 * theirs["az"][40:-40].std()


def test_three_hours_load(both):
    content = recipe(points=COLUMN, members=1, duration=10800, step=0.3, **LONG)
    for name in ("sea.Elev", "sea.Comp"):
        ours, theirs, _ = both(content, name)
        assert error(ours["elevation"], theirs["elevation"]) < 10 * TOLERANCE


@pytest.mark.parametrize(
    ("changes", "times"),
    [
        ({"order": 2, "cutoff": 0.15, "sea.current": CURRENTS}, {}),
        ({"step": 0.3, "duration": 60.3, "method": "equal-energy"}, {"start": 6}),
        ({**REGULAR, "order": 2, "sea.current": CURRENTS[2], "duration": 50}, {}),
        ({**SECOND, "sea.stretching": "vertical", "points": [(0, 0, 1), (20, 10, 0)]}, {}),
    ],
)
def test_the_full_field_crosses_unchanged(both, changes, times):
    ours, theirs, notes = both(storm(**changes), "sea.Vxi", **times)
    assert_agree(ours, theirs)
    assert "difference" not in notes


@pytest.mark.parametrize("name", ["a b.Comp", "bøje (1).Elev", "x, y.1.Vxi"])
def test_a_grid_store_runs_with_the_default_settings_under_any_name(tmp_path, name):
    write_store(recipe(grid=grid(4, 3), members=1, duration=200), tmp_path / "store")
    theirs = run_seastate(wavestore.export(tmp_path / "store", tmp_path / name, point=(8, 4)))
    ours = wavestore.open(tmp_path / "store").elevation.sel(x=8, y=4).values.ravel()
    assert error(ours, theirs["elevation"][:, 0]) < TOLERANCE
