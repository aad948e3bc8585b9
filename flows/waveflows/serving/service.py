"""The process of `wavetasks serve`: Prefect's runner, and a thread that looks after its runs."""

import asyncio
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import cast
from uuid import UUID

from prefect.logging import get_logger
from prefect.runner import Runner

from waveflows.schedule_file import Deployment, ScheduleFile
from waveflows.schedules import as_deployment
from waveflows.serving import journal
from waveflows.serving.processes import run_processes, signal_each
from waveflows.serving.supervisor import Supervisor

# Both are chosen.
_GRACE_SECONDS = 10  # for runs to end before they are killed
_POLL_SECONDS = 0.1

_log = get_logger("wavetasks")


def serve(config: Path, file: ScheduleFile) -> None:
    """Run the deployments of a file until Ctrl-C or SIGTERM, and then pause their schedules."""
    journal.silence_seconds()  # refuses a bad setting
    stopped = threading.Event()
    first = _Runner(file.limit, stopped)
    sections = {
        cast(UUID, first.add_deployment(as_deployment(config, section))): section
        for section in file.deployments
    }
    # In a copy of this context, so that the runner keeps Prefect's usual patience.
    watching = threading.Thread(target=copy_context().run, args=(_watch, sections, stopped))
    watching.daemon = True
    watching.start()
    _run_until(stopped, first, partial(_successor, config, file.limit, sections, stopped))
    with suppress(*journal.PREFECT_ERRORS), journal.impatient_client() as client:
        for deployment in sections:
            client.pause_deployment(deployment)


def _watch(sections: dict[UUID, Deployment], stopped: threading.Event) -> None:
    with journal.impatient_client() as client:
        Supervisor(client, sections).watch(stopped)


def _run_until(stopped: threading.Event, first: Runner, successor: Callable[[], Runner]) -> None:
    unused = [first]
    while not stopped.is_set():
        try:
            asyncio.run((unused.pop() if unused else successor()).start())
        except Exception as error:  # a runner gives up after some minutes without a server
            _log.warning("Prefect's runner has stopped (%s). Starting it again.", _cause(error))
            stopped.wait(journal.beat_seconds())


def _successor(
    config: Path, limit: int, sections: dict[UUID, Deployment], stopped: threading.Event
) -> Runner:
    """Return a new runner, since one cannot start twice. What a user has paused stays paused."""
    runner = _Runner(limit, stopped)
    with journal.impatient_client() as client:
        paused = {key: client.read_deployment(key).paused for key in sections}
    for key, section in sections.items():
        made = as_deployment(config, section)
        runner.add_deployment(made.model_copy(update={"paused": paused[key]}))
    return runner


def _cause(error: BaseException) -> str:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return repr(error)


class _Runner(Runner):
    """A runner that leaves its runs as crashed when it stops. Cancelling them is left to users."""

    def __init__(self, limit: int, stopped: threading.Event) -> None:
        super().__init__(limit=limit, pause_on_shutdown=False)
        self._stopped = stopped
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_sigterm)

    def handle_sigterm(self, *args: object, **kwargs: object) -> None:
        self._stopped.set()
        with suppress(RuntimeError):  # one that has broken down has no event loop left to stop
            super().handle_sigterm()

    async def cancel_all(self) -> None:
        signal_each(run_processes().values(), kill=False)
        deadline = time.monotonic() + _GRACE_SECONDS
        while run_processes() and time.monotonic() < deadline:
            await asyncio.sleep(_POLL_SECONDS)
        signal_each(run_processes().values(), kill=True)
