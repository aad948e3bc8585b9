"""What a flow tells Prefect's automations, and the triggers that listen for it."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

import httpx
from prefect import get_client, get_run_logger
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.events import DeploymentEventTrigger, Event
from prefect.events.filters import EventFilter
from prefect.runtime import flow_run
from prefect.settings import PREFECT_API_URL

from waveflows.errors import ValidationFailed
from waveflows.settings import set_within
from wavestore import outbox
from wavestore.lifecycle import read_verdict
from wavestore.location import Location
from wavestore.store import Store, find_store

PUBLISHED = "wavetasks.ensemble.published"
FAILED = "wavetasks.ensemble.failed"

# A server that ends with the run has no listeners, so what it is told is not yet delivered.
server_is_temporary = ContextVar("server_is_temporary", default=False)
_decide: ContextVar[Callable[[Event], None] | None] = ContextVar("decide", default=None)

_MAX_MESSAGE_LENGTH = 2000  # chosen


def on_published(
    name: str | None = None, *, url: str = "url", event_id: str | None = None
) -> DeploymentEventTrigger:
    """Return a trigger that runs a deployment for each published ensemble.

    Args:
        name: Only ensembles of this recipe name. It may end in `*`.
        url: The flow's parameter that receives the store's URL.
        event_id: The flow's parameter that receives the id, which a repeated event shares.

    Example:
        >>> my_flow.serve(name="loads", triggers=[waveflows.on_published("storm")])
    """
    return _trigger(PUBLISHED, name, url=url, id=event_id)


def on_failed(
    name: str | None = None,
    *,
    url: str = "url",
    event_id: str | None = None,
    message: str | None = None,
) -> DeploymentEventTrigger:
    """Return a trigger that runs a deployment for each run that has failed with no retry left.

    Args:
        name: Only runs of this recipe name. It may end in `*`.
        url: The flow's parameter that receives the URL of the store, which may not exist.
        event_id: The flow's parameter that receives the id, which a repeated event shares.
        message: The flow's parameter that receives the cause.

    Example:
        >>> alert.serve(name="alert", triggers=[waveflows.on_failed("storm", message="cause")])
    """
    return _trigger(FAILED, name, url=url, id=event_id, message=message)


def _trigger(kind: str, name: str | None, **receivers: str | None) -> DeploymentEventTrigger:
    """Return a trigger that passes each key of the payload to the parameter named for it."""
    return DeploymentEventTrigger(
        expect={kind},
        match={"prefect.resource.name": _as_pattern(name)} if name else {},
        for_each={"prefect.resource.id"},
        parameters={
            parameter: "{{ event.payload." + key + " }}"
            for key, parameter in receivers.items()
            if parameter
        },
    )


def _as_pattern(name: str) -> str:
    """Return a pattern for Prefect in which only `*` is special."""
    pattern = re.sub(r"[\[?]", r"[\g<0>]", name)
    # A leading "!" negates, even inside brackets, so a character that no name has goes before it.
    return re.sub("^!", "[\x7f!]", pattern)


def deciding_with(decide: Callable[[Event], None]) -> AbstractContextManager[None]:
    """Show `published` to `decide` before it is sent, and leave `failed` to the caller."""
    return set_within(_decide, decide)


def announce(location: Location) -> None:
    """Send the event of a published store, unless that is known to have been done."""
    store = find_store(location)
    if store is None or store.state != "published" or outbox.is_delivered(location):
        return
    identity = outbox.publication_id(location)
    details = {"summary": _summary(store)}
    event = _event(PUBLISHED, identity, flow_run.id, location, store.recipe.name, details)
    if decide := _decide.get():
        decide(event)
    _send(event)
    if PREFECT_API_URL.value() and not server_is_temporary.get():
        outbox.mark_delivered(location, identity)


def _summary(store: Store) -> dict[str, Any]:
    recipe, verdict = store.recipe, read_verdict(store)
    return {
        "recipe_hash": store.recipe_hash,
        "seed": str(recipe.seed),  # JSON readers round large numbers
        "cases": store.layout.shape[0],
        "members": store.layout.shape[1],
        "samples": store.layout.shape[2],
        "bytes": store.plan.data_bytes,
        "checks": {check.name: check.status for check in verdict.checks} if verdict else {},
    }


@dataclass
class FailureContext:
    """What a run has learnt so far that the event of its failure should tell."""

    name: str | None = None  # of the recipe


@contextmanager
def reporting_failure(location: Location) -> Iterator[FailureContext]:
    """Send the event `FAILED` if the body raises an exception that no retry will follow."""
    context = FailureContext()
    try:
        yield context
    except Exception as error:
        running = FlowRunContext.get()
        run = running.flow_run if running else None
        if run and not _decide.get() and run.run_count > (run.empirical_policy.retries or 0):
            try:
                _send(failure(run, location, context.name, error))
            except httpx.HTTPError:
                get_run_logger().warning("Prefect did not take the event %s.", FAILED)
        raise


def failure(run: FlowRun, location: Location, name: str | None, error: Exception) -> Event:
    """Return the event `FAILED` of a run. Its id changes only if the run is started again."""
    reason = "validation" if isinstance(error, ValidationFailed) else "error"
    details = {"reason": reason, "message": (str(error) or repr(error))[:_MAX_MESSAGE_LENGTH]}
    return _event(FAILED, uuid5(run.id, str(run.run_count)), run.id, location, name, details)


def _event(
    kind: str,
    identity: UUID,
    run_id: UUID,
    location: Location,
    name: str | None,
    details: dict[str, Any],
) -> Event:
    resource = {"prefect.resource.id": f"wavetasks.ensemble.{uuid5(NAMESPACE_URL, location.url)}"}
    run = {"prefect.resource.id": f"prefect.flow-run.{run_id}", "prefect.resource.role": "flow-run"}
    return Event(
        id=identity,
        event=kind,
        resource=resource | ({"prefect.resource.name": name} if name else {}),
        related=[run],
        payload={"id": str(identity), "url": location.url, "name": name, **details},
    )


def _send(event: Event) -> None:
    with get_client(sync_client=True) as client:
        post(client, event)


def post(client: SyncPrefectClient, event: Event) -> None:
    """Send an event and wait for the server. `emit_event` only queues, and hides a failure."""
    client.request("POST", "/events", json=[event.model_dump(mode="json")]).raise_for_status()


def is_stored(client: SyncPrefectClient, event: Event) -> bool:
    """Return whether an event has reached the server's database, some seconds after it is sent."""
    wanted = EventFilter.model_validate({"id": {"id": [event.id]}})
    return bool(client.read_events(wanted, limit=1).events)
