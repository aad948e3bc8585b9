"""The Prefect server, Dask cluster and progress bar that a command runs its flow with."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

import waveflows
from waveflows.cli.bars import progress_bars
from waveflows.cluster.choice import Compute
from waveflows.cluster.file import read_cluster_file
from waveflows.embedded import embedded_server
from wavestore.location import Location, locate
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
    compute: Compute
    credentials: str | None
    verbose: bool

    @classmethod
    def from_flags(
        cls,
        workers: int | None,
        scheduler: str | None,
        cluster: Path | None,
        credentials: str | None,
        verbose: bool,
    ) -> Self:
        if sum(map(bool, (workers, scheduler, cluster))) > 1:
            raise InputError(
                "--workers, --scheduler and --cluster each choose a cluster. Give one."
            )
        compute = Compute(workers, scheduler, read_cluster_file(cluster) if cluster else None)
        return cls(compute, credentials, verbose)

    def locate(self, store: str) -> Location:
        location = locate(store)
        if self.credentials is None:
            return location
        self.require_server("--credentials names a block on a Prefect server")
        from waveflows.credentials import locate_with

        return locate_with(store, self.credentials)

    def has_server(self) -> bool:
        """Whether the user has named a Prefect server, which must then answer."""
        self._set_environment()
        from prefect import get_client
        from prefect.settings import PREFECT_API_URL

        if not PREFECT_API_URL.value():
            return False
        client = get_client(sync_client=True)
        if error := client.api_healthcheck():
            raise InputError(
                f"no Prefect server answers at {client.api_url.copy_with(userinfo=b'')} "
                f"({type(error).__name__}). Start it, or correct PREFECT_API_URL."
            )
        return True

    def require_server(self, reason: str) -> None:
        if not self.has_server():
            raise InputError(
                f"{reason}. Run `prefect server start`, and set PREFECT_API_URL as it says."
            )

    @contextmanager
    def running(self, flow_name: str, plan: Plan | None) -> Iterator[Callable[..., Any]]:
        """Yields the flow, ready to be called. With no plan it has no tasks, and no cluster."""
        with ExitStack() as stack:
            stack.enter_context(progress_bars(shown=not self.verbose))
            server = None if self.has_server() else stack.enter_context(embedded_server())
            runner = plan and stack.enter_context(self.compute.task_runner(plan))
            from prefect.settings import PREFECT_API_URL, temporary_settings

            from waveflows.events import server_is_temporary

            flow = getattr(waveflows, flow_name)
            if server:
                stack.enter_context(temporary_settings({PREFECT_API_URL: server()}))
                stack.callback(server_is_temporary.reset, server_is_temporary.set(True))
            stack.callback(send_pending_records)
            yield partial(flow.with_options(task_runner=runner), credentials=self.credentials)

    def _set_environment(self) -> None:
        for name in ("NO_PROXY", "no_proxy"):
            direct = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
            hosts = dict.fromkeys([*direct.split(","), "127.0.0.1"])
            os.environ[name] = ",".join(filter(None, hosts))
        if not self.verbose:
            os.environ.update(_QUIET | {k: v for k, v in os.environ.items() if k in _QUIET})
            logging.getLogger("distributed").setLevel(logging.CRITICAL)
        os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "warning")


def send_pending_records() -> None:
    """Logs and events go out in the background, and would be lost if the server ended first."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=5)
