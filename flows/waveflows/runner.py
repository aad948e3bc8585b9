"""Where tasks run, and how a stage of work is spread over them."""

from collections.abc import Iterable
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from prefect import Task
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import TaskRunner
from prefect_dask.task_runners import DaskTaskRunner

from waveflows import progress
from waveflows.cluster import default_workers, local_cluster_options
from waveflows.tasks import Batch
from wavestore.ensemble import Ensemble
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


def fan_out(
    stage: str, task: Task[[Batch], Result], ensemble: Ensemble, items: list[int], seconds: float
) -> list[Result]:
    """Runs `task` on batches of `items`, which take about `seconds` each. Results come in the
    order of the batches, so that sums of them do not depend on which task ends first."""
    context = FlowRunContext.get()
    if context is None:
        raise RuntimeError("tasks can be spread only from within a flow")
    if not items:
        return []
    progress.report(stage, 0, len(items))
    runner = _actual(context.task_runner)
    on_dask = isinstance(runner, DaskTaskRunner)
    workers = _dask_threads(runner) if isinstance(runner, DaskTaskRunner) else default_workers()
    count = task_count(len(items), seconds, workers)
    edges = [len(items) * edge // count for edge in range(count + 1)]
    ended: SimpleQueue[int] = SimpleQueue()
    running: dict[int, PrefectFuture[Result]] = {}
    results: dict[int, Result] = {}
    done = 0
    while len(results) < count:
        # Dask queues tasks itself. A thread pool would start all at once, and run out of memory.
        while (number := len(results) + len(running)) < count and (
            on_dask or len(running) < workers
        ):
            # With no URL in its settings, every worker would start a Prefect server of its own.
            with temporary_settings({PREFECT_API_URL: str(context.client.api_url)}):
                running[number] = task.submit(
                    Batch(ensemble, items[edges[number] : edges[number + 1]])
                )
            running[number].add_done_callback(lambda _, number=number: ended.put(number))  # type: ignore[misc]
        number = ended.get()
        # Only `result` raises when a task failed or kept killing its worker.
        results[number] = running.pop(number).result()
        done += edges[number + 1] - edges[number]
        progress.report(stage, done, len(items))
    return [results[number] for number in range(count)]


def _dask_threads(runner: DaskTaskRunner) -> int:
    """A cluster that scales on demand may have no workers yet."""
    client: Any = runner.client
    return sum(client.nthreads().values()) or 64
