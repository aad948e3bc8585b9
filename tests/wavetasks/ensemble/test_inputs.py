"""The inputs that an ensemble keeps in place of its files."""

import shutil

import numpy as np
import pytest

import wavestore
from tests.support import begin_store, finish_store, simulate
from tests.wavetasks.response_tables import MOORING, SPRING, drift, slope_tables, with_responses
from wavestore.stages import REALIZE
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"order": 2, "amplitudes": "fixed"},
        {"output": {"dtype": "int16"}, "spreading": None, "from_direction": 270},
        {"cases": {"sweep": {"hs": [0, 3]}}, "duration": 8},
    ],
    ids=str,
)
def test_a_store_of_responses_is_published_without_its_tables(change, tmp_path):
    (tables := tmp_path / "tables").mkdir()
    roll = {"name": "roll", "kind": "rao"} | slope_tables(tables)["wamit"]
    responses = roll, SPRING | {"name": "heave", "units": "m"}, drift(tables), MOORING
    method = {"kind": "plane-waves", "min_waves": 300}
    content = with_responses(*responses, points=[(0, 0), (5, 5)], method=method, **change)
    from_files = simulate(content)
    store = begin_store(content, tmp_path / "s")
    assert len(REALIZE.pending(store)) == store.layout.blocks

    shutil.rmtree(tables)
    with pytest.raises(InputError, match="cannot be read"):
        load_ensemble(content)

    assert finish_store(tmp_path / "s").passed
    sea = wavestore.open(tmp_path / "s")
    assert (sea["roll"].units, sea.heave.units) == ("rad", "m")
    for name in ("roll", "heave", "force", "motion"):
        np.testing.assert_array_equal(sea[name], from_files[name])
