"""The whole flow on real workers: time, peak memory, and whether the bits depend on the workers.

It writes up to 30 GB to the temporary folder, which TMPDIR moves.
"""

import os
import resource
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xxhash

import waveflows
from benchmarks.setting import storm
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

    from waveflows.cluster import local_cluster_options

    moments: dict[str, list[float]] = {}
    with (
        LocalCluster(**local_cluster_options(workers)) as cluster,
        Client(cluster, set_as_default=False) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        runner = DaskTaskRunner(address=cluster.scheduler_address)
        produce = waveflows.produce.with_options(task_runner=runner)
        produce(storm(32, 2400, {"members": 64}), f"{folder}/warm-up")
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


def measure() -> None:
    one = run("256 x 256 x 10,800, 1 worker", storm(256, 10_800), 1)
    two = run("the same, 2 workers", storm(256, 10_800), 2)
    print(f"  bit-identical: {one.digest == two.digest}")
    ten = run("ten members, 2 workers", storm(256, 10_800, {"members": 10}), 2)
    print(
        f"  {ten.seconds / two.seconds:.1f} x the time, "
        f"{ten.peak_bytes / two.peak_bytes:.2f} x the memory"
    )


def main() -> None:
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    os.environ["DASK_LOGGING__DISTRIBUTED"] = "critical"
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with embedded_server() as server, temporary_settings({PREFECT_API_URL: server()}):
        measure()
        send_pending_records()


if __name__ == "__main__":
    main()
