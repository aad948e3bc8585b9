"""Run `wavetasks serve` under faults, and count slots lost, stores wrong and triggers astray.

    python -m benchmarks.soak FOLDER

It needs PostgreSQL and SeaweedFS. FOLDER must be new, and keeps the logs. The exit status is 1
unless all four counts are zero.
"""

import argparse
import itertools
import json
import os
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import wavestore
import wavetasks
from benchmarks.soak_faults import FAULTS, Rig, ask, runs_of
from benchmarks.soak_rig import BIN, HTTP, Service, start_servers, wait_for, write_buoy
from waveflows.schedule_file import Deployment, read_schedule_file
from wavestore.location import locate
from wavestore.store import find_store

_MINUTE = timedelta(minutes=1)
_FEED_FAULTS = ("", "torn", "", "gaps", "", "lagging")
_FEED_LEAD = timedelta(seconds=5)  # a record is written this long before its time
_HISTORY_MINUTES = 20
_DRAIN_SECONDS = 1800  # for the runs that the faults have held up
_SEED = 1
_KINDS = ("published", "failed")
_MUST_BE_ZERO = ("slots lost", "stores wrong", "triggers missed", "triggers doubled")

Records = dict[datetime, str]  # the fault of each


def _recipe(name: str, buoy: Path, record: str = "latest", **changes: Any) -> dict[str, Any]:
    spectrum = {"kind": "file", "path": str(buoy), "record": record}
    return {
        "name": name,
        "seed": _SEED,
        "members": 2,
        "sea": {"depth": 50, "systems": [{"spectrum": spectrum}]},
        "time": {"duration": 300, "step": 0.5},
        "grid": {"nx": 4, "ny": 4, "dx": 5, "dy": 5},
    } | changes


def _write_config(folder: Path, buoy: Path, interval: int) -> Path:
    shared = {"scheduler": os.environ["SCHEDULER"], "retries": 1, "retry_delay": 10, "timeout": 90}
    cases = {"records": {"start": -3, "skip_bad": True}}
    entries: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "buoy": (_recipe("buoy", buoy), {"interval": interval, "catch_up": 3600, "max_age": 300}),
        "records": (_recipe("records", buoy, cases=cases), {"cron": "0 0 29 2 *"}),
    }
    deployments = []
    for name, (recipe, keys) in entries.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(recipe))
        files = {"recipe": f"{name}.yaml", "store": f"s3://waves/{name}-{{time}}.zarr"}
        deployments.append({"name": name, **files, **keys, **shared})
    (folder / "serve.yaml").write_text(yaml.safe_dump({"deployments": deployments, "limit": 2}))
    return folder / "serve.yaml"


def _deploy_consumers() -> None:
    """Register a flow for each trigger. Nothing serves them: their runs are only counted."""
    from prefect import flow  # only now, since Prefect reads the environment on import

    import waveflows

    def consume(url: str) -> None:
        """Stand for any downstream flow."""

    for kind, trigger in zip(_KINDS, (waveflows.on_published, waveflows.on_failed), strict=True):
        made: Any = flow(name=f"soak-{kind}")(consume).to_deployment(kind, triggers=[trigger()])
        made.apply()


def _feed(folder: Path, records: Records, ended: threading.Event) -> None:
    """Add a record each minute. Every second one has a fault."""
    for fault in itertools.cycle(_FEED_FAULTS):
        due = max(records) + _MINUTE
        if ended.wait((due - _FEED_LEAD - datetime.now(UTC)).total_seconds()):
            return
        records[due] = fault
        write_buoy(folder, records)


def _right_records(records: Records, slot: datetime) -> list[datetime]:
    """Return the records that a slot may take. A late run finds a torn or lagging one mended."""
    newest = max(moment for moment in records if moment <= slot)
    if not records[newest]:
        return [newest]
    return [newest - _MINUTE] if records[newest] == "gaps" else [newest - _MINUTE, newest]


def _is_right(section: Deployment, slot: datetime, buoy: Path, records: Records) -> bool:
    """Return whether a store holds exactly the sea that its slot's seed and record give."""
    stored = wavestore.open(section.store_at(slot))
    seed = section.seed_at(slot, _SEED)
    if section.name == "records":
        times = stored.record_time.values.astype("datetime64[s]").astype(str).tolist()
        cases = {"records": {"start": times[0], "end": times[-1], "skip_bad": True}}
        recipes = [_recipe("records", buoy, seed=seed, cases=cases)]
    else:
        right = _right_records(records, slot)
        recipes = [_recipe("buoy", buoy, each.isoformat(), seed=seed) for each in right]
    values = stored.elevation.values
    return any(np.array_equal(values, wavetasks.simulate(each).elevation) for each in recipes)


def _events() -> Counter[tuple[str, str]]:
    """Return the number of stored events of each kind and store."""
    page = ask("events/filter", filter={"event": {"prefix": ["wavetasks."]}})
    found = page["events"]
    while page["next_page"]:
        page = HTTP.get(page["next_page"]).json()
        found += page["events"]
    return Counter((each["event"].rpartition(".")[2], each["payload"]["url"]) for each in found)


def _count(slots: list[tuple[Deployment, datetime]], buoy: Path, records: Records) -> Counter[str]:
    """Judge each slot by its store, its events and the runs that those triggered."""
    counts, events = Counter({"slots": len(slots)} | dict.fromkeys(_MUST_BE_ZERO, 0)), _events()
    triggers = Counter(
        (kind, run["parameters"]["url"]) for kind in _KINDS for run in runs_of(f"soak-{kind}")
    )
    for section, slot in slots:
        url, found = section.store_at(slot), Counter[str]()
        store = find_store(locate(url))
        outcome = "published" if store and store.state == "published" else "failed"
        due = [int(kind == outcome) for kind in _KINDS]
        found[outcome if [events[kind, url] for kind in _KINDS] == due else "slots lost"] += 1
        if outcome == "published":
            found["stores wrong"] += not _is_right(section, slot, buoy, records)
        for kind, wanted in zip(_KINDS, due, strict=True):
            found["triggers missed"] += triggers[kind, url] < wanted
            found["triggers doubled"] += triggers[kind, url] > wanted
        print(f"{url}: {', '.join(+found)}")
        counts.update(found)
    return counts


def _inject_faults(rig: Rig, n_slots: int) -> list[datetime]:
    """Inject each fault in turn, and return the slots that fell due meanwhile."""
    first = (int(time.time()) // rig.interval + 1) * rig.interval
    for fault in FAULTS:
        print(f"{datetime.now(UTC):%H:%M:%S} {fault.__name__.replace('_', ' ')}", flush=True)
        fault(rig)
    end = max(int(time.time()), first + n_slots * rig.interval)
    return [datetime.fromtimestamp(each, UTC) for each in range(first, end, rig.interval)]


def _wait_until_settled(last_slot: datetime) -> None:
    """Return when no run up to a slot is open. Those that stay open are counted as lost."""
    time.sleep(max(0, (last_slot - datetime.now(UTC)).total_seconds()))
    query = {
        "expected_start_time": {"before_": last_slot.isoformat()},
        "tags": {"all_": ["wavetasks-unsettled"]},
    }
    with suppress(TimeoutError):
        wait_for(
            lambda: not runs_of("wavetasks-scheduled", **query), "the last runs", _DRAIN_SECONDS
        )


def soak(folder: Path, interval: int, n_slots: int) -> Counter[str]:
    """Run the test in a new folder, and return its counts."""
    minute = datetime.now(UTC).replace(second=0, microsecond=0)
    records = {minute - back * _MINUTE: "" for back in range(_HISTORY_MINUTES)}
    buoy, ended = write_buoy(folder, records), threading.Event()
    with ExitStack() as cleanup:
        feed = threading.Thread(target=_feed, args=(folder, records, ended), daemon=True)
        feed.start()
        rig = Rig(start_servers(folder, cleanup), interval)
        _deploy_consumers()
        config = _write_config(folder, buoy, interval)
        serve = Service([BIN / "wavetasks", "serve", config], folder / "serve.log")
        rig.services["serve"] = serve
        serve.start()
        cleanup.callback(serve.stop)
        wait_for(lambda: runs_of("wavetasks-scheduled"), "the schedule")
        scheduled = _inject_faults(rig, n_slots)
        _wait_until_settled(scheduled[-1])
        serve.stop()
        ended.set()
        feed.join()
        write_buoy(folder, records | {max(records) + _MINUTE: ""})
        file, slots = read_schedule_file(config), [("buoy", slot) for slot in scheduled]
        return _count([(file.named(name), at) for name, at in slots + rig.by_hand], buoy, records)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a new folder for data and logs")
    parser.add_argument("--interval", type=int, default=40, help="seconds between slots")
    parser.add_argument("--slots", type=int, default=20, help="the least number of slots")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True)
    counts = soak(arguments.folder.absolute(), arguments.interval, arguments.slots)
    print(json.dumps(counts, indent=1))
    sys.exit(any(counts[name] for name in _MUST_BE_ZERO))


if __name__ == "__main__":
    main()
