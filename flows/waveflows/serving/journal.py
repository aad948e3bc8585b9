"""What a scheduled run notes on its record in Prefect, from which `serve` can finish its work.

A run carries the tag `UNSETTLED` until `serve` has seen its event stored. That event is saved as a
label before it is sent, so the slot's outcome is decided once, whatever is killed afterwards.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.events import Event
from prefect.exceptions import PrefectException
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from waveflows.settings import seconds_from_environment

UNSETTLED = "wavetasks-unsettled"
RESUMES = "wavetasks.resumes"  # the label that counts how often `serve` has resumed a run
PREFECT_ERRORS = (httpx.HTTPError, PrefectException)
_OUTCOME = "wavetasks.outcome"
_ACTIVE = ["PENDING", "RUNNING", "CANCELLING"]
_ENDED = ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]
# Both are chosen.
_DEFAULT_SILENCE_SECONDS = 30
_BEATS_PER_SILENCE = 8


def silence_seconds() -> int:
    """Return how long a run may give no sign of life before `serve` takes it for dead."""
    return seconds_from_environment("WAVETASKS_SILENCE_SECONDS", _DEFAULT_SILENCE_SECONDS)


def beat_seconds() -> float:
    """Return the time between a run's signs of life, and between the looks that `serve` takes."""
    return silence_seconds() / _BEATS_PER_SILENCE


def outcome_of(run: FlowRun) -> Event | None:
    """Return the event that a run has decided on, if it has."""
    text = run.labels.get(_OUTCOME)
    return Event.model_validate_json(str(text)) if text else None


def save_outcome(client: SyncPrefectClient, run: FlowRun, event: Event) -> None:
    client.update_flow_run_labels(run.id, {_OUTCOME: event.model_dump_json()})


def settle(client: SyncPrefectClient, run: FlowRun) -> None:
    """Note that nothing more is owed for a run."""
    client.update_flow_run(run.id, tags=[tag for tag in run.tags if tag != UNSETTLED])


def read_runs(client: SyncPrefectClient, **query: Any) -> list[FlowRun]:
    """Return all flow runs that match the fields of a `FlowRunFilter`, the earliest slot first."""
    runs: list[FlowRun] = []
    wanted, order = FlowRunFilter.model_validate(query), FlowRunSort.EXPECTED_START_TIME_ASC
    while page := client.read_flow_runs(flow_run_filter=wanted, sort=order, offset=len(runs)):
        runs += page
    return runs


def active_runs(client: SyncPrefectClient, **query: Any) -> list[FlowRun]:
    """Return the matching runs that Prefect believes to have a process."""
    return read_runs(client, state={"type": {"any_": _ACTIVE}}, **query)


def unsettled_runs(client: SyncPrefectClient, deployments: list[UUID]) -> list[FlowRun]:
    """Return the runs that are active, or have ended and are not yet settled."""
    ours = {"any_": deployments}
    active = active_runs(client, deployment_id=ours)
    state, tags = {"type": {"any_": _ENDED}}, {"all_": [UNSETTLED]}
    ended = read_runs(client, deployment_id=ours, state=state, tags=tags)
    return list({run.id: run for run in active + ended}.values())


@contextmanager
def impatient_client() -> Iterator[SyncPrefectClient]:
    """Yield a client that retries nothing, for a loop that will ask again anyway."""
    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client(sync_client=True) as client,
    ):
        yield client


@dataclass
class Journal:
    """The notes of the scheduled run that this process is making."""

    client: SyncPrefectClient
    run: FlowRun
    outcome: Event | None = None
    missed_beats: int = 0  # because the server was down

    @property
    def is_served(self) -> bool:
        """Whether `serve` looks after this run. Nothing does so in a work pool."""
        return self.run.deployment_id is not None and self.run.work_queue_id is None

    def decide(self, event: Event) -> None:
        """Save the event that is about to be sent."""
        save_outcome(self.client, self.run, event)
        self.outcome = event

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Mark the run as unsettled, and give signs of life during the body."""
        if outcome_of(self.run):  # only a user starts a run again that has an outcome
            self.client.update_flow_run_labels(self.run.id, {_OUTCOME: "", RESUMES: 0})
        if self.is_served and UNSETTLED not in self.run.tags:
            self.client.update_flow_run(self.run.id, tags=[*self.run.tags, UNSETTLED])
        ended = threading.Event()
        arguments = self._beat, ended, beat_seconds()
        threading.Thread(target=copy_context().run, args=arguments, daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _beat(self, ended: threading.Event, seconds: float) -> None:
        # Prefect's own heartbeats are events, three minutes apart. This moves the run's `updated`.
        with impatient_client() as client:
            while not ended.wait(seconds):
                try:
                    client.update_flow_run(self.run.id, name=self.run.name)
                except (httpx.ConnectError, httpx.ConnectTimeout):
                    self.missed_beats += 1
                except PREFECT_ERRORS:  # the server is there, but busy
                    continue
