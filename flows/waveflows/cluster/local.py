"""The local Dask cluster."""

import logging
from typing import Any

import dask.system
import distributed.system

_IDLE_WORKER_BYTES = 400 * 10**6
_TYPICAL_TASK_BYTES = 600 * 10**6


def default_workers(task_memory: int = _TYPICAL_TASK_BYTES) -> int:
    """One for each core, as far as memory allows."""
    fitting = int(0.8 * distributed.system.MEMORY_LIMIT) // (task_memory + _IDLE_WORKER_BYTES)
    return max(1, min(dask.system.CPU_COUNT, fitting))


def local_cluster_options(workers: int) -> dict[str, Any]:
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
