"""A store that a release wrote opens, whole, in every later release."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import wavestore
from tests.released.record import sample_values
from tests.support import judge_store
from wavestore.blocks import write_block
from wavestore.report import redrawn_report
from wavestore.store import open_store


@pytest.fixture
def copy(stored, released, tmp_path):
    return shutil.copytree(released / f"stores/{stored}.zarr", tmp_path / "store.zarr")


def test_it_opens_without_holes_and_passes_validation(stored, copy, pins):
    dataset = wavestore.open(copy).load()
    assert dataset.keys() == pins[stored]["variables"].keys()
    for variable, pinned in pins[stored]["variables"].items():
        assert np.isfinite(dataset[variable].values).all()
        assert sample_values(dataset[variable].values)["values"] == pinned["values"]

    statuses = {check.name: check.status for check in judge_store(copy).checks}
    assert statuses.items() >= {(old["name"], old["status"]) for old in pins[stored]["checks"]}
    assert "failed" not in statuses.values()


def test_a_lost_block_is_made_again_from_its_stored_inputs_and_factors(copy):
    before = wavestore.open(copy).load()
    for variable in before:
        shutil.rmtree(copy / variable / "c")
    assert all(np.isnan(values).all() for values in wavestore.open(copy).values())

    store = open_store(copy)
    for block in range(store.layout.blocks):
        write_block(store, block)
    for variable, values in wavestore.open(copy).items():
        tolerance = 1e-4 * float(before[variable].std()) + store.layout.steps.get(variable, 0)
        xr.testing.assert_allclose(values, before[variable], rtol=0, atol=tolerance)


@pytest.mark.parametrize("kind", ["sea", "joint"])
def test_the_basic_stores_open_without_holes_and_gain_a_report(kind, tmp_path):
    archive = Path(__file__).with_name("format-1-basic.tar.xz")
    shutil.unpack_archive(archive, tmp_path, filter="data")
    store = tmp_path / f"{kind}.zarr"
    assert np.isfinite(wavestore.open(store).to_dataarray().values).all()
    assert judge_store(store, report=True).failed == []
    assert "Passed" in redrawn_report(open_store(store))
