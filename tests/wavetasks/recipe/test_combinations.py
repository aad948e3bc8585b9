"""Keys that are valid alone and have no meaning together."""

import pytest

from tests.support import recipe, simulate
from wavetasks import InputError

SHIP = [{"name": "ship", "x": 0, "y": 0, "speed": 15, "heading": 240}]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        pytest.param({"method": "filter"}, "a grid has too many", id="filter on a grid"),
        pytest.param(
            {"method": "equal-energy", "order": 2}, "order 2 needs", id="lines at order 2"
        ),
        pytest.param(
            {"method": "arma", "points": [(0, 0)], "amplitudes": "fixed"},
            "no amplitudes",
            id="arma with fixed amplitudes",
        ),
        pytest.param(
            {"method": "cholesky", "points": SHIP}, "no list of waves", id="cholesky on a ship"
        ),
        pytest.param(
            {"points": SHIP},
            "ship meets waves at up to .* time.step of",
            id="ship too fast for the step",
        ),
        pytest.param(
            {"points": [SHIP[0] | {"heading": None}]}, "needs a heading", id="speed without heading"
        ),
        pytest.param(
            {"method": "regression", "points": [(x, 0) for x in range(17)]},
            "limited to 16",
            id="regression at 17 points",
        ),
    ],
)
def test_a_combination_without_meaning_is_refused_with_the_reason(change, message):
    with pytest.raises(InputError, match=message):
        simulate(recipe(**change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": [(0, 0, 2)]}, "above still water"),
        ({"points": [(0, 0, -31)]}, "below the bed"),
        ({}, "need depths"),
        ({"points": [(0, 0, 1)]}, "For crests, set sea.stretching"),
        ({"points": [(0, 0, -1)], "method": "cholesky"}, "plane-waves"),
    ],
    ids=str,
)
def test_fields_without_a_meaning_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(recipe(fields=["velocity"], **change))


CURRENT = {"speed": 1, "to_direction": 90}
REGULAR = {"spectrum": {"kind": "regular", "height": 2, "period": 8}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sea.current": {"speed": 1}}, "to_direction"),
        ({"sea.current": {"speed": 1, "from_direction": 0}}, "to_direction"),
        ({"sea.current": CURRENT | {"speed": -1}}, "speed"),
        ({"sea.current": CURRENT | {"exponent": 0.2}}, "belongs to the profile power-law"),
        ({"sea.current": CURRENT | {"profile": "power-law"}, "depth": "deep"}, "depth"),
        ({"sea.current": CURRENT, "method": "cholesky"}, "use the method plane-waves"),
        ({"sea.current": {"speed": 6, "to_direction": 270}, "systems": [REGULAR]}, "blocks all"),
        ({"sea.doppler": "yes please"}, "true, false or 'surface'"),
        ({"spectrum": REGULAR["spectrum"]}, "remove spreading"),
        ({"systems": [REGULAR, {"spectrum": {"kind": "issc", "hs": 1, "tp": 9}}]}, "be mixed"),
        ({"systems": [REGULAR], "method": "cholesky"}, "remove the method"),
        ({"systems": [REGULAR], "condition": {"crest": {"height": 2, "time": 9}}}, "are given"),
        ({"spectrum": {"kind": "white-noise", "hs": 1}}, "give it a band"),
    ],
    ids=str,
)
def test_currents_and_given_waves_without_a_meaning_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(recipe(**change))
