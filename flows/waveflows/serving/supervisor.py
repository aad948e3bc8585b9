"""What `serve` does between runs: it resumes broken ones, and makes missed slots."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import cast
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.events import Event
from prefect.logging import get_logger

from waveflows import events
from waveflows.schedule_file import Deployment
from waveflows.serving import journal
from waveflows.serving.catching_up import catch_up, warn_of_skipped_slots
from waveflows.serving.recovery import Recovery
from wavestore.location import locate

_log = get_logger("wavetasks")


class Supervisor:
    """Looks after the deployments with the given ids."""

    def __init__(self, client: SyncPrefectClient, sections: dict[UUID, Deployment]) -> None:
        self._client, self._sections = client, sections
        self._recovery = Recovery(client, self._failure)
        self._caught_up_to: dict[UUID, datetime] = {}

    def look(self) -> None:
        """Take each step that is due for a run or a slot."""
        for run in journal.unsettled_runs(self._client, list(self._sections)):
            with self._logging_errors():
                self._recovery.look_after(run)
        for deployment in self._sections:
            with self._logging_errors():
                self._catch_up(deployment)

    def watch(self, stopped: threading.Event) -> None:
        """Take a look every few seconds, until `stopped` is set."""
        while not stopped.is_set():
            with self._logging_errors():
                self.look()
            stopped.wait(journal.beat_seconds())

    @contextmanager
    def _logging_errors(self) -> Iterator[None]:
        """Let no error keep the other runs, or the next look, from being served."""
        try:
            yield
        except httpx.TransportError as error:
            _log.warning("Prefect does not answer (%s). Waiting for it.", type(error).__name__)
            self._recovery.forget_silences()
        except httpx.HTTPStatusError as error:
            _log.warning("Prefect has answered %d. Asking again.", error.response.status_code)
            self._recovery.forget_silences()
        except Exception:
            _log.exception("A run or a slot could not be looked after. Trying again.")

    def _catch_up(self, deployment: UUID) -> None:
        section, now = self._sections[deployment], datetime.now(UTC)
        start = now - timedelta(seconds=section.catch_up)
        if deployment not in self._caught_up_to:
            warn_of_skipped_slots(self._client, deployment, section, start)
            self._caught_up_to[deployment] = start
        # Prefect's scheduler may still be creating the run of a slot that has only just passed.
        end = now - timedelta(seconds=journal.beat_seconds())
        start = max(start, self._caught_up_to[deployment])
        if start < end:
            catch_up(self._client, deployment, section, start, end)
            self._caught_up_to[deployment] = end

    def _failure(self, run: FlowRun, cause: str) -> Event:
        section = self._sections[cast(UUID, run.deployment_id)]
        location = locate(section.store_at(cast(datetime, run.expected_start_time)))
        return events.failure(run, location, section.recipe_name(), RuntimeError(cause))
