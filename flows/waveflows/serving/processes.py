"""The processes in which Prefect's runner makes runs."""

from collections.abc import Iterable
from contextlib import suppress
from uuid import UUID

import psutil


def run_processes() -> dict[UUID, psutil.Process]:
    """Return the children of this process by the id of their flow run."""
    found = {}
    for child in psutil.Process().children():
        with suppress(psutil.Error, KeyError):
            found[UUID(child.environ()["PREFECT__FLOW_RUN_ID"])] = child
    return found


def signal_each(processes: Iterable[psutil.Process], *, kill: bool) -> None:
    """Ask the processes to end, or with `kill` force them to."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if kill:
                process.kill()
            else:
                process.terminate()
