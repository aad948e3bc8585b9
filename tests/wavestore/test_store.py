"""A store through its states, and under damage."""

import json
import shutil
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pytest
import xarray as xr
import zarr

import wavestore
from tests.support import (
    begin_store,
    failed,
    file_recipe,
    files_of,
    grid,
    judge_store,
    recipe,
    simulate,
    write_buoy,
    write_store,
)
from wavestore.blocks import write_block
from wavetasks import InputError
from wavetasks.planning.layout import Layout

SEVERAL_BLOCKS = recipe(members=6, grid=grid(32, 32), duration=1200)
CHUNK = "elevation/c/0/2/1/0/0"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "sea.zarr"
    assert len(write_store(SEVERAL_BLOCKS, folder)) == 6
    return folder


@pytest.fixture
def store(published, tmp_path):
    return shutil.copytree(published, tmp_path / "sea.zarr")


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        recipe(),
        recipe(chunks={"member": 1, "time": 77, "y": 2, "x": 4}),
        recipe(method="cholesky", chunks={"y": 3, "x": 1}),
        recipe(points=[{"name": "=Ø 1", "x": 0, "y": 0}, {"name": "no", "x": 9, "y": 4}]),
        recipe(grid=grid(300, 130), duration=20, chunks={"time": 7, "y": 50, "x": 111}),
        recipe(spectrum={"kind": "jonswap", "hs": 0, "tp": 10}),
    ],
    ids=["grid", "odd chunks", "cholesky", "points", "clip", "flat"],
)
def test_a_store_holds_what_simulate_gives(tmp_path, content):
    write_store(content, tmp_path)
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(content))


@pytest.mark.slow
def test_plain_xarray_opens_it_without_a_warning_or_this_package(published):
    code = (
        "import sys, xarray; data = xarray.open_zarr(sys.argv[1]);"
        "assert 'wavestore' not in sys.modules;"
        "print(data.elevation.dims, data.elevation.units, data.elevation[0, 0].load().dtype)"
    )
    command = [sys.executable, "-W", "error", "-c", code, published]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert shown == "('case', 'member', 'time', 'y', 'x') m float32\n"


def test_a_half_written_store_answers_refuses_and_resumes(tmp_path, published):
    opened = begin_store(SEVERAL_BLOCKS, tmp_path)
    for block in (0, 4):
        write_block(opened, block)
    state = wavestore.status(tmp_path)
    assert (state["state"], state["blocks_done"], state["blocks_total"]) == ("incomplete", 2, 6)
    with pytest.raises(InputError, match="is incomplete"):
        wavestore.open(tmp_path)
    holes = wavestore.open(tmp_path, allow_unpublished=True).elevation.isnull()
    assert holes.all(["case", "time", "y", "x"]).values.tolist() == [0, 1, 1, 1, 0, 1]
    assert write_store(SEVERAL_BLOCKS, tmp_path) == [1, 2, 3, 5]
    assert files_of(tmp_path / "elevation") == files_of(published / "elevation")


def _flip_a_bit(store):
    content = bytearray((store / CHUNK).read_bytes())
    content[1000] ^= 1
    (store / CHUNK).write_bytes(content)


def _rewrite(change):
    def damage(store):
        array = zarr.open_array(store / "elevation").with_config({"write_empty_chunks": True})
        array[0, 2, 900:1600] = change(array[0, 2, 900:1600])

    return damage


DAMAGE = {
    "missing chunk": lambda store: (store / CHUNK).unlink(),
    "flipped bit": _flip_a_bit,
    "truncated chunk": lambda store: (store / CHUNK).write_bytes(b"abc"),
    "empty chunk": lambda store: (store / CHUNK).write_bytes(b""),
    "misplaced chunk": lambda store: shutil.copy(store / "elevation/c/0/3/0/0/0", store / CHUNK),
    "zeroed": _rewrite(lambda values: 0 * values),
    "slightly changed": _rewrite(lambda values: values * 1.0001),
    "lost ledger entry": lambda store: (store / "ledger/2.json").write_text("{"),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_unpublishes_a_store_and_only_its_block_is_redone(store, published, kind):
    DAMAGE[kind](store)
    verdict = judge_store(store)
    assert "integrity" in failed(verdict)
    assert verdict.damaged_blocks == [2]
    with pytest.raises(InputError, match=r"failed validation \(integrity"):
        wavestore.open(store)
    assert write_store(SEVERAL_BLOCKS, store) == [2]
    assert wavestore.status(store)["state"] == "published"
    assert files_of(store / "elevation") == files_of(published / "elevation")


def test_changed_coordinates_or_units_fail_and_are_restored(store):
    zarr.open_array(store / "x")[:] *= 2
    assert "values of x" in judge_store(store).failed[0].detail
    zarr.open_array(store / "elevation").attrs["units"] = "cm"
    assert "metadata of elevation" in judge_store(store).failed[0].detail
    assert write_store(SEVERAL_BLOCKS, store) == []
    assert wavestore.open(store).x[1] == 4


def test_a_damaged_factor_is_made_again(tmp_path):
    opened = begin_store(recipe(), tmp_path)
    factor = tmp_path / "factors/0/0.npz"
    factor.write_bytes(factor.read_bytes()[:500] + b"x" + factor.read_bytes()[501:])
    write_block(opened, 0)
    stored = wavestore.open(tmp_path, allow_unpublished=True)
    np.testing.assert_array_equal(stored.elevation, simulate(recipe()).elevation)


def test_a_store_validates_after_its_input_file_is_gone(tmp_path):
    (tmp_path / "in").mkdir()
    write_store(file_recipe(write_buoy(tmp_path / "in")), tmp_path / "out")
    shutil.rmtree(tmp_path / "in")
    assert judge_store(tmp_path / "out").passed
    target = xr.open_zarr(tmp_path / "out", group="target")
    np.testing.assert_allclose(np.degrees(np.arctan2(target.b1, target.a1)), 60)
    assert str(tmp_path) not in (tmp_path / "out/zarr.json").read_text()


def test_another_recipe_is_refused_and_nothing_is_touched(store, published):
    with pytest.raises(InputError, match=r"another recipe: it differs in seed.*--overwrite"):
        begin_store(SEVERAL_BLOCKS | {"seed": 9}, store)
    assert files_of(store) == files_of(published)


def test_overwrite_replaces_our_store_and_keeps_the_users_files(store):
    (store / "notes.txt").write_text("mine")
    write_store(recipe(points=[(0, 0)]), store, overwrite=True)
    assert wavestore.open(store).elevation.shape == (1, 2, 1200, 1)
    assert not (store / CHUNK).exists()
    assert (store / "notes.txt").read_text() == "mine"


def test_overwrite_never_deletes_a_foreign_folder(tmp_path):
    zarr.create_group(tmp_path).create_array("elevation", data=np.ones(3))
    before = files_of(tmp_path)
    with pytest.raises(InputError, match="not a wavetasks store"):
        begin_store(recipe(), tmp_path, overwrite=True)
    assert files_of(tmp_path) == before


def test_a_full_disk_is_refused_before_overwrite_deletes(store, published, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: Mock(free=10**6))
    with pytest.raises(InputError, match="1 MB are free"):
        begin_store(SEVERAL_BLOCKS | {"members": 50}, store, overwrite=True)
    assert files_of(store) == files_of(published)


def test_a_newer_format_asks_for_an_upgrade(store):
    root = json.loads((store / "zarr.json").read_text())
    root["attributes"]["wavetasks_format"] = 3
    (store / "zarr.json").write_text(json.dumps(root))
    with pytest.raises(InputError, match="Upgrade wavetasks"):
        wavestore.open(store)


def test_blocks_that_split_a_chunk_are_refused():
    with pytest.raises(ValueError, match="would split chunks"):
        Layout((1, 1, 100, 8, 8), (1, 1, 30, 8, 8), (1, 1, 50, 8, 8), 1)
