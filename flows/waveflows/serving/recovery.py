"""Bringing each run that has lost its process to an end: resumed, or failed with one event."""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.events import Event
from prefect.logging import get_logger
from prefect.states import AwaitingRetry, Cancelled, Completed, Crashed, Failed

from waveflows import events
from waveflows.serving import journal
from waveflows.serving.processes import run_processes, signal_each

# All these values are chosen.
MAX_RESUMES = 5  # so that a run which always dies, as for lack of memory, ends with its event
_MAX_RESENDS = 3  # a server may be set to store no events
_FROZEN_SILENCES = 10  # a process that is known to exist may only be slow, so it gets longer

_log = get_logger("wavetasks")


class Recovery:
    """Looks after the runs of some deployments. All that must outlast it is kept in Prefect.

    Args:
        client: For the Prefect server.
        failure: Returns the event for a run that failed, given the cause.
    """

    def __init__(self, client: SyncPrefectClient, failure: Callable[[FlowRun, str], Event]) -> None:
        self._client, self._failure = client, failure
        self._unchanged_since: dict[UUID, tuple[datetime | None, float]] = {}
        self._resends: dict[UUID, int] = {}

    def forget_silences(self) -> None:
        """Start each count anew, because no run can give a sign of life while Prefect is down."""
        self._unchanged_since.clear()

    def look_after(self, run: FlowRun) -> None:
        """Take the next step for an unsettled run, if one is due."""
        silences = self._silences(run)
        if process := run_processes().get(run.id):
            if silences > _FROZEN_SILENCES:
                _log.warning("The process of '%s' is frozen. Killing it.", run.name)
                signal_each([process], kill=True)
        elif run.state and run.state.is_final():
            self._conclude(run, run.state, overdue=silences > 1)
        elif silences > 1:
            cancelled = run.state_type == StateType.CANCELLING
            lost: State = Crashed(message="Its process is gone.")
            self._set_state(run, Cancelled() if cancelled else lost)

    def _silences(self, run: FlowRun) -> float:
        """Return how long the run's record has not changed, in units of `silence_seconds`."""
        known = self._unchanged_since.get(run.id)
        if known is None or known[0] != run.updated:
            known = self._unchanged_since[run.id] = run.updated, time.monotonic()
        return (time.monotonic() - known[1]) / journal.silence_seconds()

    def _conclude(self, run: FlowRun, state: State, *, overdue: bool) -> None:
        """Confirm the event of a run that has ended. If it has none, resume it or give it one."""
        for subflow in journal.active_runs(self._client, parent_flow_run_id={"any_": [run.id]}):
            self._set_state(subflow, Crashed(message="The process of its parent is gone."))
        resumes = int(run.labels.get(journal.RESUMES, 0))
        if event := journal.outcome_of(run):
            self._confirm(run, event, overdue=overdue)
        elif state.is_completed() or (state.is_cancelled() and not run.run_count):
            self._settle(run)  # announced by an earlier run, or never begun
        elif state.is_cancelled():
            self._give_up(run, "the run was cancelled")
        elif resumes >= MAX_RESUMES:
            self._give_up(run, f"the run broke off {resumes + 1} times. Last: {state.message}")
        else:
            _log.warning("Resuming '%s', which broke off: %s", run.name, state.message)
            self._set_state(run, AwaitingRetry(scheduled_time=run.expected_start_time))
            self._client.update_flow_run_labels(run.id, {journal.RESUMES: resumes + 1})

    def _give_up(self, run: FlowRun, cause: str) -> None:
        _log.error("'%s' has failed: %s", run.name, cause)
        event = self._failure(run, cause)
        journal.save_outcome(self._client, run, event)
        events.post(self._client, event)

    def _confirm(self, run: FlowRun, event: Event, *, overdue: bool) -> None:
        """Settle a run once its event is stored. A server that is killed loses its last events."""
        if events.is_stored(self._client, event) or self._resends.get(run.id) == _MAX_RESENDS:
            if event.event == events.PUBLISHED and run.state_type != StateType.COMPLETED:
                self._set_state(run, Completed(message="It broke off after publishing."))
            elif event.event == events.FAILED and run.state_type == StateType.CRASHED:
                self._set_state(run, Failed(message=event.payload["message"]))
            self._settle(run)
        elif overdue:
            _log.warning("Prefect has not stored the event of '%s'. Sending it again.", run.name)
            events.post(self._client, event.model_copy(update={"occurred": datetime.now(UTC)}))
            self._resends[run.id] = self._resends.get(run.id, 0) + 1
            del self._unchanged_since[run.id]

    def _settle(self, run: FlowRun) -> None:
        journal.settle(self._client, run)
        self._unchanged_since.pop(run.id, None)
        self._resends.pop(run.id, None)

    def _set_state(self, run: FlowRun, state: State) -> None:
        self._client.set_flow_run_state(run.id, state, force=True)
