"""What the recipe hash covers, and what a block's checksum is tied to."""

import json
import shutil
import unicodedata
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
import xxhash

import wavestore
from tests.support import (
    begin_store,
    buoy_density,
    failed,
    file_recipe,
    files_of,
    grid,
    judge_store,
    recipe,
    write_buoy,
    write_store,
)
from wavestore import lifecycle
from wavestore.blocks import write_block
from wavestore.location import locate
from wavestore.npz import decode_arrays, encode_arrays
from wavestore.store import open_store
from wavetasks import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.recipe.identity import differences

THREE_BLOCKS = recipe(members=3, grid=grid(32, 32), duration=1200)
COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Håkon é") for form in ("NFC", "NFD"))


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "sea.zarr"
    assert write_store(THREE_BLOCKS, folder) == [0, 1, 2]
    return folder


@pytest.fixture
def store(published, tmp_path):
    return shutil.copytree(published, tmp_path / "sea.zarr")


def copy_block(source, block, target, place):
    """Copy the chunks and the ledger entry of a block that is one member."""
    chunks = "elevation/c/0/{}".format
    shutil.copytree(source / chunks(block), target / chunks(place), dirs_exist_ok=True)
    shutil.copy(source / f"ledger/{block}.json", target / f"ledger/{place}.json")


def assert_repaired(store, published, blocks):
    verdict = judge_store(store)
    assert "integrity" in failed(verdict)
    assert verdict.damaged_blocks == blocks
    assert write_store(THREE_BLOCKS, store) == blocks
    assert wavestore.status(store)["state"] == "published"
    for folder in ("elevation", "ledger"):
        assert files_of(store / folder) == files_of(published / folder)


def test_a_block_of_another_seed_fails_even_with_its_ledger_entry(store, published, tmp_path):
    write_block(begin_store(THREE_BLOCKS | {"seed": 2}, tmp_path / "other"), 1)
    copy_block(tmp_path / "other", 1, store, 1)
    assert_repaired(store, published, [1])


def test_swapped_blocks_fail_even_with_their_ledger_entries(store, published):
    copy_block(published, 0, store, 2)
    copy_block(published, 2, store, 0)
    assert_repaired(store, published, [0, 2])


def test_a_checksum_is_what_the_format_page_says(published):
    dataset = wavestore.open(published)
    assert dataset.attrs["wavetasks_format"] == 2
    start = f"{dataset.attrs['recipe_hash']} 1\n".encode()
    checksum = xxhash.xxh3_64_hexdigest(start + dataset.elevation[0, 1].values.tobytes())
    assert json.loads((published / "ledger/1.json").read_text()) == {"checksum": checksum}


def fail_block(folder, block):
    (folder / f"ledger/{block}.json").write_text("{")
    assert judge_store(folder).damaged_blocks == [block]


def test_a_repair_makes_the_wave_tables_of_its_cases_afresh(tmp_path):
    content = THREE_BLOCKS | {"members": 1, "cases": {"sweep": {"hs": [3, 4]}}}
    assert write_store(content, tmp_path) == [0, 1]
    before = files_of(tmp_path)
    fail_block(tmp_path, 1)
    owner, factor = open_store(tmp_path).recipe_hash, tmp_path / "factors/1/0.npz"
    arrays = decode_arrays(factor.read_bytes(), owner)
    factor.write_bytes(encode_arrays(arrays | {"energy": 2 * arrays["energy"]}, owner))

    lifecycle.begin(locate(tmp_path), make_plan(load_ensemble(content)), overwrite=False)
    assert (tmp_path / "factors/0/0.npz").exists()
    assert not factor.exists()
    assert write_store(content, tmp_path) == [1]
    assert files_of(tmp_path) == before


def test_a_repair_keeps_the_factors_of_a_matrix(tmp_path):
    content = recipe(method="cholesky", points=[(0, 0), (9, 4)])
    write_store(content, tmp_path)
    fail_block(tmp_path, 0)
    before = files_of(tmp_path / "factors")
    lifecycle.begin(locate(tmp_path), make_plan(load_ensemble(content)), overwrite=False)
    assert files_of(tmp_path / "factors") == before


# Each of these returns a recipe in which `text` is a name, and `file` names the input file.


def named_points(folder, text="a", file="in", number=4):
    return recipe(name=text, points=[{"name": text, "x": number, "y": 0}])


def case_table(folder, text="a", file="in", number=4):
    path = folder / f"{file}.csv"
    path.write_text(f"label,hs\n{text},{number}\ncalm,1\n", encoding="utf-8")
    return recipe(points=[(0, 0)], cases={"table": str(path)})


def joint(**section):
    return {"time": {"duration": 600, "step": 0.5}, "members": 2, "joint": section}


def joint_matrix(folder, text="a", file="in", number=4, units=None):
    path, units = folder / f"{file}.npz", [units or text, "m"]
    csd = np.array([0, 1, 2, 1, 0])[:, None, None] * np.array([[number, 1], [1, 2]])
    np.savez(path, freq=np.arange(5) / 8, csd=csd, names=[text, "b"], units=units)
    return joint(cross_spectrum=str(path), channels=[text, "b"])


def joint_records(folder, text="a", file="in", number=4):
    """The records have a gap, and the note on it names the file."""
    values = np.random.default_rng(0).normal(size=(2000, 2)) * [number, 1]
    values[700] = np.nan
    path, table = folder / f"{file}.csv", np.column_stack([np.arange(2000) / 2, values])
    np.savetxt(path, table, "%.4f", ",", header=f"time,{text},b", comments="", encoding="utf-8")
    return joint(records=str(path))


def response_table(folder, text="a", file="in", number=4):
    path = folder / f"{file}.csv"
    path.write_text(f"freq,amplitude,phase\n0.01,1,0\n0.2,{number},10\n1,0,20\n")
    response = {"kind": "rao", "name": "heave", "path": str(path), "units": text}
    return recipe(points=[(0, 0)], responses=[response])


def buoy_records(folder, text="a", file="in", number=4):
    """The second record is skipped."""
    (folder / file).mkdir(exist_ok=True)
    rows = [buoy_density(), 0 * buoy_density() + 999, buoy_density(number)]
    cases = {"records": {"skip_bad": True}}
    return file_recipe(write_buoy(folder / file, rows), name=text, points=[(0, 0)], cases=cases)


every_kind = pytest.mark.parametrize(
    "make", [named_points, case_table, joint_matrix, joint_records, response_table, buoy_records]
)


@every_kind
def test_the_hash_ignores_file_names_and_unicode_forms(make, tmp_path):
    first = load_ensemble(make(tmp_path, COMPOSED))
    for other in (make(tmp_path, DECOMPOSED), make(tmp_path, COMPOSED, file="renamed")):
        second = load_ensemble(other)
        assert second.fingerprint == first.fingerprint
        assert differences(first.recipe, second.recipe) == []


@every_kind
def test_the_hash_follows_numbers_and_names(make, tmp_path):
    changes = [{}, {"number": 3}, {"text": "A"}, {"text": "a2"}, {"text": "a²"}]
    hashes = {load_ensemble(make(tmp_path, **change)).fingerprint for change in changes}
    assert len(hashes) == len(changes)


def test_the_hash_follows_the_units_in_a_file(tmp_path):
    hashes = {load_ensemble(joint_matrix(tmp_path, units=units)).fingerprint for units in "mN"}
    assert len(hashes) == 2


@pytest.mark.parametrize(
    ("make", "group", "key"),
    [
        (joint_records, "joint", "notes"),
        (buoy_records, "records", "notes"),
        (buoy_records, "records", "skipped"),
    ],
)
def test_the_hash_ignores_the_wording_of_notes(make, group, key, tmp_path):
    ensemble = load_ensemble(make(tmp_path))
    part = getattr(ensemble.inputs, group)
    assert getattr(part, key)
    inputs = replace(ensemble.inputs, **{group: replace(part, **{key: ["Other", "words."]})})
    assert replace(ensemble, inputs=inputs).fingerprint == ensemble.fingerprint


def test_the_hash_follows_the_order_of_a_sweep():
    sweeps = [{"hs": [1, 2], "tp": [8, 9]}, {"tp": [8, 9], "hs": [1, 2]}]
    assert len({load_ensemble(recipe(cases={"sweep": each})).fingerprint for each in sweeps}) == 2


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"seed": 2, "members": 1}, ["members", "seed"]),
        ({"band": [0.05, 0.3]}, ["sea.band.0", "sea.band.1"]),
        ({"output": {"dtype": "int16"}}, ["output.dtype"]),
        ({"validation": {"false_alarm_rate": 1e-6}}, []),
    ],
)
def test_the_differences_agree_with_the_hash(change, keys):
    first, second = load_ensemble(recipe()), load_ensemble(recipe(**change))
    assert differences(first.recipe, second.recipe) == keys
    assert (first.fingerprint != second.fingerprint) == bool(keys)


def spectrum_table(folder, text):
    (folder / "in.csv").write_text("freq,density\n0.05,0\n0.1,8\n0.15,2\n0.3,0\n")
    system = {"spectrum": {"kind": "file", "path": str(folder / "in.csv")}, "from_direction": 90}
    return recipe(name=text, systems=[system])


@pytest.mark.parametrize(
    ("make", "pinned"),
    [
        (named_points, "a043743ff2497fae2e43b208a7ff9c74a9630f50c5a1ad7f458aa93bbb53f09a"),
        (case_table, "54a1fd7814cca2acd80528998a37fcd2216a2a4eacb132c4d3aae12c412350e0"),
        (joint_matrix, "1b7bec86befe1da209a064ef9666ef2dc1e8c9063d225654350299ce9c3d4719"),
        (spectrum_table, "24f80f099e2942a0f9b9a03f136155e79f5f99ada282b10d099a65baceca4c22"),
    ],
)
def test_the_hashes_of_format_2_never_change(make, pinned, tmp_path):
    assert load_ensemble(make(tmp_path, DECOMPOSED)).fingerprint == pinned


@pytest.mark.slow
@every_kind
def test_a_store_resumes_under_other_file_names_and_unicode_forms(make, tmp_path):
    folder, fresh = tmp_path / "store", tmp_path / "fresh"
    write_store(make(tmp_path, COMPOSED), folder)
    reworded, before = make(tmp_path, DECOMPOSED, file="renamed"), files_of(folder)
    plan = make_plan(load_ensemble(reworded))
    assert not lifecycle.begin(locate(folder), plan, overwrite=False).needs_work
    assert files_of(folder) == before

    fail_block(folder, 0)
    assert write_store(reworded, folder) == [0]
    assert judge_store(folder).passed
    write_store(reworded, fresh)
    xr.testing.assert_identical(wavestore.open(folder), wavestore.open(fresh))
    assert files_of(folder / "target") == files_of(fresh / "target")


def test_a_renamed_file_with_other_numbers_is_refused_for_its_numbers(tmp_path):
    begin_store(case_table(tmp_path), tmp_path / "store")
    with pytest.raises(InputError, match="begun from other input"):
        begin_store(case_table(tmp_path, file="renamed", number=3), tmp_path / "store")
