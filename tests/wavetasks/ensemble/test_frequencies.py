"""The frequencies at which a case is simulated."""

import numpy as np
import pytest

from tests.support import file_recipe, simulate, write_buoy


def test_a_coarse_table_does_not_repeat_after_its_bin_period(tmp_path):
    content = file_recipe(write_buoy(tmp_path), points=[(0, 0)], duration=10_800, members=1)
    dataset = simulate(content)
    series = dataset.elevation.values.ravel()
    assert dataset.tp.item() == pytest.approx(10, rel=0.005)
    assert abs(np.corrcoef(series[:-400], series[400:])[0, 1]) < 0.15
