"""Whether a Dask cluster can do the work, asked before anything is written."""

import asyncio
import os
import pkgutil
import platform
import time
from collections.abc import Callable
from typing import Any

from prefect import get_client
from prefect.context import hydrated_context

from waveflows.cluster import software
from waveflows.cluster.waiting import POLL_SECONDS, WorkerWatch
from waveflows.credentials import locate_with
from wavestore.store import find_store
from wavetasks import InputError
from wavetasks.version import __version__

SHARE_THE_STORE = "Give a folder that every worker shares, or an s3://, gs:// or az:// URL."
_ANSWER_SECONDS = 300  # chosen


def check_cluster(
    client: Any, settings: dict[str, Any], url: str, credentials: str | None, *, exists: bool
) -> None:
    """Raise InputError unless the cluster has our software, and reaches Prefect and the store.

    `exists` says that there is a store at `url` already, which workers must then see.
    """
    # Functions of the standard library, because ours may be just what is missing there.
    questions: list[tuple[tuple[Any, ...], Callable[[object], str | None]]] = [
        ((platform.python_version,), software.python_fault),
        ((pkgutil.resolve_name, "wavetasks:__version__"), version_fault),
    ]
    for question, fault in questions:
        try:
            answer = client.run_on_scheduler(*question)
        except (ImportError, AttributeError) as error:
            answer = error
        _refuse({"the Dask scheduler": fault(answer)})
    workers = _wait_for_workers(client)
    questions.append(
        ((_probe, software.requirements(), settings, url, credentials, exists), _as_text)
    )
    for question, fault in questions:
        answers = _ask(client, workers, question)
        _refuse({f"the Dask worker {name}": fault(answer) for name, answer in answers.items()})


def _wait_for_workers(client: Any) -> list[str]:
    """Return the addresses of the workers, once there is one."""
    watch, demand = WorkerWatch(client), None
    while not watch.has_workers():
        # A task makes an adaptive cluster start a worker.
        demand = demand or client.submit(os.getpid, pure=False)
        time.sleep(POLL_SECONDS)
    return list(client.nthreads())


def _ask(client: Any, workers: list[str], question: tuple[Any, ...]) -> dict[str, object]:
    """Return what a function, followed by its arguments, gives or raises on each worker."""

    async def asking() -> Any:
        return await client.run(*question, workers=workers, on_error="return")

    try:
        return dict(client.sync(asking, callback_timeout=_ANSWER_SECONDS))
    except TimeoutError:
        raise RuntimeError(
            f"a Dask worker has not answered for {_ANSWER_SECONDS} s. Restart the workers"
        ) from None


def version_fault(found: object, wanted: str = __version__) -> str | None:
    """Return what is wrong with a process that answered `found` when asked for its version."""
    if found == wanted or isinstance(found, OSError):  # a worker that left is Dask's to replace
        return None
    has = f"has wavetasks {found}" if isinstance(found, str) else f"lacks wavetasks ({found})"
    return f"{has}. Install wavetasks {wanted} there, as where the flow runs."


def _as_text(answer: object) -> str | None:
    if answer is None or isinstance(answer, OSError):
        return None
    if isinstance(answer, str):
        return answer
    return f"cannot run the tasks ({answer!r}). Install the same packages there as here."


def _refuse(faults: dict[str, str | None]) -> None:
    found = [f"{who} {fault}" for who, fault in faults.items() if fault]
    if found:
        share = f" ({len(found)} of {len(faults)} workers are unfit.)" if len(faults) > 1 else ""
        raise InputError(found[0] + share)


async def _probe(*arguments: Any) -> str | None:
    """Run `_fault` in a thread, so that the worker goes on answering the scheduler."""
    return await asyncio.to_thread(_fault, *arguments)


def _fault(
    wanted: list[str], settings: dict[str, Any], url: str, credentials: str | None, exists: bool
) -> str | None:
    """Return why this worker cannot do the tasks, if it cannot."""
    if fault := software.package_fault(wanted) or software.import_fault():
        return fault
    with hydrated_context({"settings_context": settings}):
        api = get_client(sync_client=True)
        if error := api.api_healthcheck():
            return (
                f"cannot reach the Prefect API at {api.api_url.copy_with(userinfo=b'')} "
                f"({type(error).__name__}). Set PREFECT_API_URL, where the flow runs, to an "
                "address that the workers can reach."
            )
        try:
            location = locate_with(url, credentials)
            location.reach()
            if exists and find_store(location) is None:
                return f"sees no store at {url}. {SHARE_THE_STORE}"
        except (InputError, OSError) as error:
            return f"cannot use {error} Workers use their own environment, or the block."
    return None
