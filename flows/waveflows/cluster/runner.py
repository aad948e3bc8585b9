"""Where tasks run, and how a stage of work is spread over them."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

from distributed import KilledWorker
from prefect import Task, get_run_logger
from prefect.context import FlowRunContext, get_settings_context
from prefect.futures import PrefectFuture
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import TaskRunner
from prefect_dask.task_runners import DaskTaskRunner

from waveflows.artifacts import Meter
from waveflows.cluster.batch import Batch
from waveflows.cluster.local import default_workers, local_cluster_options
from waveflows.cluster.preflight import check_cluster
from waveflows.cluster.waiting import POLL_SECONDS, WorkerWatch
from waveflows.tasks import TASKS
from wavestore.location import Location
from wavestore.pipeline import batches
from wavestore.stages import Stage
from wavestore.store import Store, find_store
from wavetasks.errors import InputError
from wavetasks.planning.plan import task_count
from wavetasks.validation.findings import Findings

# A cluster that scales on demand has few workers until there are many tasks.
_ASSUMED_ADAPTIVE_WORKERS = 64


class CallersRunner(TaskRunner[PrefectFuture[Any]]):
    """In a subflow, the calling flow's task runner; otherwise a local Dask cluster.

    That cluster starts with the first task, so that bad input is refused before.
    """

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
    """Return the runner that really runs tasks."""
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
        """The Dask client, or None under another kind of task runner."""
        return self._runner.client if isinstance(self._runner, DaskTaskRunner) else None

    def check(self, location: Location) -> None:
        """Raise InputError unless every Dask worker can work on the store at `location`."""
        if not self._dask:
            return
        with temporary_settings(self._api):
            settings = get_settings_context().serialize()

        def check_once() -> None:
            exists = find_store(location) is not None  # waits out a pause of the object store
            check_cluster(self._dask, settings, location.url, self._credentials, exists=exists)

        try:
            check_once()
        except InputError:
            # Workers try the store only briefly, so it may just have paused.
            check_once()

    def run_stage(self, stage: Stage, store: Store, items: list[int]) -> list[Findings | None]:
        """Run a stage's task on batches of `items`.

        Results come in the order of the batches, so that their sums do not depend on which task
        ends first.
        """
        if self._dask:
            workers = sum(self._dask.nthreads().values()) or _ASSUMED_ADAPTIVE_WORKERS
        else:
            workers = default_workers()
        count = task_count(len(items), stage.seconds(store.plan), workers)
        work = [Batch(store, part, self._credentials) for part in batches(items, count)]
        total = stage.count(store.layout)
        get_run_logger().info("%s: %d of %d items are done.", stage.name, total - len(items), total)
        meter, results = Meter(stage.name, len(items)), {}
        # Dask queues tasks itself. A thread pool would start all at once, and run out of memory.
        with closing(self._as_ended(stage, work, count if self._dask else workers)) as ended:
            for number, result in ended:
                results[number] = result
                meter.advance(len(work[number].items))
        return [results[number] for number in range(count)]

    def _as_ended(
        self, stage: Stage, work: list[Batch], at_once: int
    ) -> Generator[tuple[int, Findings | None], None, None]:
        """Submit the batches, and yield the number and the result of each as it ends."""
        task = TASKS[stage.name]
        waiting, ended = deque(enumerate(work)), SimpleQueue[int]()
        running: dict[int, Any] = {}
        watch = WorkerWatch(self._dask) if self._dask else None
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    number, batch = waiting.popleft()
                    with temporary_settings(self._api):
                        running[number] = task.submit(stage.name, batch)
                    running[number].add_done_callback(lambda _, number=number: ended.put(number))
                try:
                    number = ended.get(timeout=POLL_SECONDS)
                except Empty:
                    if watch:
                        watch.has_workers()
                    continue
                if watch:
                    _fetch(running[number], watch)
                yield number, _result(running.pop(number), task.name)
        finally:
            # A cluster that outlives a failed flow must not go on with its tasks.
            if running and self._dask:
                with suppress(OSError, RuntimeError):
                    self._dask.cancel([future.wrapped_future for future in running.values()])


def _fetch(future: Any, watch: WorkerWatch) -> None:
    """Wait for the result of a task that has ended. If its worker is lost, it must run again."""
    future.wait(POLL_SECONDS)
    while future.wrapped_future.status in ("pending", "lost"):
        watch.has_workers()
        future.wait(POLL_SECONDS)


def _result(future: PrefectFuture[Findings | None], name: str) -> Findings | None:
    """Return a task's result, or raise why it failed or kept killing its worker."""
    try:
        return future.result()
    except KilledWorker as error:
        raise RuntimeError(
            f"a task '{name}' lost its worker {error.allowed_failures + 1} times. The usual cause "
            "is lack of memory: give each worker what `wavetasks plan` shows, or use fewer"
        ) from error
    except CancelledError as error:
        raise RuntimeError("the Dask scheduler went away, or cancelled a task") from error
