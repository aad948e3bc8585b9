"""The flows: plan, factor, realize, validate, publish."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import flow, get_client, get_run_logger
from prefect.runtime import flow_run

from waveflows import events
from waveflows.artifacts import publish_verdict
from waveflows.credentials import locate_with
from waveflows.errors import ValidationFailed
from waveflows.runner import CallersRunner, Crew
from waveflows.tasks import factor_bands, realize_blocks, survey_units
from wavestore import ledger, lifecycle, status
from wavestore.ensemble import Ensemble, open_ensemble
from wavestore.factors import missing_bands
from wavestore.location import locate
from wavestore.report import write_report
from wavestore.skeleton import skeleton_faults
from wavetasks.errors import InputError
from wavetasks.job import Job, load_job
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
        plan = make_plan(load_job(recipe, overrides))
        known["name"] = _name_the_run(plan.job.recipe.name)
        for warning in plan.warnings:
            get_run_logger().warning("%s", warning)
        location = locate_with(store, credentials)
        resumed = lifecycle.check_target(location, plan, overwrite=overwrite)
        if resumed is None or resumed.needs_work:
            crew = Crew(credentials)
            crew.check(location)
            _fill_and_publish(crew, lifecycle.begin(location, plan, overwrite=overwrite), plan.job)
    events.announce(location)
    return status(location)


def _fill_and_publish(crew: Crew, ensemble: Ensemble, job: Job) -> None:
    plan = Plan(job, ensemble.layout)
    finished = ledger.finished_blocks(ensemble.location, plan.layout.blocks)
    get_run_logger().info("%d of %d blocks are done.", len(finished), plan.layout.blocks)
    if blocks := [block for block in range(plan.layout.blocks) if block not in finished]:
        crew.fan_out("factor", factor_bands, ensemble, missing_bands(ensemble), plan.band_seconds)
        crew.fan_out("realize", realize_blocks, ensemble, blocks, plan.block_seconds)
    _validate_and_publish(crew, ensemble)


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
        ensemble = open_ensemble(locate_with(store, credentials))
        known["name"] = _name_the_run(ensemble.recipe.name)
        lifecycle.check_finished(ensemble)
        crew = Crew(credentials)
        crew.check(ensemble.location)
        _validate_and_publish(crew, ensemble)
    events.announce(ensemble.location)
    return status(ensemble.location)


def _validate_and_publish(crew: Crew, ensemble: Ensemble) -> None:
    job, layout = ensemble.job, ensemble.layout
    units = range(len(Units(layout)))
    seconds = Plan(job, layout).survey_seconds / len(units)
    findings = crew.fan_out("validate", survey_units, ensemble, list(units), seconds)
    verdict = judge(job, layout, findings, skeleton_faults(ensemble))
    write_report(ensemble, verdict)
    ensemble = lifecycle.conclude(ensemble, verdict)
    publish_verdict(ensemble, verdict)
    if not verdict.passed:
        causes = "; ".join(f"{check.name}: {check.detail}" for check in verdict.failed)
        raise ValidationFailed(f"{ensemble.location.url} failed validation ({causes})")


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
