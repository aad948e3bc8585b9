"""A sea without energy."""

from tests.support import grid, recipe, simulate


def test_flat_water_is_flat():
    for method in ("plane-waves", "cholesky"):
        content = recipe(spectrum={"kind": "jonswap", "hs": 0, "tp": 10}, method=method)
        assert not simulate(content).elevation.values.any()


def test_flat_water_stays_flat():
    flat = recipe(order=2, spectrum={"kind": "jonswap", "hs": 0, "tp": 10}, fields=["velocity"])
    sea = simulate(flat | {"grid": grid(3, 2) | {"z": [-1]}})
    assert not sea.elevation.any()
    assert not sea.u.any()
