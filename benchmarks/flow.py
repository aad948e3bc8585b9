"""The whole flow on real workers: time, peak memory, and whether the bits depend on the workers.

`python -m benchmarks.flow [WORD]` runs the parts whose name holds WORD.
It writes up to 5 GB to the temporary folder, which TMPDIR moves.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xxhash
import yaml

import waveflows
from benchmarks.setting import SECOND_ORDER, storm
from waveflows import progress
from waveflows.cli.engine import send_pending_records
from waveflows.embedded import embedded_server


@dataclass(frozen=True)
class Run:
    seconds: float
    stages: dict[str, float]
    peak_bytes: int
    digest: str


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def _digest(store: Path) -> str:
    """The ledger's checksums, which validation has just compared with the data."""
    entries = sorted((store / "ledger").glob("[0-9]*.json"))
    return xxhash.xxh3_64_hexdigest(b"".join(entry.read_bytes() for entry in entries))


def run(label: str, recipe: dict[str, Any], workers: int) -> Run:
    from distributed import Client, LocalCluster
    from prefect_dask.task_runners import DaskTaskRunner

    from waveflows.cluster.local import local_cluster_options

    moments: dict[str, list[float]] = {}
    with (
        LocalCluster(**local_cluster_options(workers)) as cluster,
        Client(cluster, set_as_default=False) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        runner = DaskTaskRunner(address=cluster.scheduler_address)
        produce = waveflows.produce.with_options(task_runner=runner)
        brief = {"members": 4, "cases": None, "time": recipe["time"] | {"duration": 600}}
        small = {"grid": recipe["grid"] and recipe["grid"] | {"nx": 16, "ny": 16}}
        produce(recipe | brief | small, f"{folder}/warm-up")
        progress.listener.set(lambda stage, *_: moments.setdefault(stage, []).append(time.time()))
        started = time.time()
        produce(recipe, f"{folder}/timed")
        seconds = time.time() - started
        progress.listener.set(None)
        stages = {stage: times[-1] - times[0] for stage, times in moments.items()}
        peak = max(client.run(_peak_bytes).values())
        result = Run(seconds, stages, peak, _digest(Path(folder, "timed")))
    parts = ", ".join(f"{stage} {each:.1f} s" for stage, each in stages.items())
    print(f"{label:34} {seconds:6.1f} s ({parts}); a worker's peak {peak / 1e9:.2f} GB", flush=True)
    return result


def bare_seconds(recipe: dict[str, Any]) -> float:
    """The same stages in this process, with no Prefect and no Dask."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.time()
        waveflows.produce_direct(recipe, folder)
        return time.time() - started


def scaling(label: str, recipe: dict[str, Any]) -> None:
    one, two = (run(f"{label}, {workers} at work", recipe, workers) for workers in (1, 2))
    print(
        f"  2 workers give {one.seconds / two.seconds:.2f} x one; bit-identical: "
        f"{one.digest == two.digest}; validation takes "
        f"{one.stages['validate'] / one.stages['realize']:.2f} x production; orchestration "
        f"{1 - bare_seconds(recipe) / one.seconds:.0%} of the run on one worker"
    )


def growth(labels: tuple[str, str], *recipes: dict[str, Any]) -> None:
    small, large = (run(label, recipe, 2) for label, recipe in zip(labels, recipes, strict=True))
    print(
        f"  {large.seconds / small.seconds:.1f} x the time, "
        f"{large.peak_bytes / small.peak_bytes:.2f} x the memory"
    )


def filtered(days: int) -> dict[str, Any]:
    points = [{"name": str(x), "x": x, "y": 0} for x in range(0, 60, 10)]
    time = {"duration": days * 86_400, "step": 0.25}
    return storm(1, 1, {"grid": None, "points": points, "time": time, "method": "filter"})


def bulk(count: int) -> dict[str, Any]:
    recipe = yaml.safe_load((Path(__file__).parent.parent / "examples/bulk.yaml").read_text())
    recipe["cases"]["sample"]["count"] = count
    return dict(recipe)


PARTS: dict[str, Callable[[], None]] = {
    "little output": lambda: scaling(
        "order 2, 500 x 16 x 16", storm(16, 7200, {"members": 500, **SECOND_ORDER})
    ),
    "second order": lambda: scaling(
        "order 2, 40 x 64 x 64", storm(64, 7200, {"members": 40, **SECOND_ORDER})
    ),
    "linear": lambda: scaling("linear, 40 x 64 x 64", storm(64, 7200, {"members": 40})),
    "growth in members": lambda: growth(
        ("4 members of 64 x 64 x 7,200", "40"), *(storm(64, 7200, {"members": n}) for n in (4, 40))
    ),
    "growth in cases": lambda: growth(("200 cases", "2,000"), bulk(200), bulk(2000)),
    "growth in points": lambda: growth(
        ("128 x 128 x 7,200", "405 x 405"), storm(128, 7200), storm(405, 7200)
    ),
    "growth in duration": lambda: growth(
        ("128 x 128 for 1 h", "for 10 h"), storm(128, 7200), storm(128, 72_000)
    ),
    "growth of a filter": lambda: growth(
        ("6 points filtered for 1 day", "for 30 days"), filtered(1), filtered(30)
    ),
}


def main(word: str = "") -> None:
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    os.environ["DASK_LOGGING__DISTRIBUTED"] = "critical"
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with embedded_server() as server, temporary_settings({PREFECT_API_URL: server.url()}):
        for part in (part for name, part in PARTS.items() if word in name):
            part()
        send_pending_records()


if __name__ == "__main__":
    main(*sys.argv[1:])
