"""Forking local workers from one process that has imported the tasks, which takes seconds.

That process is multiprocessing's fork server. It has no threads, so forks of it are safe. It keeps
the environment that it began with, so only a command starts one, and before it imports Dask.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import forkserver, resource_tracker

import psutil

from waveflows.settings import environment_within

# Libraries read these on import. Dask sets them for the workers that it starts afresh.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_START_METHOD = "DASK_DISTRIBUTED__WORKER__MULTIPROCESSING_METHOD"


@contextmanager
def fork_server() -> Iterator[None]:
    """Begin the workers' imports in the background, for the local clusters of the body.

    Where no fork server can start, or the user has chosen how workers do, each imports for itself.
    """
    process = None
    # The system libraries of macOS do not survive a fork, and Windows has none.
    if sys.platform == "linux" and _START_METHOD not in os.environ:
        with suppress(OSError):  # the temporary folder may have too long a name for a socket
            process = _start()
    try:
        with environment_within({_START_METHOD: "forkserver"} if process else {}):
            yield
    finally:
        if process:
            with suppress(psutil.NoSuchProcess):
                process.kill()  # by itself it would first finish its imports


def _start() -> psutil.Process | None:
    """Start the fork server, and return its process."""
    resource_tracker.ensure_running()  # so that the fork server is the only new child
    before = set(psutil.Process().children())
    forkserver.set_forkserver_preload(["waveflows.cluster.template"])
    # Without a safe path, a file in the working folder could pass for a package.
    with environment_within(_ONE_THREAD | {"PYTHONSAFEPATH": "1"}):
        forkserver.ensure_running()
    return next(iter(set(psutil.Process().children()) - before), None)
