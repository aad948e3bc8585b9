"""A store that a release wrote opens, whole, in every later release."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import xxhash

import wavestore
from tests.released.record import sample_values
from tests.released.test_recipes import ESTIMATED
from tests.support import files_of, judge_store, unpack_tar, write_store
from wavestore import lifecycle
from wavestore.blocks import write_block
from wavestore.report import redrawn_report
from wavestore.store import open_store
from wavetasks import InputError
from wavetasks.readers import loading
from wavetasks.readers.recipe_file import load_recipe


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


def interrupt(folder):
    """Leave the store as a run would that ended before its first block, and return the data."""
    before = wavestore.open(folder).load()
    lifecycle.withdraw(open_store(folder))
    (folder / "validation/results.json").unlink()
    (folder / "ledger/0.json").unlink()
    for variable in before:
        chunks = (path for path in (folder / variable / "c").rglob("*") if path.is_file())
        min(chunks).unlink()
    return before


def assert_whole_and_format_1(folder, before):
    after, steps = wavestore.open(folder), open_store(folder).layout.steps
    assert after.attrs["wavetasks_format"] == 1
    assert after.attrs["recipe_hash"] == before.attrs["recipe_hash"]
    for variable, values in before.items():
        tolerance = 1e-4 * float(values.std()) + steps.get(variable, 0)
        xr.testing.assert_allclose(after[variable], values, rtol=0, atol=tolerance)


def skip_if_estimated_differently(name, recipe, folder):
    if name in ESTIMATED:
        found, stored = loading.load_ensemble(recipe), open_store(folder).ensemble
        if found.fingerprint != stored.fingerprint:
            pytest.skip("This processor estimates the input with other last bits.")


def test_it_resumes_with_its_recipe_and_stays_format_1(stored, copy, released):
    recipe = released / f"recipes/{stored}.yaml"
    skip_if_estimated_differently(stored, recipe, copy)
    before = interrupt(copy)
    assert write_store(recipe, copy) == [0]
    assert_whole_and_format_1(copy, before)


@pytest.fixture
def copy_of(released, tmp_path):
    """A function that returns the recipe of a released store, and a copy of the store."""

    def copy(name):
        recipe = released / f"recipes/{name}.yaml"
        folder = shutil.copytree(released / f"stores/{name}.zarr", tmp_path / "store.zarr")
        skip_if_estimated_differently(name, recipe, folder)
        return recipe, folder

    return copy


@pytest.fixture
def reworded_notes(monkeypatch):
    """The readers word their notes as a later release might."""
    read = loading.read_inputs

    def read_reworded(recipe):
        inputs = read(recipe)
        if inputs.joint:
            return replace(inputs, joint=replace(inputs.joint, notes=["New words."]))
        return replace(inputs, records=replace(inputs.records, notes=["New."], skipped=["Words."]))

    monkeypatch.setattr(loading, "read_inputs", read_reworded)


@pytest.mark.usefixtures("reworded_notes")
@pytest.mark.parametrize("noted", ["cases-ndbc", "joint-records", "joint-repaired"])
def test_it_resumes_after_notes_are_reworded(noted, copy_of):
    recipe, folder = copy_of(noted)
    tables, before = (folder / "target/tables.npz").read_bytes(), interrupt(folder)
    (folder / "target/measured.json").unlink()
    assert write_store(recipe, folder) == [0]
    assert_whole_and_format_1(folder, before)
    assert (folder / "target/tables.npz").read_bytes() == tables


@pytest.mark.usefixtures("reworded_notes")
def test_it_says_so_if_reworded_notes_cannot_be_recovered(copy_of):
    recipe, folder = copy_of("cases-ndbc")
    (folder / "target/tables.npz").unlink()
    with pytest.raises(InputError, match=r"has lost target/tables\.npz"):
        write_store(recipe, folder)


def test_it_resumes_with_a_renamed_table_but_not_with_a_changed_one(copy_of, tmp_path):
    recipe, folder = copy_of("cases-table")
    table, before = tmp_path / "renamed.csv", interrupt(folder)
    renamed = load_recipe(recipe, [f"cases.table={table}", "validation.false_alarm_rate=1e-6"])
    text = recipe.with_name("cases.csv").read_text()
    table.write_text(text.replace("calm", "mild"))
    with pytest.raises(InputError, match="begun from other input"):
        write_store(renamed, folder)

    table.write_text(text)
    assert write_store(renamed, folder) == [0]
    assert_whole_and_format_1(folder, before)
    assert open_store(folder).recipe.validation.false_alarm_rate == 1e-6


def test_it_resumes_if_a_reader_rounds_otherwise_but_not_with_another_spectrum(
    copy_of, monkeypatch
):
    recipe, folder = copy_of("spectrum-table")
    before, read = interrupt(folder), loading.read_spectrum

    def scale(factor):
        def scaled(system):
            spectrum = read(system)
            return replace(spectrum, density=factor * spectrum.density)

        monkeypatch.setattr(loading, "read_spectrum", scaled)

    scale(1 + 1e-4)
    with pytest.raises(InputError, match="begun from other input"):
        write_store(recipe, folder)
    scale(1 + 1e-7)
    assert write_store(recipe, folder) == [0]
    assert_whole_and_format_1(folder, before)


def test_a_failed_store_with_lost_inputs_is_repaired_with_checksums_of_format_1(copy_of):
    recipe, folder = copy_of("cases-table")
    before = wavestore.open(folder).load()
    (folder / "ledger/0.json").write_text("{")
    assert judge_store(folder).damaged_blocks == [0]
    (folder / "target/tables.npz").unlink()
    assert write_store(recipe, folder) == [0]
    assert_whole_and_format_1(folder, before)
    values = wavestore.open(folder).elevation.values
    entry = json.loads((folder / "ledger/0.json").read_text())
    assert entry == {"checksum": xxhash.xxh3_64_hexdigest(values.tobytes())}


def test_overwrite_makes_format_2(copy_of):
    recipe, folder = copy_of("plane-waves")
    ledger = files_of(folder / "ledger")
    write_store(recipe, folder, overwrite=True)
    assert wavestore.open(folder).attrs["wavetasks_format"] == 2
    assert open_store(folder).recipe_hash == loading.load_ensemble(recipe).fingerprint
    assert files_of(folder / "ledger") != ledger


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sea", "joint"])
def test_the_basic_stores_open_without_holes_and_gain_a_report(kind, tmp_path):
    archive = Path(__file__).with_name("format-1-basic.tar.xz")
    unpack_tar(archive, tmp_path)
    store = tmp_path / f"{kind}.zarr"
    assert np.isfinite(wavestore.open(store).to_dataarray().values).all()
    assert judge_store(store, report=True).failed == []
    assert "Passed" in redrawn_report(open_store(store))
