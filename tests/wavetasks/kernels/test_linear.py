"""The kernels that sum free waves, against direct sums and against each other."""

import numpy as np
import pytest

import wavetasks
from tests.support import direct_sum, grid, recipe, simulate
from tests.wavetasks.recipes import CLIP
from wavetasks.kernels.choice import choose_kernel
from wavetasks.readers.loading import load_ensemble

RECORD = recipe(members=1, grid=grid(64, 64), duration=3600)


@pytest.mark.parametrize("content", [RECORD, CLIP], ids=["record", "clip"])
def test_grid_matches_a_direct_sum_of_cosines(content):
    ensemble = load_ensemble(content)
    kernel = choose_kernel(ensemble.cases[0], ensemble.sampling)
    assert (kernel.linear == "space nufft") == (content is CLIP)
    member = content["members"] - 1
    field = simulate(content).elevation[0, member]
    rng = np.random.default_rng(0)
    t, y, x = (np.append(rng.integers(size, size=3000), [0, size - 1]) for size in field.shape)
    waves = wavetasks.components(content, member=member)
    truth = direct_sum(waves, field.time.values[t], field.x.values[x], field.y.values[y])
    assert np.abs(field.values[t, y, x] - truth).max() < 1e-4 * truth.std()


def test_points_in_map_coordinates_match_a_direct_sum():
    content = recipe(points=[(512_345.6, 6_123_456.7), (-3.3, 8.1)])
    field = simulate(content).elevation[0, 0]
    truth = direct_sum(wavetasks.components(content), field.time.values[:, None], field.x, field.y)
    assert np.abs(field.values - truth).max() < 1e-4 * truth.std()


def test_a_sea_is_the_same_on_a_grid_and_at_points():
    on_grid = simulate(recipe()).elevation.sel(x=18, y=14)
    at_point = simulate(recipe(points=[(0, 0), (18, 14)])).elevation.sel(point="p1")
    np.testing.assert_allclose(at_point.values, on_grid.values, atol=1e-5)


def test_long_crests_have_the_same_rows_on_any_grid():
    one, many = (
        simulate(recipe(spreading=None, from_direction=270, grid=grid(8, ny))).elevation.values
        for ny in (1, 16)
    )
    np.testing.assert_allclose(many, np.broadcast_to(one, many.shape), atol=1e-5)


@pytest.mark.parametrize("kind", ["equal-energy", "equal-frequency"])
@pytest.mark.parametrize(
    "where",
    [
        pytest.param({"grid": grid(3, 2), "duration": 40_000}, id="long record"),
        pytest.param({"grid": grid(90, 70), "duration": 20}, id="wide clip"),
    ],
)
def test_lines_on_a_grid_are_the_sum_of_their_components(kind, where):
    content = recipe(method=kind, spreading={"kind": "cos2s", "s": 2}, members=1, **where)
    sea, waves = simulate(content), wavetasks.components(content)
    assert float((waves.amplitude**2).sum() / 2) == pytest.approx(0.995, abs=1e-4)
    part = sea.elevation.isel(case=0, member=0, time=slice(None, None, 37), x=-1, y=-1)
    assert np.abs(part - direct_sum(waves, part.time, part.x, part.y)).max() < 1e-5


@pytest.mark.parametrize("method", ["plane-waves", "equal-energy"])
@pytest.mark.parametrize("heading", [60, 240, 150], ids=["following", "head", "beam"])
def test_a_moving_point_sees_the_sea_where_it_is(method, heading):
    ship = {"name": "ship", "x": 5, "y": 7, "speed": 9, "heading": heading}
    content = recipe(method=method, points=[ship, (3, 4)], step=0.25, duration=300)
    sea, waves = simulate(content).isel(case=0, member=0), wavetasks.components(content)
    time, angle = sea.time.values, np.radians(heading)
    track = 5 + 9 * np.sin(angle) * time, 7 + 9 * np.cos(angle) * time
    np.testing.assert_allclose(sea.elevation[:, 0], direct_sum(waves, time, *track), atol=1e-5)
    np.testing.assert_allclose(sea.elevation[:, 1], direct_sum(waves, time, 3, 4), atol=1e-5)
