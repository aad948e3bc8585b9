"""One try at the ensemble of one slot of a schedule."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

from prefect import get_run_logger
from prefect.utilities.timeout import timeout

from waveflows import events, progress
from waveflows.credentials import locate_with
from waveflows.flows import prepared_plan, produce
from waveflows.schedule_file import Deployment
from waveflows.settings import set_within
from wavestore import status
from wavestore.location import Location
from wavestore.store import Store, find_store
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.plan import Plan, make_plan
from wavetasks.readers.feed import following_systems, load_ensemble_at
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.recipe.model import Recipe


class _OutOfTime(TimeoutError):
    """The deployment's own timeout, as distinct from that of a library."""


def attempt(section: Deployment, slot: datetime) -> dict[str, Any]:
    """Make or resume the store of a slot within `timeout`, announce it, and return its status."""
    with _within(section.timeout):
        progress.report("waiting for the store", 0, 0)
        location = locate_with(section.store_at(slot), section.credentials)
        # `find_store` waits out a pause of the object store. `reach` does not, but asks only once.
        begun = find_store(location)
        location.reach()
        if begun is None or begun.needs_work:
            _produce(section, slot, location, begun)
        events.announce(location)
        return status(location)


def _produce(section: Deployment, slot: datetime, location: Location, begun: Store | None) -> None:
    progress.report("reading the input", 0, 0)
    recipe = load_recipe(section.recipe)
    own = begun if begun and section.has_made(begun, slot, recipe.seed) else None
    stored = _stored_plan(own, recipe) if own else None
    plan = stored or plan_from_files(section, slot)
    # A run that died before it had stored its inputs may have chosen another record.
    start_anew = bool(own and own.state == "incomplete" and not own.has_hash_of(plan.ensemble))
    for spectrum in plan.ensemble.inputs.spectra.values():
        get_run_logger().info("The record is that of %s.", spectrum.time or "a file without times")
    progress.report("starting or joining the Dask cluster", 0, 0)
    with section.compute().task_runner(plan) as runner, set_within(prepared_plan, plan):
        produce.with_options(task_runner=runner)(
            str(section.recipe),
            location.url,
            overwrite=start_anew,
            credentials=section.credentials,
        )


def _stored_plan(store: Store, recipe: Recipe) -> Plan | None:
    """Return the plan that a store was begun with, or None if its inputs are not all there.

    It needs no input file, which may have grown or moved on. Only the limits of validation are
    taken from the recipe as it is now.
    """
    with suppress(InputError):
        stored = store.recipe.model_copy(update={"validation": recipe.validation})
        return Plan(Ensemble(stored, store.ensemble.inputs), store.layout)
    return None


def plan_from_files(section: Deployment, slot: datetime, *, check_age: bool = True) -> Plan:
    """Return the plan of a slot, with its own seed and the records of its time.

    Raises:
        InputError: The recipe or a file cannot be used, or a record is older than `max_age`.
    """
    recipe = load_recipe(section.recipe)
    seed = section.seed_at(slot, recipe.seed)
    ensemble = load_ensemble_at(section.recipe, slot, [f"seed={seed}"])
    records = [ensemble.inputs.spectra[system].time for system in following_systems(recipe)]
    if section.max_age and not (records and all(records)):
        raise InputError(
            f"max_age: {section.recipe} takes no latest record of a file with times. "
            "Remove max_age."
        )
    if check_age:
        for record in records:
            section.check_age(record, slot)
    return make_plan(ensemble)


@contextmanager
def _within(seconds: int | None) -> Iterator[None]:
    """Interrupt the body after some seconds, with an error that says how far it had come."""
    doing = ""

    def listen(stage: str, done: int, total: int) -> None:
        nonlocal doing
        doing = f"at {done:,} of {total:,} in the stage '{stage}'" if total else stage

    try:
        with set_within(progress.listener, listen), timeout(seconds, _OutOfTime):
            yield
    except _OutOfTime:
        raise TimeoutError(
            f"the run passed its timeout of {seconds:,} s, {doing}. Remove that cause, or raise "
            "timeout."
        ) from None
