"""Where tasks run, and how a stage of work is spread over them."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, suppress
from itertools import pairwise
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from distributed import KilledWorker
from prefect import Task, get_run_logger
from prefect.context import FlowRunContext, get_settings_context
from prefect.futures import PrefectFuture
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import TaskRunner
from prefect_dask.task_runners import DaskTaskRunner

from waveflows import progress
from waveflows.artifacts import Meter
from waveflows.cluster.local import default_workers, local_cluster_options
from waveflows.cluster.preflight import check_cluster
from waveflows.tasks import Batch
from wavestore.location import Location
from wavestore.store import Store, find_store
from wavetasks.planning.plan import task_count

Result = TypeVar("Result")


class CallersRunner(TaskRunner[PrefectFuture[Any]]):
    """In a subflow, the calling flow's task runner. Otherwise a local Dask cluster, which starts
    with the first task, so that bad input is refused before."""

    def __init__(self) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._owned = ExitStack()
        self.actual: TaskRunner[Any] | None = None

    def duplicate(self) -> Self:
        return type(self)()

    def __enter__(self) -> Self:
        caller = FlowRunContext.get()
        if caller and not caller.detached:
            self.actual = _actual(caller.task_runner)
        else:
            local = DaskTaskRunner(cluster_kwargs=local_cluster_options(default_workers()))
            self.actual = self._owned.enter_context(local)
        return super().__enter__()

    def __exit__(self, *exception: Any) -> None:
        self._owned.close()
        super().__exit__(*exception)

    def submit(
        self,
        task: Task[Any, Any],
        parameters: dict[str, Any],
        wait_for: Iterable[PrefectFuture[Any]] | None = None,
        dependencies: dict[str, Any] | None = None,
    ) -> Any:
        return _actual(self).submit(task, parameters, wait_for, dependencies)


def _actual(runner: TaskRunner[Any]) -> TaskRunner[Any]:
    if not isinstance(runner, CallersRunner):
        return runner
    if runner.actual is None:
        raise RuntimeError("the task runner has not been started")
    return runner.actual


class WorkerPool:
    """The workers of the flow that is running, and the name of the block with their credentials."""

    def __init__(self, credentials: str | None) -> None:
        context = FlowRunContext.get()
        if context is None:
            raise RuntimeError("tasks can be spread only from within a flow")
        self._credentials, self._runner = credentials, _actual(context.task_runner)
        # With no URL in its settings, every worker would start a Prefect server of its own.
        self._api: Any = {PREFECT_API_URL: str(context.client.api_url)}

    @property
    def _dask(self) -> Any:
        return self._runner.client if isinstance(self._runner, DaskTaskRunner) else None

    def check(self, location: Location) -> None:
        if not self._dask:
            return
        if not self._dask.nthreads():
            get_run_logger().warning("The Dask cluster has no worker yet. Waiting for one.")
            progress.report("waiting for a Dask worker", 0, 0)
        with temporary_settings(self._api):
            settings = get_settings_context().serialize()
        exists = find_store(location) is not None
        check_cluster(self._dask, settings, location.url, self._credentials, exists=exists)

    def fan_out(
        self,
        stage: str,
        task: Task[[Batch], Result],
        opened: Store,
        items: list[int],
        seconds: float,
    ) -> list[Result]:
        """Runs `task` on batches of `items`, which take about `seconds` each. Results come in the
        order of the batches, so that sums of them do not depend on which task ends first."""
        if not items:
            return []
        # A cluster that scales on demand has few workers until there are many tasks.
        workers = sum(self._dask.nthreads().values()) or 64 if self._dask else default_workers()
        count = task_count(len(items), seconds, workers)
        edges = [len(items) * edge // count for edge in range(count + 1)]
        batches = [Batch(opened, items[a:b], self._credentials) for a, b in pairwise(edges)]
        meter, results = Meter(stage, len(items)), {}
        # Dask queues tasks itself. A thread pool would start all at once, and run out of memory.
        with closing(self._as_ended(task, batches, count if self._dask else workers)) as ended:
            for number, result in ended:
                results[number] = result
                meter.advance(len(batches[number].items))
        return [results[number] for number in range(count)]

    def _as_ended(
        self, task: Task[[Batch], Result], batches: list[Batch], at_once: int
    ) -> Generator[tuple[int, Result], None, None]:
        waiting, ended = deque(enumerate(batches)), SimpleQueue[int]()
        running: dict[int, Any] = {}
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    number, batch = waiting.popleft()
                    with temporary_settings(self._api):
                        running[number] = task.submit(batch)
                    running[number].add_done_callback(lambda _, number=number: ended.put(number))
                number = ended.get()
                yield number, _result(running.pop(number), task.name)
        finally:
            # A cluster that outlives a failed flow must not go on with its tasks.
            if running and self._dask:
                with suppress(OSError, RuntimeError):
                    self._dask.cancel([future.wrapped_future for future in running.values()])


def _result(future: PrefectFuture[Result], name: str) -> Result:
    """Only `result` raises when a task failed or kept killing its worker."""
    try:
        return future.result()
    except KilledWorker as error:
        raise RuntimeError(
            f"a task '{name}' lost its worker {error.allowed_failures + 1} times. The usual cause "
            "is lack of memory: give each worker what `wavetasks plan` shows, or use fewer"
        ) from error
    except CancelledError as error:
        raise RuntimeError("the Dask scheduler went away, or cancelled a task") from error
