"""The flow that a schedule runs, and the process that serves it."""

from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, cast
from zoneinfo import ZoneInfo

from prefect import flow, get_client, get_run_logger
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.runtime import deployment, flow_run
from prefect.schedules import Cron, Interval
from prefect.types.entrypoint import EntrypointType

from waveflows import events
from waveflows.credentials import locate_with
from waveflows.flows import produce
from waveflows.schedule_file import Deployment, read_schedule_file
from wavestore import status
from wavestore.location import locate
from wavestore.store import Store, find_store
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import SpectrumFile

# Intervals count from here, so that a restart of `serve` does not move them.
_ANCHOR = datetime(2000, 1, 1, tzinfo=UTC)
_MAX_BROKEN_RUNS = 50


@flow(name="wavetasks-scheduled", flow_run_name=lambda: _run_name())
def scheduled(config: str, name: str) -> dict[str, Any]:
    """Make the ensemble that is due at this run's scheduled time.

    Args:
        config: The path of a `wavetasks serve` file.
        name: Which of its deployments.
    """
    section, time = read_schedule_file(Path(config)).named(name), flow_run.scheduled_start_time
    with ExitStack() as stack:
        # `produce` reports its own failures. These are the ones before it starts.
        with events.reporting_failure(locate(section.store_at(time))) as failure:
            failure.name = load_recipe(section.recipe).name
            location = locate_with(section.store_at(time), section.credentials)
            location.reach()
            _announce_for_broken_runs(section)
            begun = find_store(location)
            if begun and not begun.needs_work:
                events.announce(location)
                return status(location)
            overrides = _overrides(section, time, begun)
            plan = make_plan(load_ensemble(section.recipe, overrides))
            runner = stack.enter_context(section.compute().task_runner(plan))
        retrying = produce.with_options(
            task_runner=runner, retries=section.retries, retry_delay_seconds=section.retry_delay
        )
        return retrying(
            str(section.recipe), location.url, overrides=overrides, credentials=section.credentials
        )


def _run_name() -> str:
    time = flow_run.scheduled_start_time.astimezone(UTC)
    return f"{flow_run.parameters['name']} {time:%Y-%m-%d %H:%M:%S} UTC"


def _overrides(
    section: Deployment, time: datetime, begun: Store | None, *, check_age: bool = True
) -> list[str]:
    """Return the settings of one run: its seed, and each file's record by its time.

    A store that was begun keeps its records, though the file may have newer ones by now.
    """
    recipe = load_recipe(section.recipe)
    keys = _latest_record_keys(recipe)
    ensemble = _stored_ensemble(begun)
    if ensemble is None:
        ensemble = load_ensemble(section.recipe, [f"{key}=latest" for key in keys.values()])
    spectra = ensemble.inputs.spectra
    times = {key: spectra[system].time for system, key in keys.items() if system in spectra}
    if section.max_age and not (times and all(times.values())):
        raise InputError(
            f"max_age: {section.recipe} takes no latest record of a file with times. "
            "Remove max_age."
        )
    if check_age:
        for record in times.values():
            section.check_age(record, time)
    records = [f"{key}={record or 'latest'}" for key, record in times.items()]
    return [f"seed={section.seed_at(time, recipe.seed)}", *records]


def _latest_record_keys(recipe: Recipe) -> dict[int, str]:
    """Return the key `record` of each wave system that follows its file's latest record."""
    if recipe.sea is None or (recipe.cases and recipe.cases.records):
        return {}
    return {
        index: f"sea.systems.{index}.spectrum.record"
        for index, system in enumerate(recipe.sea.systems)
        if isinstance(spectrum := system.spectrum, SpectrumFile)
        and ("record" not in spectrum.model_fields_set or spectrum.record == "latest")
    }


def _stored_ensemble(store: Store | None) -> Ensemble | None:
    with suppress(InputError):
        return store.ensemble if store else None
    return None


def _announce_for_broken_runs(section: Deployment) -> None:
    """Send the events of earlier runs that died just after publishing. Prefect retries none."""
    if deployment.id is None:
        return
    unfinished = ["CRASHED", "FAILED", "RUNNING", "CANCELLING", "CANCELLED"]
    query = {"deployment_id": {"any_": [deployment.id]}, "state": {"type": {"any_": unfinished}}}
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(query),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=_MAX_BROKEN_RUNS,
        )
    options = dict(locate_with(section.store_at(_ANCHOR), section.credentials).options)
    for time in filter(None, (run.expected_start_time for run in runs)):
        try:
            events.announce(locate(section.store_at(time), options))
        except InputError as error:
            get_run_logger().warning("An earlier store was not announced: %s", error)


def check_deployment(section: Deployment) -> None:
    """Raise InputError now for what would fail every run, hours later."""
    now = datetime.now(UTC)
    overrides = _overrides(section, now, None, check_age=False)
    location = locate_with(section.store_at(now), section.credentials)
    location.reach()
    location.free_bytes()
    make_plan(load_ensemble(section.recipe, overrides))
    section.compute()


def as_deployment(config: Path, section: Deployment) -> RunnerDeployment:
    """Return the Prefect deployment of one entry of a `serve` file."""
    if section.cron:
        schedule = Cron(section.cron, timezone=section.timezone)
    else:
        anchor = _ANCHOR.replace(tzinfo=ZoneInfo(section.timezone))
        every = timedelta(seconds=section.interval or 0)
        schedule = Interval(every, anchor_date=anchor, timezone=section.timezone)
    made = scheduled.to_deployment(
        section.name,
        schedule=schedule,
        parameters={"config": str(config.absolute()), "name": section.name},
        tags=["wavetasks"],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    # Prefect takes a name for a file's, and would drop what follows its last dot.
    return cast(RunnerDeployment, made).model_copy(update={"name": section.name})
