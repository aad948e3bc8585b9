"""The flows: plan, factor, realize, validate, publish."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import flow, get_client, get_run_logger
from prefect.runtime import flow_run

from waveflows import events
from waveflows.artifacts import publish_verdict
from waveflows.cluster.runner import CallersRunner, WorkerPool
from waveflows.credentials import locate_with
from waveflows.errors import ValidationFailed
from waveflows.tasks import factor_bands, realize_blocks, survey_units
from wavestore import ledger, lifecycle, status
from wavestore.factors import missing_bands
from wavestore.location import locate
from wavestore.report import write_report
from wavestore.skeleton import skeleton_faults
from wavestore.store import Store, open_store
from wavetasks.ensemble.model import Ensemble, load_ensemble
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan, make_plan
from wavetasks.recipe.model import Recipe
from wavetasks.validation.sample import Units
from wavetasks.validation.verdict import judge

_PARAMETERS: dict[str, tuple[Any, str]] = {
    "store": (str | os.PathLike, "a folder or a URL"),
    "overwrite": (bool, "True or False"),
    "overrides": (list | tuple, "a list of texts, such as ['seed=3']"),
    "credentials": (str | None, "the name of a saved StoreCredentials block"),
}


# Recipes are checked by `load_job`, whose messages name the line and the remedy.
@flow(name="wavetasks-produce", task_runner=CallersRunner(), validate_parameters=False)
def produce(
    recipe: str | Path | dict[str, Any] | Recipe,
    store: str | Path,
    *,
    overwrite: bool = False,
    overrides: Sequence[str] = (),
    credentials: str | None = None,
) -> dict[str, Any]:
    """Make, validate and publish the ensemble of a recipe. A second call resumes the first.

    Args:
        recipe: The path of a recipe, or its content.
        store: The folder or URL of the Zarr store.
        overwrite: Replace the ensemble that is there.
        overrides: Changes to the recipe, each as `dotted.key=value`.
        credentials: The name of a `StoreCredentials` block. By default, those of the environment.

    Returns:
        What `wavestore.status` says of the published store.
    """
    _check_types(store=store, overwrite=overwrite, overrides=overrides, credentials=credentials)
    with events.reporting_failure(locate(store)) as known:
        plan = make_plan(load_ensemble(recipe, overrides))
        known["name"] = _name_the_run(plan.ensemble.recipe.name)
        for warning in plan.warnings:
            get_run_logger().warning("%s", warning)
        location = locate_with(store, credentials)
        resumed = lifecycle.check_target(location, plan, overwrite=overwrite)
        if resumed is None or resumed.needs_work:
            pool = WorkerPool(credentials)
            pool.check(location)
            _fill_and_publish(
                pool, lifecycle.begin(location, plan, overwrite=overwrite), plan.ensemble
            )
    events.announce(location)
    return status(location)


def _fill_and_publish(pool: WorkerPool, opened: Store, ensemble: Ensemble) -> None:
    plan = Plan(ensemble, opened.layout)
    finished = ledger.finished_blocks(opened.location, plan.layout.blocks)
    get_run_logger().info("%d of %d blocks are done.", len(finished), plan.layout.blocks)
    if blocks := [block for block in range(plan.layout.blocks) if block not in finished]:
        pool.fan_out("factor", factor_bands, opened, missing_bands(opened), plan.band_seconds)
        pool.fan_out("realize", realize_blocks, opened, blocks, plan.block_seconds)
    _validate_and_publish(pool, opened)


@flow(name="wavetasks-validate", task_runner=CallersRunner(), validate_parameters=False)
def validate(store: str | Path, *, credentials: str | None = None) -> dict[str, Any]:
    """Read a store back and judge it again. It ends published or failed; no data is changed.

    Args:
        store: The folder or URL of the Zarr store.
        credentials: The name of a `StoreCredentials` block. By default, those of the environment.

    Returns:
        What `wavestore.status` says of the published store.
    """
    _check_types(store=store, credentials=credentials)
    with events.reporting_failure(locate(store)) as known:
        opened = open_store(locate_with(store, credentials))
        known["name"] = _name_the_run(opened.recipe.name)
        lifecycle.check_finished(opened)
        pool = WorkerPool(credentials)
        pool.check(opened.location)
        _validate_and_publish(pool, opened)
    events.announce(opened.location)
    return status(opened.location)


def _validate_and_publish(pool: WorkerPool, opened: Store) -> None:
    ensemble, layout = opened.ensemble, opened.layout
    units = range(len(Units(layout)))
    seconds = Plan(ensemble, layout).survey_seconds / len(units)
    findings = pool.fan_out("validate", survey_units, opened, list(units), seconds)
    verdict = judge(ensemble, layout, findings, skeleton_faults(opened))
    write_report(opened, verdict)
    opened = lifecycle.conclude(opened, verdict)
    publish_verdict(opened, verdict)
    if not verdict.passed:
        causes = "; ".join(f"{check.name}: {check.detail}" for check in verdict.failed)
        raise ValidationFailed(f"{opened.location.url} failed validation ({causes})")


def _check_types(**parameters: object) -> None:
    """A deployment passes what was typed into it, and the text "false" must not overwrite."""
    for name, value in parameters.items():
        kinds, wanted = _PARAMETERS[name]
        if not isinstance(value, kinds) or (
            isinstance(value, list | tuple) and not all(isinstance(each, str) for each in value)
        ):
            raise InputError(f"{name}: give {wanted}, not this {type(value).__name__}.")


def _name_the_run(name: str) -> str:
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(flow_run.id, name)
    return name
