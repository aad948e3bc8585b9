"""The flows: plan, factor, realize, validate, publish."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger

from waveflows.artifacts import publish_verdict
from waveflows.errors import ValidationFailed
from waveflows.runner import CallersRunner, fan_out
from waveflows.tasks import factor_bands, realize_blocks, survey_units
from wavestore import ledger, lifecycle, status
from wavestore.ensemble import Ensemble, open_ensemble
from wavestore.factors import missing_bands
from wavestore.location import locate
from wavestore.report import write_report
from wavestore.skeleton import skeleton_faults
from wavetasks.job import load_job
from wavetasks.planning.plan import Plan, make_plan
from wavetasks.recipe.model import Recipe
from wavetasks.validation.sample import Units
from wavetasks.validation.verdict import judge


# Recipes are checked by `load_job`, whose messages name the line and the remedy.
@flow(name="wavetasks-produce", task_runner=CallersRunner(), validate_parameters=False)
def produce(
    recipe: str | Path | dict[str, Any] | Recipe,
    store: str | Path,
    *,
    overwrite: bool = False,
    overrides: Sequence[str] = (),
) -> dict[str, Any]:
    """Make, validate and publish the ensemble of a recipe. A second call resumes the first.

    Args:
        recipe: The path of a recipe, or its content.
        store: The folder of the Zarr store.
        overwrite: Replace the ensemble that is there.
        overrides: Changes to the recipe, each as `dotted.key=value`.

    Returns:
        What `wavestore.status` says of the published store.
    """
    plan = make_plan(load_job(recipe, overrides))
    for warning in plan.warnings:
        get_run_logger().warning("%s", warning)
    ensemble = lifecycle.begin(locate(store), plan, overwrite=overwrite)
    if ensemble.state == "published":
        return status(ensemble.location.url)
    plan = Plan(plan.job, ensemble.layout)
    finished = ledger.finished_blocks(ensemble.location, plan.layout.blocks)
    if blocks := [block for block in range(plan.layout.blocks) if block not in finished]:
        fan_out("factor", factor_bands, ensemble, missing_bands(ensemble), plan.band_seconds)
        fan_out("realize", realize_blocks, ensemble, blocks, plan.block_seconds)
    return _validate_and_publish(ensemble)


@flow(name="wavetasks-validate", task_runner=CallersRunner(), validate_parameters=False)
def validate(store: str | Path) -> dict[str, Any]:
    """Read a store back and judge it again. It ends published or failed; no data is changed.

    Args:
        store: The folder of the Zarr store.

    Returns:
        What `wavestore.status` says of the published store.
    """
    ensemble = open_ensemble(store)
    lifecycle.check_finished(ensemble)
    return _validate_and_publish(ensemble)


def _validate_and_publish(ensemble: Ensemble) -> dict[str, Any]:
    job, layout = ensemble.job, ensemble.layout
    units = range(len(Units(layout)))
    seconds = Plan(job, layout).survey_seconds / len(units)
    findings = fan_out("validate", survey_units, ensemble, list(units), seconds)
    verdict = judge(job, layout, findings, skeleton_faults(ensemble))
    write_report(ensemble, verdict)
    ensemble = lifecycle.conclude(ensemble, verdict)
    publish_verdict(ensemble, verdict)
    if not verdict.passed:
        causes = "; ".join(f"{check.name}: {check.detail}" for check in verdict.failed)
        raise ValidationFailed(f"{ensemble.location.url} failed validation ({causes})")
    return status(ensemble.location.url)
