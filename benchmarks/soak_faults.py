"""The faults of the soak test. Each strikes while a run is at work, and is then repaired."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import psutil

from benchmarks.soak_rig import HTTP, Service, wait_for, wait_for_prefect
from wavestore.location import locate
from wavestore.store import find_store

_PAUSE_SECONDS = 25  # of the S3 server
_OUTAGE_SECONDS = 70  # longer than Prefect's client retries


def ask(path: str, **query: Any) -> Any:
    """Return Prefect's answer to a POST."""
    url = f"{os.environ['PREFECT_API_URL']}/{path}"
    return HTTP.post(url, json=query).raise_for_status().json()


def runs_of(flow: str, **query: Any) -> list[dict[str, Any]]:
    """Return a flow's runs that match the fields of a filter."""
    runs: list[dict[str, Any]] = []
    flows = {"name": {"any_": [flow]}}
    while page := ask("flow_runs/filter", flows=flows, flow_runs=query, offset=len(runs)):
        runs += page
    return runs


@dataclass
class Rig:
    """The running services, and the runs that were started by hand, by deployment and slot."""

    services: dict[str, Service]
    interval: int
    by_hand: list[tuple[str, datetime]] = field(default_factory=list)

    def wait_for_work(self) -> None:
        """Return as soon as a run has begun to produce."""
        query = {"start_time": {"after_": datetime.now(UTC).isoformat()}}
        wait_for(lambda: runs_of("wavetasks-produce", **query), "a run to produce")

    def start_serve(self) -> None:
        """Start `serve`, and wait until it is up: it refuses to start without a Prefect server."""
        serve = self.services["serve"]
        before = serve.log.read_text().count("Serving ")
        serve.start()
        wait_for(lambda: serve.log.read_text().count("Serving ") > before, "serve")

    def start_run(self, name: str, slot: datetime) -> None:
        (deployment,) = ask("deployments/filter", deployments={"name": {"any_": [name]}})
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": slot.isoformat()}}
        ask(f"deployments/{deployment['id']}/create_flow_run", state=state)
        self.by_hand.append((name, slot))


def backfill(rig: Rig) -> None:
    rig.start_run("buoy", datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=15))


def stop_serve(rig: Rig) -> None:
    rig.wait_for_work()
    rig.services["serve"].stop()
    time.sleep(_OUTAGE_SECONDS)  # the schedule is paused meanwhile, so only `catch_up` helps
    rig.start_serve()


def kill_serve_while_the_file_grows(rig: Rig) -> None:
    slot = datetime.now(UTC).replace(microsecond=0)
    rig.start_run("records", slot)
    store = locate(f"s3://waves/records-{slot:%Y%m%dT%H%M%SZ}.zarr")
    wait_for(lambda: find_store(store) and store.get("target/tables.npz"), "the store of records")
    rig.services["serve"].kill()
    time.sleep(_OUTAGE_SECONDS)
    rig.start_serve()


def kill_serve_but_not_its_runs(rig: Rig) -> None:
    rig.wait_for_work()
    rig.services["serve"].process.kill()
    rig.start_serve()
    rig.wait_for_work()


def kill_run(rig: Rig) -> None:
    rig.wait_for_work()
    for child in psutil.Process(rig.services["serve"].process.pid).children():
        with suppress(psutil.NoSuchProcess):
            child.kill()


def kill_prefect(rig: Rig) -> None:
    rig.wait_for_work()
    rig.services["prefect"].kill()
    time.sleep(_OUTAGE_SECONDS)
    rig.services["prefect"].start()
    wait_for_prefect()


def stop_prefect(rig: Rig) -> None:
    rig.wait_for_work()
    rig.services["prefect"].stop()
    rig.services["prefect"].start()
    wait_for_prefect()


def kill_scheduler(rig: Rig) -> None:
    rig.wait_for_work()
    for name in ("scheduler", "workers"):  # a worker does not outlive its scheduler
        rig.services[name].kill()
        rig.services[name].start()


def kill_workers(rig: Rig) -> None:
    rig.wait_for_work()
    rig.services["workers"].kill()
    rig.services["workers"].start()


def pause_store_as_a_slot_starts(rig: Rig) -> None:
    query = {"start_time": {"after_": datetime.now(UTC).isoformat()}}
    wait_for(lambda: runs_of("wavetasks-scheduled", **query), "a run to start")
    rig.services["s3"].signal(signal.SIGSTOP)
    time.sleep(_PAUSE_SECONDS)
    rig.services["s3"].signal(signal.SIGCONT)


def withhold_workers_until_a_slot_fails(rig: Rig) -> None:
    before = len(runs_of("soak-failed"))
    rig.services["workers"].stop()
    wait_for(lambda: len(runs_of("soak-failed")) > before, "an alert")
    rig.services["workers"].start()


FAULTS: tuple[Callable[[Rig], None], ...] = (
    backfill,
    stop_serve,
    kill_workers,
    pause_store_as_a_slot_starts,
    kill_serve_while_the_file_grows,
    kill_run,
    kill_scheduler,
    kill_serve_but_not_its_runs,
    stop_prefect,
    kill_prefect,
    withhold_workers_until_a_slot_fails,
)
