"""Adding members and cases to a published store."""

import shutil
from collections import Counter

import numpy as np
import pytest
import xarray as xr
import zarr

import wavestore
from tests.support import (
    begin_store,
    buoy_density,
    failed,
    file_recipe,
    files_of,
    grid,
    joint_recipe,
    judge_store,
    recipe,
    simulate,
    write_buoy,
    write_store,
)
from tests.wavestore.growth import assert_same, begin_extension, extend, seen, small
from wavestore import blocks, outbox, pipeline
from wavestore.folder_objects import FolderObjects
from wavestore.location import locate
from wavestore.stages import REALIZE
from wavestore.store import open_store
from wavetasks import InputError

# In both dimensions the old ensemble ends inside a chunk, and a shard holds several chunks.
PACKED = {
    "output": {
        "dtype": "int16",
        "shards": True,
        "compression": "lz4",
        "chunks": {"case": 2, "member": 2, "point": 1},
    }
}
OLD, NEW = small(3, [4, 3, 2], **PACKED), small(5, [4, 3, 2, 3.5], **PACKED)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    write_store(OLD, folder / "old")
    write_store(NEW, folder / "new")
    return folder


@pytest.fixture(scope="module")
def old(made):
    return seen(made / "old")


@pytest.fixture(scope="module")
def new(made):
    return seen(made / "new")


@pytest.fixture
def store(made, tmp_path):
    return shutil.copytree(made / "old", tmp_path / "sea.zarr")


@pytest.fixture
def realized(monkeypatch):
    """Counts how often each member of each case is made."""
    counts, realize = Counter(), blocks.realize

    def counting(ensemble, region, *sources):
        counts.update((case, member) for case in region.case for member in region.member)
        return realize(ensemble, region, *sources)

    monkeypatch.setattr(blocks, "realize", counting)
    return counts


def test_it_makes_only_what_is_new_and_equals_a_store_made_in_one_go(store, old, new, realized):
    opened_before, factors = xr.open_zarr(store), files_of(store / "factors")
    assert extend(NEW, store).passed
    assert realized == {(c, m): 1 for c in range(4) for m in range(5) if c >= 3 or m >= 3}
    assert files_of(store / "factors").items() > factors.items()
    assert_same(seen(store), new)
    xr.testing.assert_equal(xr.open_zarr(store, consolidated=False), xr.open_zarr(store))
    xr.testing.assert_equal(opened_before.elevation, old.elevation)

    finished = files_of(store)
    assert not [name for name in finished if "drafts" in name]
    assert extend(NEW, store) is None
    assert files_of(store) == finished


def on_a_grid(members):
    return recipe(members=members, duration=64, grid=grid(3, 2) | {"z": [-1, -5]}, fields=["u"])


def buoy(folder, count, hs=2):
    (folder / str(count)).mkdir()
    path = write_buoy(folder / str(count), [buoy_density(hs + n / 2) for n in range(count)])
    return file_recipe(path, points=[(0, 0)], duration=64, cases={"records": "all"})


def sampled(count):
    return small(
        1, cases={"sample": {"count": count, "ranges": {"tp": [7, 14], "depth": [20, 90]}}}
    )


def periods(values, **changes):
    return small(2, cases={"sweep": {"tp": values}}, **changes)


def filtered(folder, members):
    return joint_recipe(folder, members=members, method="filter", duration=300)


SERIES = {
    "one at a time": lambda _: [
        small(1),
        small(2),
        small(3),
        small(3, [4, 2]),
        small(4, [4, 2, 1]),
    ],
    "levels": lambda _: [on_a_grid(1), on_a_grid(2)],
    "a sample": lambda _: [sampled(1), sampled(3)],
    "records": lambda folder: [buoy(folder, 2), buoy(folder, 3)],
    "other bands": lambda _: [periods([14], duration=3000), periods([14, 7], duration=3000)],
    "cholesky": lambda _: [periods([14], method="cholesky"), periods([14, 7], method="cholesky")],
    "a filter": lambda folder: [filtered(folder, 2), filtered(folder, 3)],
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SERIES)
def test_each_kind_of_ensemble_grows_to_the_values_of_its_recipe(kind, tmp_path):
    first, *later = SERIES[kind](tmp_path)
    store = tmp_path / "s"
    write_store(first, store)
    for content in later:
        before = seen(store)
        draft = begin_extension(content, store)
        REALIZE.work(draft, REALIZE.pending(draft))
        assert_same(seen(store), before)
        assert extend(content, store).passed
    expected, stored = simulate(later[-1]), wavestore.open(store)
    xr.testing.assert_equal(stored, expected)
    assert stored.attrs.get("water_depth") == expected.attrs.get("water_depth")


def states_after_each_write(store, work, monkeypatch):
    """The files that a kill would leave at each moment. Every write is atomic."""
    states = [files_of(store)]

    def watched(write):
        def watching(*arguments):
            result = write(*arguments)
            if (files := files_of(store)) != states[-1]:
                states.append(files)
            return result

        return watching

    with monkeypatch.context() as patch, zarr.config.set({"async.concurrency": 1}):
        for name in ("put", "put_new", "delete"):
            patch.setattr(FolderObjects, name, watched(getattr(FolderObjects, name)))
        work()
    return states


def restore(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def essentials(files):
    """All but the results, whose sums may differ in their last bits, and the event's id."""
    return {name: None if "validation/" in name else content for name, content in files.items()}


@pytest.mark.slow
def test_a_kill_after_any_write_leaves_one_whole_ensemble_and_resumes(
    store, old, new, tmp_path, monkeypatch
):
    monkeypatch.setattr("os.fsync", lambda _: None)  # a kill needs no sync, and this saves time
    location = locate(store)
    old_id = outbox.publication_id(location)
    outbox.mark_delivered(location, old_id)
    states = states_after_each_write(store, lambda: extend(NEW, store), monkeypatch)
    final, new_id = states[-1], outbox.publication_id(location)
    assert new_id != old_id
    commit = next(n for n, files in enumerate(states) if files["zarr.json"] == final["zarr.json"])
    assert 30 < commit < len(states) - 30

    # The checks have no part in this, and take most of a run. What they read is compared below.
    verdict = judge_store(store)
    monkeypatch.setattr(pipeline, "judge", lambda *_, **__: verdict)
    monkeypatch.setattr(pipeline, "skeleton_faults", lambda _: [])
    monkeypatch.setattr("wavestore.stages.survey", lambda *_: None)
    for number, files in enumerate(states):
        folder = tmp_path / str(number)
        restore(files, folder)
        expected = old if number < commit else new
        plain = xr.open_zarr(folder, chunks=None)
        xr.testing.assert_equal(plain.elevation, expected.elevation)
        state, opened = wavestore.status(folder), open_store(folder)
        assert (state["state"], state["blocks_done"]) == ("published", state["blocks_total"])
        assert state["validation"]["passed"]
        assert opened.ensemble.fingerprint == expected.attrs["recipe_hash"]
        assert outbox.is_delivered(opened.location) == (number < commit)

        extend(NEW, folder)
        assert essentials(files_of(folder)) == essentials(final), number
        assert not outbox.is_delivered(locate(folder))
        assert number < commit or outbox.publication_id(locate(folder)) == new_id


def test_a_resumed_extension_makes_no_block_twice(store, old, realized):
    draft = begin_extension(NEW, store)
    first, *_ = pending = REALIZE.pending(draft)
    REALIZE.work(draft, [first])
    extension = wavestore.status(store)["extension"]
    assert extension["blocks_total"] - extension["blocks_done"] == len(pending) - 1 > 0
    xr.testing.assert_equal(xr.open_zarr(store, consolidated=False).elevation, old.elevation)
    assert judge_store(store).passed
    assert extend(NEW, store).passed
    assert set(realized.values()) == {1}
    assert "extension" not in wavestore.status(store)


def test_a_failed_extension_leaves_the_old_ensemble_published_and_can_be_repaired(
    store, old, new, monkeypatch
):
    realize, before = blocks.realize, files_of(store / "validation")
    with monkeypatch.context() as patch:
        patch.setattr(
            blocks,
            "realize",
            lambda *given: ((layer, values * 1.5) for layer, values in realize(*given)),
        )
        assert "exact" in failed(extend(NEW, store))
    assert_same(seen(store), old)
    assert files_of(store / "validation").items() > before.items()
    state = wavestore.status(store)
    assert (state["state"], state["extension"]["state"]) == ("published", "failed")
    assert judge_store(store).passed
    assert extend(NEW, store).passed
    assert_same(seen(store), new)


def test_damage_among_the_old_members_is_never_copied(store, new):
    (store / "elevation/c/0/0/0/0").unlink()
    assert extend(NEW, store).passed
    assert_same(seen(store), new)


def test_an_extended_store_is_repaired_and_overwritten_like_any_other(store, made, new):
    extend(NEW, store)
    shutil.rmtree(store / "elevation/c/0")
    assert "integrity" in failed(judge_store(store))
    write_store(NEW, store)
    assert_same(seen(store), new)
    begin_extension(NEW | {"members": 6}, store)
    write_store(OLD, store, overwrite=True)
    assert files_of(store) == files_of(made / "old")


def test_another_extension_replaces_an_unfinished_one(store, old, new):
    abandoned = begin_extension(small(7, [4, 3, 2, 1], **PACKED), store)
    *early, late = REALIZE.pending(abandoned)
    REALIZE.work(abandoned, early)
    begin_extension(NEW, store)
    with pytest.raises(RuntimeError, match="during this run"):
        REALIZE.work(abandoned, [late])
    assert_same(seen(store), old)
    assert extend(NEW, store).passed
    assert_same(seen(store), new)


def test_two_runs_of_one_extension_both_end_with_one_publication(store, new):
    slow = begin_extension(NEW, store)
    extend(NEW, store)
    identity = outbox.publication_id(locate(store))
    assert pipeline.run_stages(slow, pipeline.run_serially, report=False)[0].state == "published"
    assert outbox.publication_id(locate(store)) == identity
    assert not [name for name in files_of(store) if "drafts" in name]
    assert_same(seen(store), new)


def test_a_reader_that_has_the_old_index_of_a_shard_still_gets_its_chunks(store):
    layout, path = open_store(store).layout, store / "elevation/c/0/0/0/0"
    index_bytes = 16 * np.prod(layout.block) // np.prod(layout.chunk) + 4
    before = path.read_bytes()
    extend(NEW, store)
    assert path.read_bytes() != before
    assert path.read_bytes().startswith(before[:-index_bytes])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"members": 2}, "it has 3 members, and the recipe has only 2"),
        ({"cases": {"sweep": {"hs": [4, 3]}}}, "it has 3 cases"),
        ({"cases": {"sweep": {"hs": [4, 2, 3, 1]}}}, "hs of case 1 would change from 3.0 to 2.0"),
        ({"cases": {"sweep": {"hs": [4, 3, 2], "tp": [9, 10]}}}, "recipe vary hs, tp"),
        ({"cases": {"sweep": {"hs": [4, 3, 2, 9]}}}, "int16 step of elevation"),
        ({"time": {"duration": 128, "step": 0.5}}, "differs in time.duration"),
        ({"method": {"kind": "plane-waves", "min_waves": 99}}, "differs in method"),
        ({"seed": 2}, "differs in seed"),
    ],
    ids=range(8),
)
def test_what_would_change_the_old_members_is_refused_with_the_reason(store, made, change, reason):
    with pytest.raises(InputError, match=f"cannot be extended: .*{reason}"):
        extend(NEW | change, store)
    with pytest.raises(InputError, match="--overwrite") as refusal:
        begin_store(NEW | change, store)
    assert "--extend" not in str(refusal.value)
    assert files_of(store) == files_of(made / "old")


def test_changed_records_or_another_first_case_are_refused(tmp_path):
    write_store(buoy(tmp_path, 2), tmp_path / "buoy")
    with pytest.raises(InputError, match="changed in an input file"):
        extend(buoy(tmp_path, 3, hs=2.1), tmp_path / "buoy")
    write_store(small(1), tmp_path / "single")
    with pytest.raises(InputError, match="case 0 would no longer be"):
        extend(small(1, cases={"sweep": {"gamma": [2, 3]}}), tmp_path / "single")


def test_without_the_flag_the_refusal_names_it(store):
    with pytest.raises(InputError, match=r"3 cases and 3 members\. Add the rest with --extend"):
        begin_store(NEW, store)


def test_only_a_published_store_is_extended(tmp_path):
    with pytest.raises(InputError, match="no store is there to extend"):
        extend(NEW, tmp_path)
    begin_store(OLD, tmp_path)
    with pytest.raises(InputError, match="is incomplete, and only a published store"):
        extend(NEW, tmp_path)
