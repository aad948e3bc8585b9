"""The flows, which run the stages of `wavestore.stages` as tasks on Dask workers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import flow, get_client, get_run_logger
from prefect.runtime import flow_run

from waveflows import events
from waveflows.artifacts import publish_verdict
from waveflows.calls import check_types, raise_if_failed
from waveflows.cluster.runner import CallersRunner, WorkerPool
from waveflows.credentials import locate_with
from waveflows.notebook_flow import with_notebook_bars
from waveflows.result import RunResult
from wavestore import lifecycle, status
from wavestore.location import locate
from wavestore.pipeline import run_stages
from wavestore.stages import STAGES, VALIDATE, Stage
from wavestore.store import Store, open_store
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.recipe.model import Recipe


# Prefect does not check the recipe, because our own messages name the line and the remedy.
@with_notebook_bars
@flow(name="wavetasks-produce", task_runner=CallersRunner(), validate_parameters=False)
def produce(
    recipe: str | Path | dict[str, Any] | Recipe,
    store: str | Path,
    *,
    overwrite: bool = False,
    extend: bool = False,
    overrides: Sequence[str] = (),
    credentials: str | None = None,
) -> dict[str, Any]:
    """Make, validate and publish the ensemble of a recipe. A second call resumes the first.

    Args:
        recipe: The path of a recipe, or its content.
        store: The folder or URL of the Zarr store.
        overwrite: Replace the ensemble that is there.
        extend: Add the recipe's further members or cases to the ensemble that is there.
        overrides: Changes to the recipe, each as `dotted.key=value`.
        credentials: The name of a `StoreCredentials` block. By default, those of the environment.

    Returns:
        What `wavestore.status` says of the published store.

    Raises:
        InputError: The recipe, one of its files, the store or the cluster cannot be used.
        ValidationFailed: A check failed. The data is kept, but not published.

    Example:
        >>> waveflows.produce("examples/storm.yaml", "out/storm.zarr", overrides=["members=4"])
    """
    check_types(
        store=store,
        overwrite=overwrite,
        extend=extend,
        overrides=overrides,
        credentials=credentials,
    )
    with events.reporting_failure(locate(store)) as failure:
        plan = make_plan(load_ensemble(recipe, overrides))
        _name_the_run(plan.ensemble.recipe.name, failure)
        for warning in plan.warnings:
            get_run_logger().warning("%s", warning)
        location = locate_with(store, credentials)
        resumed = lifecycle.check_target(location, plan, overwrite=overwrite, extend=extend)
        if resumed is None or resumed.needs_work:
            pool = WorkerPool(credentials)
            pool.check(location)
            _run(pool, lifecycle.begin(location, plan, overwrite=overwrite, extend=extend), STAGES)
    events.announce(location)
    return RunResult(status(location))


@with_notebook_bars
@flow(name="wavetasks-validate", task_runner=CallersRunner(), validate_parameters=False)
def validate(store: str | Path, *, credentials: str | None = None) -> dict[str, Any]:
    """Read a store back and judge it again. It ends published or failed; no data is changed.

    Args:
        store: The folder or URL of the Zarr store.
        credentials: The name of a `StoreCredentials` block. By default, those of the environment.

    Returns:
        What `wavestore.status` says of the published store.

    Raises:
        InputError: There is no finished store, or the cluster cannot be used.
        ValidationFailed: A check failed. The data is kept, but no longer published.

    Example:
        >>> waveflows.validate("out/storm.zarr")
    """
    check_types(store=store, credentials=credentials)
    with events.reporting_failure(locate(store)) as failure:
        opened = open_store(locate_with(store, credentials))
        _name_the_run(opened.recipe.name, failure)
        lifecycle.check_finished(opened)
        pool = WorkerPool(credentials)
        pool.check(opened.location)
        _run(pool, opened, [VALIDATE])
    events.announce(opened.location)
    return RunResult(status(opened.location))


def _run(pool: WorkerPool, store: Store, stages: Sequence[Stage]) -> None:
    store, verdict = run_stages(store, pool.run_stage, stages)
    publish_verdict(store, verdict)
    raise_if_failed(store, verdict)


def _name_the_run(name: str, failure: events.FailureContext) -> None:
    failure.name = name
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(flow_run.id, name)
