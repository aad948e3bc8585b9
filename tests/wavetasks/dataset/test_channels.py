"""The names, units and values of channels, in memory and in a store."""

import numpy as np
import pytest

import wavestore
from tests.support import joint_recipe, simulate, write_store
from tests.wavetasks.recipes import LINES, METHODS


@pytest.mark.parametrize("method", METHODS + LINES)
def test_a_store_keeps_names_and_units_and_the_bits_under_any_chunks(method, tmp_path):
    words = {"names": ["eta", "p <1>", "load"], "units": ["m", "Pa", "kN"]}
    content = joint_recipe(tmp_path, arrays=words, method=method)
    whole = simulate(content)
    write_store(content | {"output": {"chunks": {"time": 701, "channel": 2}}}, tmp_path / "s")
    stored = wavestore.open(tmp_path / "s")
    assert stored.series.dims == ("case", "member", "time", "channel")
    assert stored.channel.values.tolist() == words["names"]
    assert stored.channel_units.values.tolist() == words["units"]
    np.testing.assert_array_equal(stored.series, whole.series)
