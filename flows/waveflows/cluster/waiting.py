"""Waiting on a Dask cluster: never in silence, and never for ever."""

import time
from contextvars import ContextVar
from typing import Any

from prefect import get_run_logger

from waveflows import progress
from waveflows.settings import seconds_from_environment

# All these values are chosen.
POLL_SECONDS = 1
_ANSWER_SECONDS = 30  # after which a scheduler counts as not answering
_REMINDER_SECONDS = 30
_MIN_REMINDERS = 4  # in a short wait
_WAIT_VARIABLE = "WAVETASKS_WORKER_WAIT_SECONDS"

default_wait_seconds = ContextVar("default_wait_seconds", default=600)


class WorkerWatch:
    """Counts how long a cluster has been without a worker."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._limit = seconds_from_environment(_WAIT_VARIABLE, default_wait_seconds.get())
        self._since: float | None = None
        self._next_reminder = 0.0

    def has_workers(self) -> bool:
        """Return whether there is a worker. If not, say so from time to time.

        Raises:
            RuntimeError: There has been none for too long, or the scheduler is gone.
        """
        try:
            if self._client.nthreads(callback_timeout=_ANSWER_SECONDS):
                if self._since is not None:
                    progress.report("going on, as a Dask worker has joined", 0, 0)
                self._since, self._next_reminder = None, 0.0
                return True
            self._note_absence("a Dask worker")
        except TimeoutError:
            self._note_absence("an answer from the Dask scheduler")
        except (OSError, AttributeError) as error:  # a client that has given up has no `scheduler`
            raise RuntimeError("the Dask scheduler went away. Start it again") from error
        return False

    def _note_absence(self, awaited: str) -> None:
        if self._since is None:
            self._since = time.monotonic()
        waited = time.monotonic() - self._since
        if waited > self._limit:
            raise RuntimeError(
                f"gave up waiting for {awaited} after {self._limit:,} s. Look at the logs of the "
                f"cluster or its queue, or raise {_WAIT_VARIABLE}"
            )
        if waited >= self._next_reminder:
            self._next_reminder = waited + min(_REMINDER_SECONDS, self._limit / _MIN_REMINDERS)
            text = f"waiting for {awaited} ({waited:,.0f} s of at most {self._limit:,} s)"
            get_run_logger().warning("The run is %s.", text)
            progress.report(text, 0, 0)
