"""Filling the dimension `case`."""

import numpy as np

import wavestore
import wavetasks
from tests.support import direct_sum, grid, recipe, simulate, write_store


def test_a_sweep_is_a_product_and_each_case_is_its_own_sea(tmp_path):
    sweep = {"hs": [1, 3], "tz": [6, 9], "sea.depth": [20, 90]}
    content = recipe(cases={"sweep": sweep}, amplitudes="fixed", duration=7200, grid=grid(2, 2))
    write_store(content, tmp_path / "s")
    sea = wavestore.open(tmp_path / "s").load()
    assert sea.equals(simulate(content))
    assert sea.hs.values.tolist() == [1] * 4 + [3] * 4
    assert sea.depth.values.tolist() == [20, 90] * 4
    np.testing.assert_allclose(4 * sea.elevation.std(["member", "time", "y", "x"]), sea.hs, 0.003)
    np.testing.assert_allclose(sea.tp / sea.tz, 1.286, rtol=0.001)
    waves = wavetasks.components(content, case=6, member=1)
    k = np.hypot(waves.kx, waves.ky)
    np.testing.assert_allclose(waves.omega**2, 9.81 * k * np.tanh(20 * k))
    truth = direct_sum(waves, sea.time[:99], 4, 0)
    np.testing.assert_allclose(sea.elevation[6, 1, :99, 0, 1], truth, atol=1e-5)
