"""Runs for the slots that passed while nothing was serving them."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.logging import get_logger
from prefect.states import Scheduled

from waveflows.schedule_file import Deployment, run_name
from waveflows.serving.journal import read_runs
from waveflows.serving.timetable import slots_between

_log = get_logger("wavetasks")


def catch_up(
    client: SyncPrefectClient, deployment: UUID, section: Deployment, start: datetime, end: datetime
) -> None:
    """Create a run for each slot from `start` to `end` that has none.

    Slots from before the deployment existed were not missed, nor were those that a user paused.
    """
    slots = slots_between(section.schedules(), start, end)
    if not slots:
        return
    record = client.read_deployment(deployment)
    if record.paused or not any(schedule.active for schedule in record.schedules):
        return
    window = {"after_": start, "before_": end}
    runs = read_runs(client, deployment_id={"any_": [deployment]}, expected_start_time=window)
    taken = {run.expected_start_time.timestamp() for run in runs if run.expected_start_time}
    for slot in slots:
        if slot.timestamp() not in taken and slot > (record.created or start):
            name = run_name(section.name, slot)
            _log.info("Catching up on '%s'.", name)
            client.create_flow_run_from_deployment(
                deployment,
                state=Scheduled(scheduled_time=slot),
                name=name,
                idempotency_key=f"catch up {deployment} {slot.isoformat()}",
            )


def warn_of_skipped_slots(
    client: SyncPrefectClient, deployment: UUID, section: Deployment, end: datetime
) -> None:
    """Log the slots between the deployment's last run and `end`, which nothing will make."""
    query = {"deployment_id": {"any_": [deployment]}, "expected_start_time": {"before_": end}}
    latest = client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(query),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
        limit=1,
    )
    if not latest or not (last := latest[0].expected_start_time):
        return
    created = client.read_deployment(deployment).created or last  # a backfill may be older
    after = datetime.fromtimestamp(max(last, created).timestamp(), UTC) + timedelta(seconds=1)
    if slots := slots_between(section.schedules(), after, end):
        _log.warning(
            "%s missed %d slots, from %s to %s. Backfill them, and set or raise catch_up.",
            *(section.name, len(slots), slots[0].isoformat(), slots[-1].isoformat()),
        )
