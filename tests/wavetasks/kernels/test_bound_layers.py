"""Levels that share their pairs, against the same fields at named points, which do not."""

import numpy as np
import pytest

from tests.support import grid, made, recipe, simulate
from wavetasks.methods import shared_pairs
from wavetasks.methods.registry import factors_on_demand, realize

HEIGHTS = [0, -4, -30]
KEYS = {
    "order": 2,
    "duration": 100,
    "fields": ["velocity", "slope", "acceleration", "pressure"],
    "method": {"kind": "plane-waves", "min_waves": 100},
}
ON_GRID = recipe(grid=grid(11, 3) | {"z": HEIGHTS}, **KEYS)


@pytest.mark.parametrize(
    "changes", [{}, {"depth": "deep"}, {"sea.current": {"speed": 1, "to_direction": 200}}], ids=str
)
def test_a_node_has_the_values_of_a_point(changes):
    nodes = simulate(recipe(grid=ON_GRID["grid"], **KEYS, **changes)).sel(x=36, y=4)
    points = simulate(recipe(points=[(36, 4, z) for z in HEIGHTS], **KEYS, **changes))
    for name in ("u", "v", "w", "ax", "ay", "az", "pressure"):
        np.testing.assert_allclose(nodes[name], points[name], atol=3e-6 * points[name].values.max())


@pytest.mark.parametrize("layers_at_once", [2, 7, 100])
def test_a_part_has_the_bits_of_the_whole(monkeypatch, layers_at_once):
    monkeypatch.setattr(shared_pairs, "_FEWEST_LAYERS", 1)
    ensemble, _ = made(ON_GRID)
    case = ensemble.cases[0]
    one_layer = 16 * 33 * (case.lattice.indices.start + case.n_interacting)
    monkeypatch.setattr(shared_pairs, "_SHARED_BYTES", layers_at_once * one_layer)
    groups = shared_pairs.shared_groups(ensemble, case)
    assert sum(map(len, groups)) == 21 and max(map(len, groups)) <= layers_at_once

    _, whole = made(ON_GRID)
    part = ensemble.whole._replace(member=range(1, 2), y=range(1, 3), x=range(6, 10))
    for layer, values in realize(ensemble, part, factors_on_demand(ensemble, 1)):
        np.testing.assert_array_equal(values, whole[layer.key][:, 1:, :, 1:, 6:10])
