"""Each fault ends with the bits of an undisturbed run. Stopping a whole run is in test_cli.py."""

import itertools
import re
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
import xarray as xr
from prefect import flow
from prefect.task_runners import ThreadPoolTaskRunner

import waveflows
import wavestore
from tests.servers import Relay, wait_for
from tests.support import (
    ROOT,
    begin_store,
    buoy_density,
    file_recipe,
    files_of,
    recipe,
    saved,
    simulate,
    write_buoy,
    write_store,
)
from tests.waveflows.meddling import SEVERAL_BLOCKS, assert_undisturbed, events_of, held
from waveflows.cli.main import main
from wavestore.blocks import write_block
from wavestore.factors import write_band
from wavestore.failures import StoreError
from wavestore.location import Location, locate
from wavetasks import InputError


def assert_unfinished(store):
    assert wavestore.status(store)["state"] == "incomplete"
    with pytest.raises(InputError, match="is incomplete"):
        wavestore.open(store)


def test_a_killed_worker_costs_only_the_blocks_in_hand(on_dask, meddle, tmp_path):
    meddler = meddle("die", 4)
    on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path)
    assert meddler.written() == [0, 1, 2, 3, 4, 4, 5]
    assert_undisturbed(tmp_path)


def test_a_task_that_always_kills_its_worker_fails_the_flow(
    on_dask, api, cluster, meddle, tmp_path
):
    def allow(count):
        cluster.client.run_on_scheduler(
            lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", count)
        )

    meddle("always die", 4)
    allow(1)
    try:
        with pytest.raises(RuntimeError, match=r"lost its worker 2 times.*memory"):
            on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path)
    finally:
        allow(3)
    assert_unfinished(tmp_path)
    assert [each["payload"]["reason"] for each in events_of(api, tmp_path)] == ["error"]
    assert 4 in write_store(SEVERAL_BLOCKS, tmp_path)
    assert_undisturbed(tmp_path)


def test_a_run_waits_for_an_object_store_that_is_down(on_dask, stack, meddle, bucket):
    with closing(Relay(stack.settings["AWS_ENDPOINT_URL"])) as relay:
        waveflows.StoreCredentials(endpoint=relay.url).save("relayed")
        meddler = meddle("hold", 1)
        run = held(
            meddler, on_dask(waveflows.produce), SEVERAL_BLOCKS, bucket, credentials="relayed"
        )
        relay.cut()
        meddler.release()
        wait_for(lambda: relay.dropped >= 8, "requests to be tried again")
        assert_unfinished(bucket)
        relay.up = True
        assert run.result()["state"] == "published"
    assert meddler.written() == list(range(6))
    assert_undisturbed(bucket)


def test_a_longer_outage_is_an_error_and_never_taken_for_damage(stack, bucket, monkeypatch):
    monkeypatch.setenv("WAVETASKS_RETRY_SECONDS", "1")
    with closing(Relay(stack.settings["AWS_ENDPOINT_URL"])) as relay:
        location = locate(bucket, {"endpoint": relay.url})
        opened = begin_store(recipe(), location)
        relay.cut()
        for step in (lambda: write_block(opened, 0), lambda: wavestore.status(location)):
            with pytest.raises(StoreError, match="does not answer"):
                step()
        relay.up = True
        elevation = opened.array("elevation")
        relay.cut()
        with pytest.raises(StoreError, match="does not answer"):
            elevation[...]
    assert write_store(recipe(), bucket) == [0]
    xr.testing.assert_equal(wavestore.open(bucket), simulate(recipe()))


def test_a_disk_that_refuses_writes_fails_the_flow(on_dask, cluster, tmp_path):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    begin_store(SEVERAL_BLOCKS, tmp_path)
    cluster.client.run(resource.setrlimit, resource.RLIMIT_FSIZE, (10**6, usual[1]))
    try:
        with pytest.raises(StoreError, match="too large"):
            on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path)
    finally:
        cluster.client.run(resource.setrlimit, resource.RLIMIT_FSIZE, usual)
    assert_unfinished(tmp_path)
    write_store(SEVERAL_BLOCKS, tmp_path)
    assert_undisturbed(tmp_path)


_FILLING_DISK = """
import sys, pathlib, pytest
from tests.waveflows.test_faults import *
store, filler = (pathlib.Path(sys.argv[1], name) for name in ("sea", "filler"))
ensemble = begin_store(SEVERAL_BLOCKS, store)
filler.write_bytes(bytes(75 * 10**6))
with pytest.raises(StoreError, match="the disk is full. Make room"):
    for block in range(6):
        write_block(ensemble, block)
assert_unfinished(store)
with pytest.raises(InputError, match="are free"):
    write_store(SEVERAL_BLOCKS, store)
filler.unlink()
assert write_store(SEVERAL_BLOCKS, store) == list(range(block, 6)) != list(range(6))
assert_undisturbed(store)
"""


@pytest.mark.slow
def test_a_disk_that_fills_during_a_run(tmp_path):
    script = 'mount -t tmpfs -o size=100m tmpfs "$0" && exec "$@"'
    small_disk = ["unshare", "-rm", "sh", "-c", script, tmp_path]
    if not shutil.which("unshare") or subprocess.run([*small_disk, "true"]).returncode:
        pytest.skip("this system lets no user mount a small disk")
    command = [*small_disk, sys.executable, "-c", _FILLING_DISK, tmp_path]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_damaged_chunks_in_a_bucket_are_found_and_only_they_are_redone(
    on_dask, api, meddle, bucket
):
    write_store(SEVERAL_BLOCKS, bucket)
    location = locate(bucket)
    deleted, truncated, flipped = (f"elevation/c/0/{member}/1/0/0" for member in (0, 2, 5))
    location.delete(deleted)
    location.put(truncated, location.get(truncated)[:-9])
    content = bytearray(location.get(flipped))
    content[1000] ^= 1
    location.put(flipped, bytes(content))
    with pytest.raises(waveflows.ValidationFailed, match="3 of 6 blocks are damaged"):
        on_dask(waveflows.validate)(bucket)
    with pytest.raises(InputError, match="failed validation"):
        wavestore.open(bucket)
    meddler = meddle(None, None)
    on_dask(waveflows.produce)(SEVERAL_BLOCKS, bucket)
    assert meddler.written() == [0, 2, 5]
    assert_undisturbed(bucket)
    kinds = [each["event"].rpartition(".")[2] for each in events_of(api, bucket)]
    assert kinds == ["failed", "published"]


def test_two_flows_on_one_store_publish_it_and_announce_it_once(on_dask, api, meddle, bucket):
    @flow(task_runner=ThreadPoolTaskRunner())
    def second():
        return waveflows.produce(SEVERAL_BLOCKS, bucket)["state"]

    meddler = meddle("hold", 1)
    first = held(meddler, on_dask(waveflows.produce), SEVERAL_BLOCKS, bucket)
    assert second() == "published"
    meddler.release()
    assert first.result()["state"] == "published"
    assert_undisturbed(bucket)
    assert len(events_of(api, bucket)) == 1


@pytest.mark.parametrize("in_bucket", [False, True])
@pytest.mark.slow
def test_of_runs_that_begin_together_one_recipe_wins(bucket, tmp_path, in_bucket):
    store = bucket if in_bucket else tmp_path / "sea"
    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(write_store, recipe(seed=seed % 2), store) for seed in range(4)]
    winner = 1 if runs[0].exception() else 0
    assert [run.exception() for run in runs[winner::2]] == [None, None]
    assert all("another recipe" in str(run.exception()) for run in runs[1 - winner :: 2])
    xr.testing.assert_equal(wavestore.open(store), simulate(recipe(seed=winner)))


def test_a_run_whose_store_is_overwritten_leaves_nothing_in_the_new_one(on_dask, meddle, tmp_path):
    meddler = meddle("hold", 0)
    old = held(meddler, on_dask(waveflows.produce), recipe(seed=2), tmp_path)
    write_store(recipe(), tmp_path, overwrite=True)
    meddler.release()
    with pytest.raises(RuntimeError, match="overwritten during this run"):
        old.result()
    assert_unfinished(tmp_path)
    assert write_store(recipe(), tmp_path) == [0]
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(recipe()))


def test_a_late_factor_of_an_overwritten_recipe_is_not_used(tmp_path):
    old = begin_store(recipe(spectrum={"kind": "jonswap", "hs": 4.01, "tp": 10}), tmp_path)
    begin_store(recipe(), tmp_path, overwrite=True)
    write_band(old, 0)
    write_store(recipe(), tmp_path)
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(recipe()))


class Crash(BaseException):
    pass


@pytest.mark.slow
def test_a_crash_before_any_write_of_an_overwrite_leaves_no_false_ensemble(tmp_path, monkeypatch):
    old, new = (recipe(seed=seed, points=[(0, 0)], duration=100) for seed in (1, 2))
    write_store(old, tmp_path / "old")
    before, after = simulate(old), simulate(new)
    left = [-1]

    def counting(method):
        def step(location, key, *content):
            # One array stands for the many small ones, which are all written in one loop.
            if re.match("zarr.json|ledger|validation|factors|elevation|time|target$", key):
                left[0] -= 1
                if left[0] == -1:
                    raise Crash
            return method(location, key, *content)

        return step

    for name in ("put", "put_new", "delete"):
        monkeypatch.setattr(Location, name, counting(getattr(Location, name)))
    for writes in itertools.count():
        store, left[0] = shutil.copytree(tmp_path / "old", tmp_path / str(writes)), writes
        with suppress(Crash):
            write_store(new, store, overwrite=True)
            break
        with suppress(InputError):
            xr.testing.assert_equal(wavestore.open(store), before)
        write_store(new, store, overwrite=True)
        xr.testing.assert_equal(wavestore.open(store), after)
    assert writes > 15


def test_an_input_file_that_changed_is_noticed_on_resume(tmp_path, capsys):
    path, store = saved(file_recipe(write_buoy(tmp_path)), tmp_path), tmp_path / "sea"
    begin_store(path, store)
    before = files_of(store)
    write_buoy(tmp_path, [buoy_density(hs=2.001)])
    assert main(["run", str(path), str(store)]) == 2
    assert "the file has changed since" in capsys.readouterr().err
    assert files_of(store) == before
    write_buoy(tmp_path)
    write_store(path, store)
    xr.testing.assert_equal(wavestore.open(store), simulate(path))
