"""Which Dask cluster a command or a scheduled run uses. Dask is imported only to start one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from waveflows.cluster.file import ClusterFile
from waveflows.settings import set_within
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan

if TYPE_CHECKING:
    from prefect_dask.task_runners import DaskTaskRunner

_QUEUE_WAIT_SECONDS = 86_400  # chosen: how long the jobs of a cluster file may wait in their queue


@dataclass(frozen=True)
class Compute:
    """A choice of cluster, by at most one field. With none, as many local workers as fit."""

    workers: int | None = None
    scheduler: str | None = None
    cluster: ClusterFile | None = None

    @contextmanager
    def task_runner(self, plan: Plan) -> Iterator["DaskTaskRunner"]:
        """Start or join the cluster, and yield a Prefect task runner for it."""
        with ExitStack() as stack:
            security = None
            if self.scheduler:
                address = _checked_address(self.scheduler)
            else:
                cluster = (
                    _from_file(stack, self.cluster) if self.cluster else self._local(stack, plan)
                )
                address, security = cluster.scheduler_address, getattr(cluster, "security", None)
            # Saves 2 s of start-up, in which the Prefect server starts instead.
            from prefect_dask.task_runners import DaskTaskRunner

            yield DaskTaskRunner(address=address, client_kwargs={"security": security})

    def _local(self, stack: ExitStack, plan: Plan) -> Any:
        # Saves 0.5 s of start-up for the commands that need no cluster.
        from distributed import LocalCluster

        from waveflows.cluster.local import default_workers, local_cluster_options

        useful = max(plan.layout.blocks, int(plan.layout.bands * plan.band_seconds))
        workers = self.workers or min(default_workers(plan.task_memory), useful)
        # Workers import the tasks while the server starts.
        options = local_cluster_options(workers) | {"preload": ["waveflows.tasks"]}
        return stack.enter_context(LocalCluster(**options))


def _from_file(stack: ExitStack, section: ClusterFile) -> Any:
    # Saves 0.5 s of start-up for the commands that need no cluster.
    from distributed import LocalCluster, SpecCluster

    from waveflows.cluster.local import default_workers, local_cluster_options
    from waveflows.cluster.replacing import replacing_lost_jobs
    from waveflows.cluster.waiting import default_wait_seconds

    kind, options = section.resolve(), section.options
    if issubclass(kind, LocalCluster):
        first = section.adapt.minimum if section.adapt else section.workers or default_workers()
        options = local_cluster_options(first) | options
    try:
        cluster = stack.enter_context(kind(**options))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{section.cluster_class} refused its options ({error}). "
            "Correct them in the cluster file."
        ) from None
    if section.adapt:
        cluster.adapt(minimum=section.adapt.minimum, maximum=section.adapt.maximum)
    elif section.workers:
        cluster.scale(section.workers)
    if isinstance(cluster, SpecCluster):
        stack.enter_context(replacing_lost_jobs(cluster))
    if not isinstance(cluster, LocalCluster):
        stack.enter_context(set_within(default_wait_seconds, _QUEUE_WAIT_SECONDS))
    return cluster


def _checked_address(address: str) -> str:
    from distributed import Client  # Saves 0.5 s of start-up, as above.

    try:
        Client(address, timeout=10, set_as_default=False).close()
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there. Give the address "
            "that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
        ) from None
    return address
