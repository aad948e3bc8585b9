"""Replacing the jobs of a cluster that have lost their workers, as at the end of a walltime.

Dask goes on counting such a job as one that it has asked for, so even an adaptive cluster would
never ask for another.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from prefect.logging import get_logger

_POLL_SECONDS = 0.5  # chosen

_log = get_logger("wavetasks")


@contextmanager
def replacing_lost_jobs(cluster: Any) -> Iterator[None]:
    """Replace, during the body, each job of a `SpecCluster` whose workers have come and gone."""
    ended = threading.Event()
    thread = threading.Thread(target=_watch, args=(cluster, ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _watch(cluster: Any, ended: threading.Event) -> None:
    # A nanny may bring its worker back within this time.
    grace = parse_timedelta(dask.config.get("distributed.deploy.lost-worker-timeout"))
    absent_since: dict[Any, float | None] = {}  # for each job that has had a worker
    while not ended.wait(_POLL_SECONDS):
        try:
            cluster.sync(_replace_lost, cluster, absent_since, grace)
        except Exception as error:  # the queue may refuse a job now, and take it later
            _log.warning("A lost job of the Dask cluster was not replaced: %s", error)
            ended.wait(grace)


async def _replace_lost(cluster: Any, absent_since: dict[Any, float | None], grace: float) -> None:
    """Note which jobs have a worker, and start again those that have had none for `grace`."""
    present, now = {str(name) for name in cluster.observed}, time.monotonic()
    for job in absent_since.keys() - cluster.worker_spec.keys():  # scaled down on purpose
        del absent_since[job]
    for job, spec in list(cluster.worker_spec.items()):
        if any(f"{job}{suffix}" in present for suffix in spec.get("group", [""])):
            absent_since[job] = None
        elif job in absent_since:
            since = absent_since[job] = absent_since[job] or now
            if now - since > grace:
                await _start_again(cluster, job)
                del absent_since[job]


async def _start_again(cluster: Any, job: Any) -> None:
    _log.warning("The job %s has lost its Dask workers. Starting another.", job)
    spec = cluster.worker_spec[job]
    try:
        await cluster.scale_down([job])
    finally:
        cluster.worker_spec[job] = spec
    await cluster
