"""Ways to disturb a run at a chosen step, and to see what it did."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from datetime import UTC, datetime
from functools import cache
from uuid import uuid4

import httpx
import xarray as xr
from distributed import WorkerPlugin

import wavestore
from tests.servers import wait_for
from tests.support import grid, recipe, simulate
from wavestore import ledger

SEVERAL_BLOCKS = recipe(members=6, grid=grid(32, 32), duration=1200)


@cache
def _undisturbed():
    return simulate(SEVERAL_BLOCKS)


def assert_undisturbed(store, **options):
    stored = wavestore.open(store, **options).load()
    xr.testing.assert_equal(stored, _undisturbed())
    assert stored.elevation.values.tobytes() == _undisturbed().elevation.values.tobytes()


class Meddler(WorkerPlugin):
    """Acts between the data of one block and its ledger entry: "hold", "die" or "always die"."""

    def __init__(self, folder):
        self.folder, self.action, self.block = folder, None, None

    def setup(self, worker):
        self.record = ledger.record
        ledger.record = self.meddle

    def teardown(self, worker):
        ledger.record = self.record

    def meddle(self, location, block, *rest):
        with (self.folder / "written").open("a") as log:
            print(block, file=log)
        if block == self.block and (self.action == "always die" or not self.reached()):
            (self.folder / "reached").touch()
            if self.action != "hold":
                os.kill(os.getpid(), signal.SIGKILL)
            wait_for(lambda: self.released() or not self.reached(), "the test to let go")
            if not self.reached():
                raise OSError("the test has failed this block")
        self.record(location, block, *rest)

    def reached(self):
        return (self.folder / "reached").exists()

    def released(self):
        return (self.folder / "released").exists()

    def fail_and_hold_again(self):
        (self.folder / "reached").unlink()

    def release(self):
        (self.folder / "released").touch()

    def written(self):
        """Each block as often as its data was written."""
        return sorted(map(int, (self.folder / "written").read_text().split()))


def held(meddler, flow, *arguments, **options):
    """Starts a flow, and gives its future when the meddler has stopped it."""
    future = ThreadPoolExecutor(1).submit(copy_context().run, flow, *arguments, **options)
    wait_for(lambda: meddler.reached() or future.done(), "the held block")
    assert meddler.reached(), future.exception()
    return future


def events_of(api, url):
    """All that have been sent. The server stores events in order, so a marker shows the end."""
    marker = {
        "id": str(uuid4()),
        "event": "wavetasks.test",
        "occurred": datetime.now(UTC).isoformat(),
        "resource": {"prefect.resource.id": "marker"},
    }
    httpx.post(f"{api}/events", json=[marker]).raise_for_status()

    def stored():
        query = {"filter": {"event": {"prefix": ["wavetasks."]}, "order": "DESC"}}
        found = httpx.post(f"{api}/events/filter", json=query).json()["events"]
        return found if any(each["id"] == marker["id"] for each in found) else None

    found = wait_for(stored, "the events to be stored")
    return [each for each in reversed(found) if each["payload"].get("url") == str(url)]


_opened = []


def watch_files():
    """For a worker: gives the paths opened since the first call."""
    if not _opened:
        _opened.append("")
        sys.addaudithook(lambda event, details: event == "open" and _opened.append(str(details[0])))
    return _opened
