"""Reading a store as training does: in forked and spawned processes, and through an outage."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import xarray as xr

import wavestore
from tests.servers import Relay, has_ended, running, wait_for
from tests.support import ROOT, grid, recipe, simulate, write_store
from wavetasks import InputError

CLIPS = recipe(
    cases={"sweep": {"hs": [3, 4]}},
    grid=grid(4, 3),
    duration=16,
    output={"shards": True, "chunks": {"time": 8}},
)

# The parent reads first, with Dask and without, so that its children inherit dead threads.
_LOADING = """
import multiprocessing, pickle, sys, psutil, wavestore
from examples.loader import Clips, load
url, result = sys.argv[1:]
clips, sea = Clips(url, count=12, frames=10), wavestore.open(url)
found = {"parent": list(clips), "whole": sea.elevation.values}
for start in ("fork", "spawn"):
    found[start] = [clip for batch in load(clips, 2, start, batch=5) for clip in batch]

def read_again(_):
    try:
        wavestore.open(url + "/absent")
    except ValueError as error:
        helpers = [child.pid for child in psutil.Process().children()]
        return sea.elevation.values, wavestore.open(url).elevation.values, str(error), helpers

with multiprocessing.get_context("fork").Pool(1) as pool:
    found["again"] = pool.apply(read_again, [0])
with open(result, "wb") as file:
    pickle.dump(found, file)
"""


def check_loaders(url, folder):
    write_store(CLIPS, url)
    with running(
        [sys.executable, "-c", _LOADING, url, folder / "result"], folder / "log", cwd=ROOT
    ) as loading:
        assert (loading.wait(180), (folder / "log").read_text()) == (0, "")
    found, sea = pickle.loads((folder / "result").read_bytes()), simulate(CLIPS).elevation.values

    for clip, labels in found["parent"]:
        of_case = sea[[3, 4].index(labels["hs"])]
        assert any((clip == member[n : n + 10]).all() for member in of_case for n in range(23))
    assert len({clip.tobytes() for clip, _ in found["parent"]}) > 6
    for start in ("fork", "spawn"):
        np.testing.assert_equal(found[start], found["parent"])
    inherited, reopened, error, helpers = found["again"]
    np.testing.assert_equal([found["whole"], inherited, reopened], [sea] * 3)
    assert "no wavetasks store" in error
    assert len(helpers) == ("://" in str(url))
    wait_for(lambda: all(map(has_ended, helpers)), "the helper to end with its process", 20)


@pytest.mark.slow
def test_forked_and_spawned_loaders_read_from_disk(tmp_path):
    check_loaders(tmp_path / "s", tmp_path)


def test_forked_and_spawned_loaders_read_from_a_bucket(bucket, tmp_path):
    check_loaders(bucket, tmp_path)


@pytest.mark.slow
def test_the_example_prints_its_batches(tmp_path):
    write_store(CLIPS, tmp_path)
    command = [sys.executable, ROOT / "examples/loader.py", tmp_path, "--clips=70", "--start=fork"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=180).stdout
    assert [line.partition(":")[0] for line in shown.splitlines()] == [
        "(64, 16, 3, 4)",
        "(6, 16, 3, 4)",
    ]


def test_opening_and_reading_wait_for_a_bucket_that_is_down(stack, bucket, monkeypatch, caplog):
    write_store(CLIPS, bucket)
    monkeypatch.setattr("wavestore.location._FIRST_CONTACT_SECONDS", 0.1)
    with closing(Relay(stack.settings["AWS_ENDPOINT_URL"])) as relay, ThreadPoolExecutor() as pool:
        relay.cut()
        opening = pool.submit(wavestore.open, bucket, storage_options={"endpoint": relay.url})
        wait_for(lambda: "Trying for 240 s more" in caplog.text or opening.done(), "the warning")
        relay.up = True
        sea = opening.result()

        relay.cut()
        dropped, reading = relay.dropped, pool.submit(sea.load)
        wait_for(lambda: relay.dropped > dropped + 1 or reading.done(), "further tries")
        relay.up = True
        xr.testing.assert_equal(reading.result(), simulate(CLIPS))


def test_an_address_with_no_server_is_refused_soon_unless_a_reader_asks(monkeypatch, caplog):
    monkeypatch.setattr("wavestore.location._FIRST_CONTACT_SECONDS", 0.1)
    monkeypatch.setenv("WAVETASKS_RETRY_SECONDS", "1")
    options = {"endpoint": "http://127.0.0.1:1", "access_key_id": "a", "secret_access_key": "b"}
    for call, waits in ((wavestore.status, False), (wavestore.open, True)):
        with pytest.raises(InputError, match="does not answer"):
            call("s3://waves/sea", storage_options=options)
        assert ("Trying for 1 s more" in caplog.text) == waits
