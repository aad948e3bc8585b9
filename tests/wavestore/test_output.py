"""Chunk shapes, compression, shards and packing."""

import numpy as np
import pytest
import xarray as xr

import wavestore
from tests.support import begin_store, files_of, grid, judge_store, recipe, simulate, write_store
from wavetasks import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble

SEA = {"members": 3, "grid": grid(24, 20), "duration": 900}
OPTIONS = [
    {"chunks": "frames"},
    {"chunks": "series", "compression": "lz4"},
    {"chunks": {"time": 100, "x": 7}, "shards": True, "compression": "zstd"},
    {"dtype": "int16", "compression": "lz4", "shards": True},
]


def data_files(folder):
    return {name: data for name, data in files_of(folder).items() if name.startswith("elevation/c")}


@pytest.mark.parametrize("output", OPTIONS, ids=str)
@pytest.mark.slow
def test_plain_xarray_reads_the_same_sea_and_damage_is_found_and_repaired(output, tmp_path):
    write_store(recipe(output=output, **SEA), tmp_path)
    stored = xr.open_zarr(tmp_path).elevation
    np.testing.assert_array_equal(stored, simulate(recipe(output=output, **SEA)).elevation)
    step = stored.encoding.get("scale_factor", 0)
    assert np.abs(stored - simulate(recipe(**SEA)).elevation).max() <= step / 2 < 3e-4
    before = data_files(tmp_path)
    name, content = min(before.items())
    middle = len(content) // 2
    flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
    for damaged in (flipped, content[:middle], content[:3], content[middle:], b""):
        (tmp_path / name).write_bytes(damaged)
        assert judge_store(tmp_path).damaged_blocks == [0]
        assert write_store(recipe(output=output, **SEA), tmp_path) == [0]
        assert data_files(tmp_path) == before


def test_chunks_suit_the_way_of_reading_and_shards_gather_them(tmp_path):
    for index, output in enumerate(OPTIONS):
        write_store(recipe(output=output, **SEA), tmp_path / str(index))
    frames, series = (xr.open_zarr(tmp_path / each).elevation.encoding["chunks"] for each in "01")
    assert frames[2] < 1800 and frames[3:] == (20, 24)
    assert series[2] == 1800 and series[3] * series[4] < 200
    assert len(data_files(tmp_path / "2")) <= 3
    assert sum(map(len, data_files(tmp_path / "3").values())) < 0.5 * 4 * 3 * 24 * 20 * 1800


def test_packing_never_clips_and_a_hole_is_still_nan(tmp_path):
    with pytest.raises(InputError, match=r"Nothing was clipped. Raise output.headroom"):
        write_store(recipe(output={"dtype": "int16", "headroom": 1.5}), tmp_path / "low")
    begin_store(recipe(output={"dtype": "int16"}), tmp_path / "empty")
    assert wavestore.open(tmp_path / "empty", allow_unpublished=True).elevation.isnull().all()


@pytest.mark.parametrize("change", [{"order": 2}, {"sea.stretching": "wheeler"}], ids=str)
@pytest.mark.slow
def test_packed_kinematics_of_unlike_cases_pass(change, tmp_path):
    keys = {"fields": ["velocity", "pressure", "slope"], "grid": grid(2, 2) | {"z": [0, -9]}}
    content = recipe(
        cases={"sweep": {"hs": [0, 0.4, 6]}}, output={"dtype": "int16"}, **keys | change
    )
    write_store(content, tmp_path)
    assert judge_store(tmp_path).failed == []


@pytest.mark.parametrize(
    "spreading", [{"kind": "cos2s", "s": 10}, {"kind": "mitsuyasu", "s_max": 25}], ids=str
)
@pytest.mark.slow
def test_the_plan_bounds_the_disk_of_many_cases_closely(spreading, tmp_path):
    cases = {"sweep": {"hs": [1, 2, 3], "tp": [7, 9, 11, 13]}}
    content = recipe(cases=cases, spreading=spreading, members=8)
    write_store(content, tmp_path)
    used = sum(map(len, files_of(tmp_path).values()))
    assert used < make_plan(load_ensemble(content)).stored_bytes < 2 * used
