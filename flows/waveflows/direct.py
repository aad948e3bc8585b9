"""The stages of the flows in the calling process, with no Prefect and no Dask."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from waveflows import progress
from waveflows.calls import check_types, raise_if_failed
from waveflows.notebook import notebook_bars
from waveflows.result import RunResult
from wavestore import lifecycle, outbox, status
from wavestore.location import Location, locate
from wavestore.pipeline import run_serially, run_stages
from wavestore.stages import STAGES, VALIDATE, Stage
from wavestore.store import Store
from wavetasks.planning.plan import Plan, make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import RecipeSource


def produce_direct(
    recipe: RecipeSource,
    store: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    extend: bool = False,
    overrides: Sequence[str] = (),
    storage_options: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Make, validate and publish an ensemble in this process, on one core.

    It writes the same store as `produce`, and either can resume the other. No event is sent: a
    later `produce` against a Prefect server sends it. The plan's warnings are issued as
    `UserWarning`. In a notebook it shows progress bars.

    Args:
        recipe: The path of a recipe, or its content.
        store: The folder or URL of the Zarr store.
        overwrite: Replace the ensemble that is there.
        extend: Add the recipe's further members or cases to the ensemble that is there.
        overrides: Changes to the recipe, each as `dotted.key=value`.
        storage_options: obstore's settings for a bucket, beyond those in the environment.

    Returns:
        What `wavestore.status` says of the published store. The dict shows as a table of checks.

    Raises:
        InputError: The recipe, one of its files or the store cannot be used.
        ValidationFailed: A check failed. The data is kept, but not published.

    Example:
        >>> waveflows.produce_direct("examples/gauges.yaml", "out/gauges.zarr")["state"]
        'published'
    """
    check_types(
        store=store,
        overwrite=overwrite,
        extend=extend,
        overrides=overrides,
        storage_options=storage_options,
    )
    plan, location = make_plan(load_ensemble(recipe, overrides)), locate(store, storage_options)
    for warning in plan.warnings:
        warnings.warn(warning, stacklevel=2)
    with notebook_bars():
        run_plan(plan, location, overwrite=overwrite, extend=extend)
    return RunResult(status(location))


def run_plan(plan: Plan, location: Location, *, overwrite: bool, extend: bool) -> None:
    """Carry out a plan, unless its store is published already."""
    store = lifecycle.begin(location, plan, overwrite=overwrite, extend=extend)
    if store.needs_work:
        _run(store, STAGES)


def validate_store(store: Store) -> None:
    """Read a finished store back and judge it again."""
    _run(store, [VALIDATE])


def _run(store: Store, stages: Sequence[Stage]) -> None:
    store, verdict = run_stages(store, partial(run_serially, progress=progress.report), stages)
    raise_if_failed(store, verdict)
    outbox.publication_id(store.location)  # records the event as not yet delivered
