"""A store that a release wrote can be extended in every later release."""

import shutil

import pytest
import xarray as xr

import wavestore
from tests.support import judge_store, simulate
from tests.wavestore.growth import begin_extension, extend
from wavestore.stages import REALIZE
from wavestore.store import open_store
from wavetasks.readers.recipe_file import load_recipe


@pytest.mark.slow
@pytest.mark.parametrize("kept", ["plane-waves", "cases-ndbc", "joint-cholesky"])
def test_it_gains_members_and_keeps_every_bit(kept, released, tmp_path):
    folder = shutil.copytree(released / f"stores/{kept}.zarr", tmp_path / "store.zarr")
    before, steps = wavestore.open(folder).load(), open_store(folder).layout.steps
    members = before.sizes["member"]
    larger = load_recipe(released / f"recipes/{kept}.yaml", [f"members={members + 1}"])

    draft = begin_extension(larger, folder)
    REALIZE.work(draft, REALIZE.pending(draft))
    xr.testing.assert_identical(xr.open_zarr(folder), before)
    assert judge_store(folder).passed

    assert extend(larger, folder).passed
    after = wavestore.open(folder).load()
    assert after.attrs["wavetasks_format"] == 2
    for name, expected in simulate(larger).items():
        assert after[name][:, :members].values.tobytes() == before[name].values.tobytes()
        tolerance = 1e-4 * float(expected.std()) + steps.get(name, 0)
        xr.testing.assert_allclose(after[name], expected, rtol=0, atol=tolerance)
