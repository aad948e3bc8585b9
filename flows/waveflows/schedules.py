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
from wavetasks.ensemble.model import Ensemble, load_ensemble
from wavetasks.errors import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.recipe.checking import load_recipe
from wavetasks.recipe.sea import SpectrumFile

# Intervals count from here, so that a restart of `serve` does not move them.
_ANCHOR = datetime(2000, 1, 1, tzinfo=UTC)
_BROKEN_RUNS_SEEN_TO = 50


@flow(name="wavetasks-scheduled", flow_run_name=lambda: _run_name())
def scheduled(config: str, name: str) -> dict[str, Any]:
    """Make the ensemble that is due at this run's scheduled time.

    Args:
        config: The path of a `wavetasks serve` file.
        name: Which of its deployments.
    """
    keys, time = read_schedule_file(Path(config)).named(name), flow_run.scheduled_start_time
    with ExitStack() as stack:
        # `produce` reports its own failures. These are the ones before it starts.
        with events.reporting_failure(locate(keys.store_at(time))) as known:
            known["name"] = load_recipe(keys.recipe).name
            location = locate_with(keys.store_at(time), keys.credentials)
            location.reach()
            _announce_for_broken_runs(keys)
            found = find_store(location)
            if found and not found.needs_work:
                events.announce(location)
                return status(location)
            overrides = _overrides(keys, time, found)
            plan = make_plan(load_ensemble(keys.recipe, overrides))
            runner = stack.enter_context(keys.compute().task_runner(plan))
        retrying = produce.with_options(
            task_runner=runner, retries=keys.retries, retry_delay_seconds=keys.retry_delay
        )
        return retrying(
            str(keys.recipe), location.url, overrides=overrides, credentials=keys.credentials
        )


def _run_name() -> str:
    time = flow_run.scheduled_start_time.astimezone(UTC)
    return f"{flow_run.parameters['name']} {time:%Y-%m-%d %H:%M:%S} UTC"


def _overrides(
    keys: Deployment, time: datetime, begun: Store | None, *, check_age: bool = True
) -> list[str]:
    """The seed, and each file's record by its time. A store that was begun keeps its records,
    though the file may have newer ones by now."""
    recipe = load_recipe(keys.recipe)
    every_record = recipe.cases and recipe.cases.records
    places = {
        index: f"sea.systems.{index}.spectrum.record"
        for index, system in enumerate(
            recipe.sea.systems if recipe.sea and not every_record else ()
        )
        if isinstance(spectrum := system.spectrum, SpectrumFile)
        and ("record" not in spectrum.model_fields_set or spectrum.record == "latest")
    }
    ensemble = _stored_job(begun) or load_ensemble(
        keys.recipe, [f"{key}=latest" for key in places.values()]
    )
    times = {
        key: ensemble.measured[at].time for at, key in places.items() if at in ensemble.measured
    }
    if keys.max_age and not (times and all(times.values())):
        raise InputError(
            f"max_age: {keys.recipe} takes no latest record of a file with times. Remove max_age."
        )
    for record in times.values() if check_age else ():
        keys.check_age(record, time)
    records = [f"{key}={record or 'latest'}" for key, record in times.items()]
    return [f"seed={keys.seed_at(time, recipe.seed)}", *records]


def _stored_job(opened: Store | None) -> Ensemble | None:
    with suppress(InputError):
        return opened.ensemble if opened else None
    return None


def _announce_for_broken_runs(keys: Deployment) -> None:
    """Prefect does not retry a run that was killed, and it may have died just after publishing."""
    if deployment.id is None:
        return
    unfinished = ["CRASHED", "FAILED", "RUNNING", "CANCELLING", "CANCELLED"]
    query = {"deployment_id": {"any_": [deployment.id]}, "state": {"type": {"any_": unfinished}}}
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(query),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=_BROKEN_RUNS_SEEN_TO,
        )
    options = dict(locate_with(keys.store_at(_ANCHOR), keys.credentials).options)
    for time in filter(None, (run.expected_start_time for run in runs)):
        try:
            events.announce(locate(keys.store_at(time), options))
        except InputError as error:
            get_run_logger().warning("An earlier store was not announced: %s", error)


def check_deployment(keys: Deployment) -> None:
    """What would fail every run is refused now, and not hours later."""
    now = datetime.now(UTC)
    overrides = _overrides(keys, now, None, check_age=False)
    location = locate_with(keys.store_at(now), keys.credentials)
    location.reach()
    location.free_bytes()
    make_plan(load_ensemble(keys.recipe, overrides))
    keys.compute()


def as_deployment(config: Path, keys: Deployment) -> RunnerDeployment:
    if keys.cron:
        schedule = Cron(keys.cron, timezone=keys.timezone)
    else:
        anchor = _ANCHOR.replace(tzinfo=ZoneInfo(keys.timezone))
        every = timedelta(seconds=keys.interval or 0)
        schedule = Interval(every, anchor_date=anchor, timezone=keys.timezone)
    made = scheduled.to_deployment(
        keys.name,
        schedule=schedule,
        parameters={"config": str(config.absolute()), "name": keys.name},
        tags=["wavetasks"],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    # Prefect takes a name for a file's, and would drop what follows its last dot.
    return cast(RunnerDeployment, made).model_copy(update={"name": keys.name})
