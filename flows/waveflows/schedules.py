"""The flow that a schedule runs, and its Prefect deployment."""

import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast

import httpx
from prefect import flow, get_client, get_run_logger
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.logging import get_logger
from prefect.runtime import deployment, flow_run
from prefect.types.entrypoint import EntrypointType

from waveflows import events
from waveflows.credentials import locate_with
from waveflows.schedule_file import Deployment, read_schedule_file, run_name
from waveflows.serving import journal
from waveflows.serving.retention import retire_old_stores
from waveflows.serving.slot import attempt, plan_from_files
from wavestore.location import locate
from wavetasks.errors import InputError
from wavetasks.readers.recipe_file import load_recipe

_MAX_BROKEN_RUNS = 50  # chosen
_END_OF_TIME = datetime(9999, 1, 1, tzinfo=UTC)


@flow(name="wavetasks-scheduled", flow_run_name=lambda: _run_name())
def scheduled(config: str, name: str) -> dict[str, Any]:
    """Make the ensemble that is due at this run's scheduled time.

    Args:
        config: The path of a `wavetasks serve` file.
        name: Which of its deployments.
    """
    slot = datetime.fromtimestamp(flow_run.scheduled_start_time.timestamp(), UTC)
    with get_client(sync_client=True) as client:
        notes = journal.Journal(client, client.read_flow_run(flow_run.id))
        with notes.kept():
            section = read_schedule_file(Path(config)).named(name)
            if not notes.is_served:
                _announce_for_broken_runs(client, section)
            state = _publish_or_report(section, slot, notes)
            _retire(client, section, slot)
    return state


def _run_name() -> str:
    return run_name(flow_run.parameters["name"], flow_run.scheduled_start_time)


def _publish_or_report(
    section: Deployment, slot: datetime, notes: journal.Journal
) -> dict[str, Any]:
    """Try a slot as often as its deployment allows, and send the event `failed` after the last.

    Prefect's own retries would count each interruption of the process as a try.
    """
    retries = section.retries
    while True:
        missed_beats = notes.missed_beats
        try:
            with events.deciding_with(notes.decide):
                return attempt(section, slot)
        except Exception as error:
            outage = isinstance(error, httpx.HTTPError) or notes.missed_beats > missed_beats
            if notes.is_served and (outage or notes.outcome):
                raise  # `serve` resumes the run, or sees to the event of its published store
            if not retries:
                if not notes.outcome:
                    _report_failure(section, slot, notes, error)
                raise
            get_run_logger().warning("Trying again in %d s: %s", section.retry_delay, error)
        retries -= 1
        time.sleep(section.retry_delay)


def _report_failure(
    section: Deployment, slot: datetime, notes: journal.Journal, error: Exception
) -> None:
    event = events.failure(notes.run, locate(section.store_at(slot)), section.recipe_name(), error)
    notes.decide(event)
    events.post(notes.client, event)


def _storage_options(section: Deployment) -> dict[str, str]:
    return dict(locate_with(section.parent_of_stores, section.credentials).options)


def _retire(client: SyncPrefectClient, section: Deployment, slot: datetime) -> None:
    """Apply `keep`. The slot is published by now, so a fault here does not fail it."""
    if section.keep is None:
        return
    runs = journal.unsettled_runs(client, [deployment.id]) if deployment.id else []
    busy = [run.expected_start_time for run in runs if run.state_type != StateType.COMPLETED]
    spared = {section.store_at(each) for each in (slot, *busy) if each}
    try:
        seed = load_recipe(section.recipe).seed
        for url in retire_old_stores(section, seed, _storage_options(section), spared):
            get_run_logger().info("Deleted %s, as keep is %d.", url, section.keep)
    except (InputError, OSError) as error:
        get_run_logger().warning("Old stores were not deleted: %s", error)


def _announce_for_broken_runs(client: SyncPrefectClient, section: Deployment) -> None:
    """Send the events of earlier runs that died just after publishing, as a work pool would not."""
    if deployment.id is None:
        return
    unfinished = ["CRASHED", "FAILED", "RUNNING", "CANCELLING", "CANCELLED"]
    query = {"deployment_id": {"any_": [deployment.id]}, "state": {"type": {"any_": unfinished}}}
    runs = client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(query),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
        limit=_MAX_BROKEN_RUNS,
    )
    try:
        options = _storage_options(section)
        for slot in filter(None, (run.expected_start_time for run in runs)):
            events.announce(locate(section.store_at(slot), options))
    except (InputError, OSError) as error:
        get_run_logger().warning("An earlier store was not announced: %s", error)


def check_deployment(section: Deployment) -> None:
    """Raise InputError now for what would fail every run, hours later.

    A deployment that Prefect knows has passed before. It gets only a warning if its input or its
    object store is out of order, since `serve` must come up again during such a fault.
    """
    load_recipe(section.recipe)
    section.compute()
    location = locate_with(section.store_at(datetime.now(UTC)), section.credentials)
    location.free_bytes()
    try:
        location.reach()
        plan_from_files(section, _END_OF_TIME, check_age=False)
    except InputError as error:
        if not _was_served(section):
            raise
        get_logger("wavetasks").warning(
            "Runs of %s fail until this is mended: %s", section.name, error
        )


def _was_served(section: Deployment) -> bool:
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        return bool(client.read_deployment_by_name(f"{scheduled.name}/{section.name}"))
    return False


def as_deployment(config: Path, section: Deployment) -> RunnerDeployment:
    """Return the Prefect deployment of one entry of a `serve` file."""
    made = scheduled.to_deployment(
        section.name,
        schedules=section.schedules(),
        parameters={"config": str(config.absolute()), "name": section.name},
        tags=["wavetasks", journal.UNSETTLED],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    # Prefect takes a name for a file's, and would drop what follows its last dot.
    return cast(RunnerDeployment, made).model_copy(update={"name": section.name})
