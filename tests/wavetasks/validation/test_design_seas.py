"""Seas with currents, given waves and crest kinematics pass validation, and show in the report."""

import pytest

from benchmarks.bugs import failed_checks
from tests.support import grid, recipe, write_reported_store
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble

POINTS = [(0, 0, -5), (20, 5, 0.5), (7, -30, -20)]
FIELDS = {"fields": ["velocity", "acceleration", "pressure"]}
OPPOSING = {"sea.current": {"speed": 1.5, "to_direction": 240}}
SHEARED = {
    "sea.current": [
        {"speed": 1, "to_direction": 10, "profile": "power-law"},
        {"speed": 0.5, "to_direction": 200, "profile": "wind"},
    ]
}
SECOND = {"order": 2, "duration": 300, "method": {"kind": "plane-waves", "min_waves": 300}}
CREST = {"condition": {"crest": {"height": 5, "time": 100}}}
WAVE = {"kind": "regular", "height": 3, "period": 8.3}
REGULAR = {"systems": [{"spectrum": WAVE}], "members": 1, "duration": 60}
CROSSING = [{"spectrum": WAVE}, {"spectrum": WAVE | {"period": 6}, "from_direction": 200}]
OSCILLATOR = {"name": "h", "kind": "oscillator", "mass": 1, "damping": 0.1, "stiffness": 0.4}


def stretched(method):
    return {"sea.stretching": method, "points": POINTS, **FIELDS}


SEAS = {
    "opposing": OPPOSING,
    "sheared": SHEARED | FIELDS | {"points": POINTS[::2]},
    "second order": OPPOSING | SECOND,
    "clip": OPPOSING | {"duration": 16, "grid": grid(32, 32), "members": 4},
    "added only": OPPOSING | {"sea.doppler": False, "method": "harmonics", "points": POINTS[::2]},
    "equal energy": OPPOSING | {"method": "equal-energy"},
    "crest": OPPOSING | SECOND | CREST,
    "moving": OPPOSING
    | {"step": 0.25, "points": [{"name": "a", "x": 0, "y": 0, "speed": 3, "heading": 200}]},
    "sweep": OPPOSING | {"cases": {"sweep": {"current_speed": [0, 2]}}},
    "packed": SHEARED | stretched("wheeler") | {"output.dtype": "int16"},
    "by the surface": SHEARED | {"sea.doppler": "surface"} | stretched("vertical"),
    "extrapolated": SHEARED | SECOND | stretched("extrapolation"),
    "wheeler at order 2": OPPOSING | SECOND | stretched("wheeler"),
    "response": OPPOSING | {"points": POINTS[:1], "responses": [OSCILLATOR]},
    "torsethaugen": {"spectrum": {"kind": "torsethaugen", "hs": 4, "tp": 8}},
    "dnv": {"spectrum": {"kind": "jonswap", "hs": 6, "tz": 8, "gamma": "dnv"}},
    "white noise": {"spectrum": {"kind": "white-noise", "hs": 1}, "band": [0, 0.3]},
    "stokes": REGULAR | OPPOSING | {"order": 2} | stretched("wheeler"),
    "crossing": REGULAR | {"order": 2, "systems": CROSSING} | stretched("extrapolation"),
    "no flow across": REGULAR
    | {"sea.current": {"speed": 1, "to_direction": 90}, "points": POINTS[:1], **FIELDS},
    "flat": REGULAR | OPPOSING | {"systems": [{"spectrum": WAVE | {"height": 0}}]},
    "regular sweep": REGULAR | {"cases": {"sweep": {"period": [6, 8], "height": [1, 2]}}},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SEAS)
def test_it_passes(name):
    assert not failed_checks(recipe(**SEAS[name]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("opposing", ["1.5 m/s to 240°", "of the energy blocked"]),
        ("stokes", ["H 3 m, T 8.3 s", "heeler"]),
    ],
)
def test_the_report_tells_of_it(tmp_path, name, phrases):
    write_reported_store(recipe(**SEAS[name]), tmp_path / "s")
    [page] = [path.read_text() for path in tmp_path.rglob("report.html")]
    assert all(phrase in page for phrase in phrases)


@pytest.mark.parametrize(("z", "is_warned"), [(0, True), (-10, False)])
def test_a_band_that_loses_much_of_a_field_is_warned_of(z, is_warned):
    found = warnings_of(load_ensemble(recipe(points=[(0, 0, z)], fields=["acceleration"])))
    assert any("of the variance of a" in warning for warning in found) == is_warned
