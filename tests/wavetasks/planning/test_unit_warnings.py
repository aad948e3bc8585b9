"""Numbers that were probably meant in another unit."""

import pytest

from tests.support import recipe
from wavetasks.planning.unit_warnings import unit_warnings
from wavetasks.readers.loading import load_ensemble


def said(**changes):
    return list(unit_warnings(load_ensemble(recipe(**changes))))


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"sea.density": 1.025}, "t/m³ or g/cm³, give 1025."),
        ({"sea.density": 1.99}, "slug/ft³, give 1026."),
        ({"sea.gravity": 32.2}, "ft/s², give 9.815."),
        ({"sea.gravity": 3.7}, "Check its unit."),
        ({"duration": 3}, "hours, give 10800."),
        ({"duration": 24, "points": [(0, 0)]}, "hours, give 86400."),
        ({"spectrum": {"kind": "jonswap", "hs": 40, "tp": 15}, "depth": 300}, "feet, give 12.2."),
        ({"spectrum": {"kind": "jonswap", "hs": 0.001, "tp": 0.1}, "step": 0.005}, "Hz, give 10."),
        ({"spreading": {"kind": "wrapped-normal", "sigma": 0.5}}, "radians, give 28.6."),
        ({"from_direction": 4.71}, "radians, give 269.9."),
    ],
)
def test_a_suspect_number_is_named_with_the_likely_one(changes, remedy):
    (warning,) = said(**changes)
    assert warning.endswith(remedy)


@pytest.mark.parametrize(
    "changes",
    [{}, {"duration": 16}, {"duration": 0.5}, {"sea.density": 1000}, {"from_direction": 5}],
)
def test_ordinary_numbers_pass_in_silence(changes):
    assert said(**changes) == []
