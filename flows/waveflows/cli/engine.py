"""The Prefect server and the Dask cluster that a command runs its flow with."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, Self

import waveflows
from waveflows.cli import startup
from waveflows.cli.interrupts import children_ignoring_interrupts
from waveflows.cluster.choice import Compute
from waveflows.cluster.file import read_cluster_file
from waveflows.importing import uncollected
from wavestore.location import Location, locate
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan


@dataclass(frozen=True)
class Engine:
    """What the flags of a command say about how to run it."""

    compute: Compute
    credentials: str | None
    verbose: bool
    direct: bool = False  # in this process, with neither Prefect nor Dask

    @classmethod
    def from_flags(
        cls,
        *,
        workers: int | None,
        scheduler: str | None,
        cluster: Path | None,
        credentials: str | None,
        verbose: bool,
        direct: bool,
    ) -> Self:
        """Return the engine. Raises InputError if flags contradict each other."""
        clusters = sum(map(bool, (workers, scheduler, cluster)))
        if direct and clusters:
            raise InputError(
                "--direct uses no cluster. Leave it out, or leave out --workers, --scheduler and "
                "--cluster."
            )
        if direct and credentials is not None:
            raise InputError(
                "--credentials names a Prefect block, and --direct uses no Prefect. Put the "
                "credentials in the environment, or leave --direct out."
            )
        if clusters > 1:
            raise InputError(
                "--workers, --scheduler and --cluster each choose a cluster. Give one."
            )
        compute = Compute(workers, scheduler, read_cluster_file(cluster) if cluster else None)
        return cls(compute, credentials, verbose, direct)

    def locate(self, store: str) -> Location:
        """Return a store's location, with the credentials of the block if one is named."""
        location = locate(store)
        if self.credentials is None:
            return location
        self.require_server("--credentials names a block on a Prefect server")
        from waveflows.credentials import locate_with  # Saves 2 s of start-up.

        return locate_with(store, self.credentials)

    def has_server(self) -> bool:
        """Return whether the user has named a Prefect server, which must then answer."""
        startup.set_environment(verbose=self.verbose)
        with uncollected():
            # Saves 2 s of start-up for the commands that need no Prefect.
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
        """Yield the flow, ready to be called. With no plan it has no tasks, and no cluster."""
        with ExitStack() as stack:
            server = stack.enter_context(startup.own_server(needed=not self.has_server()))
            with uncollected():
                # Saves 2 s of start-up for the commands that need no Prefect.
                from prefect.settings import PREFECT_API_URL, temporary_settings

                from waveflows.events import server_is_temporary

                flow = getattr(waveflows, flow_name)
                import_module("wavestore.report")  # while the server and the workers start
            runner = plan and self._start_cluster(stack, plan)
            if server:
                stack.enter_context(temporary_settings({PREFECT_API_URL: server.url()}))
                stack.callback(server_is_temporary.reset, server_is_temporary.set(True))
            stack.callback(send_pending_records)
            yield partial(flow.with_options(task_runner=runner), credentials=self.credentials)

    def _start_cluster(self, stack: ExitStack, plan: Plan) -> Any:
        """Return the task runner of a cluster that lasts as long as `stack`."""
        # Other clusters have no process in this terminal, and may take minutes to start.
        is_local = not (self.compute.scheduler or self.compute.cluster)
        with children_ignoring_interrupts() if is_local else nullcontext():
            return stack.enter_context(self.compute.task_runner(plan))


def send_pending_records() -> None:
    """Send the logs and events that are still queued, before the server ends."""
    # Saves 2 s of start-up for the commands that need no Prefect.
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=5)
