"""The Prefect server, Dask cluster and progress bar that a command runs its flow with."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import waveflows
from waveflows.cli.bars import progress_bars
from waveflows.embedded import embedded_server
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan

# Workers inherit these. Logs still reach the Prefect API.
_QUIET = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_INTERNAL_LOGGING_LEVEL": "CRITICAL",
    "DASK_LOGGING__DISTRIBUTED": "critical",
}


@dataclass(frozen=True)
class Engine:
    workers: int | None
    scheduler: str | None
    verbose: bool

    def __post_init__(self) -> None:
        if self.workers and self.scheduler:
            raise InputError("--workers starts a cluster and --scheduler joins one. Give one.")

    @contextmanager
    def running(self, flow_name: str, plan: Plan) -> Iterator[Callable[..., Any]]:
        """Yields the flow, ready to be called."""
        self._set_environment()
        with ExitStack() as stack:
            stack.enter_context(progress_bars(shown=not self.verbose))
            from prefect.settings import PREFECT_API_URL, temporary_settings

            server = None if PREFECT_API_URL.value() else stack.enter_context(embedded_server())
            address = self._joined() if self.scheduler else self._started(stack, plan)
            from prefect_dask.task_runners import DaskTaskRunner

            flow = getattr(waveflows, flow_name)
            if server:
                stack.enter_context(temporary_settings({PREFECT_API_URL: server()}))
            stack.callback(send_pending_records)
            yield flow.with_options(task_runner=DaskTaskRunner(address=address))

    def _set_environment(self) -> None:
        for name in ("NO_PROXY", "no_proxy"):
            direct = os.environ.get(name) or os.environ.get(name.swapcase())
            os.environ[name] = ",".join(filter(None, [direct, "127.0.0.1"]))
        if not self.verbose:
            os.environ.update(_QUIET | {k: v for k, v in os.environ.items() if k in _QUIET})
            logging.getLogger("distributed").setLevel(logging.CRITICAL)

    def _started(self, stack: ExitStack, plan: Plan) -> str:
        from distributed import LocalCluster

        from waveflows.cluster import default_workers, local_cluster_options

        useful = max(plan.layout.blocks, int(plan.layout.bands * plan.band_seconds))
        workers = self.workers or min(default_workers(plan.task_memory), useful)
        # Workers import the tasks while the server starts.
        options = local_cluster_options(workers) | {"preload": ["waveflows.tasks"]}
        return str(stack.enter_context(LocalCluster(**options)).scheduler_address)

    def _joined(self) -> str:
        from distributed import Client

        try:
            Client(self.scheduler, timeout=10, set_as_default=False).close()
        except (OSError, ValueError):
            raise InputError(
                f"--scheduler {self.scheduler}: no Dask scheduler answers there. Give the address "
                "that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
            ) from None
        return str(self.scheduler)


def send_pending_records() -> None:
    """Logs and events go out in the background, and would be lost if the server ended first."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=5)
