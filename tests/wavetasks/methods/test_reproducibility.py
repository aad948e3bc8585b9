"""A seed gives the same values, whatever part of an ensemble is asked for."""

import numpy as np
import pytest

from tests.support import recipe, simulate
from tests.wavetasks.recipes import CHOLESKY, CLIP
from wavetasks.methods.registry import band_of, method_of, realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_more_members_leave_the_earlier_ones_unchanged(method):
    few, more = (simulate(recipe(members=n, method=method)).elevation.values for n in (2, 5))
    np.testing.assert_array_equal(more[:, :2], few)


@pytest.mark.parametrize("content", [recipe(), CLIP, CHOLESKY], ids=["record", "clip", "cholesky"])
def test_any_region_has_the_bits_of_the_whole(content):
    ensemble, whole = load_ensemble(content), simulate(content).elevation.values
    layout, rng = lay_out(ensemble), np.random.default_rng(0)
    case = ensemble.cases[0]
    factors = [
        method_of(ensemble).factor(ensemble, case, band_of(case, n, layout.bands))
        for n in range(layout.bands)
    ]
    for _ in range(6):
        ends = (sorted(rng.choice(size + 1, 2, replace=False)) for size in whole.shape)
        region = Region(*(range(*each) for each in ends))
        [(_, part)] = realize(ensemble, region, lambda case: factors)
        np.testing.assert_array_equal(part, whole[tuple(map(as_slice, region))])


@pytest.mark.parametrize(
    ("method", "values"),
    [
        pytest.param("plane-waves", [0.563298, -0.015538, -0.356173], id="plane-waves"),
        pytest.param("cholesky", [0.563298, -0.2376, 0.551241], id="cholesky"),
    ],
)
def test_a_seed_gives_the_same_sea_in_every_release(method, values):
    field = simulate(recipe(method=method)).elevation.values[0]
    found = field[[0, 1, 1], [0, 600, 1199], [0, 2, 4], [0, 3, 5]]
    np.testing.assert_allclose(found, values, atol=2e-5)
