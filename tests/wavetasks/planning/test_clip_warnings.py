"""The warning on members whose own Hs scatters widely."""

import numpy as np
import pytest

from tests.support import grid, recipe, simulate
from wavetasks.planning.clip_warnings import hs_scatter
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble


@pytest.mark.parametrize(
    "changes",
    [
        {"grid": grid(12, 3, 25, 10), "duration": 8},
        {"points": [(0, 0), (90, 40)], "duration": 100},
        {"points": [(0, 0)], "duration": 100, "amplitudes": "fixed"},
    ],
    ids=["clip", "points", "fixed"],
)
def test_the_estimate_agrees_with_the_scatter_of_members(changes):
    content = recipe(members=300, **changes)
    elevation, ensemble = simulate(content).elevation.values, load_ensemble(content)
    heights = np.sqrt((elevation.reshape(300, -1) ** 2).mean(axis=1))
    expected = heights.std() / heights.mean()
    assert hs_scatter(ensemble, ensemble.cases[0]) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({"duration": 16}, True),
        ({"duration": 16, "grid": grid(256, 256, 6, 6)}, False),
        ({"duration": 1800}, False),
        ({"duration": 600, "cases": {"sweep": {"tp": [9, 40]}}}, True),
    ],
)
def test_only_short_and_small_members_draw_the_warning(changes, warns):
    found = " ".join(warnings_of(load_ensemble(recipe(**changes))))
    assert ("Hs of each scatters" in found) == warns
