"""The size and the settings of a Dask cluster on this machine."""

import logging
from typing import Any

import dask.system
import distributed.system

# All these values are chosen.
_IDLE_WORKER_BYTES = 400 * 10**6  # allowed for a worker before it has a task
_TYPICAL_TASK_BYTES = 600 * 10**6  # assumed when there is no plan
_MEMORY_FRACTION = 0.8  # of the machine's memory, for all workers together


def default_workers(task_memory: int = _TYPICAL_TASK_BYTES) -> int:
    """Return one worker for each core, or as many as fit with tasks of `task_memory` bytes."""
    usable_bytes = int(_MEMORY_FRACTION * distributed.system.MEMORY_LIMIT)
    n_fitting = usable_bytes // (task_memory + _IDLE_WORKER_BYTES)
    return max(1, min(dask.system.CPU_COUNT, n_fitting))


def local_cluster_options(workers: int) -> dict[str, Any]:
    """Return the arguments of a `LocalCluster` of single-threaded workers on loopback."""
    return {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        # Even with no dashboard the scheduler serves HTTP, and by default on every interface.
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        # The plan bounds each task. Dask's limit would pause a worker that has nothing to spill.
        "memory_limit": 0,
        "silence_logs": logging.CRITICAL,
    }
