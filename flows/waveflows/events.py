"""What a flow tells Prefect's automations, and the trigger that listens for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid4, uuid5

import httpx
from prefect import get_client, get_run_logger
from prefect.events import DeploymentEventTrigger, Event
from prefect.runtime import flow_run
from prefect.settings import PREFECT_API_URL

from waveflows.errors import ValidationFailed
from wavestore import outbox
from wavestore.lifecycle import read_verdict
from wavestore.location import Location
from wavestore.store import Store, find_store

PUBLISHED = "wavetasks.ensemble.published"
FAILED = "wavetasks.ensemble.failed"

# A server that ends with the run has no listeners, so what it is told is not yet delivered.
server_is_temporary = ContextVar("server_is_temporary", default=False)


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
    parameters = {url: "{{ event.payload.url }}"}
    if event_id:
        parameters[event_id] = "{{ event.payload.id }}"
    return DeploymentEventTrigger(
        expect={PUBLISHED},
        match={"prefect.resource.name": name} if name else {},
        for_each={"prefect.resource.id"},
        parameters=parameters,
    )


def announce(location: Location) -> None:
    """Send the event of a published store, unless that is known to have been done."""
    store = find_store(location)
    if store is None or store.state != "published" or outbox.is_delivered(location):
        return
    identity = outbox.publication_id(location)
    _send(PUBLISHED, identity, location, store.recipe.name, {"summary": _summary(store)})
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
    """Send the event `FAILED` if the body raises an exception, and raise it again."""
    context = FailureContext()
    try:
        yield context
    except Exception as error:
        reason = "validation" if isinstance(error, ValidationFailed) else "error"
        details = {"reason": reason, "message": str(error)[:2000]}
        try:
            _send(FAILED, uuid4(), location, context.name, details)
        except httpx.HTTPError:
            get_run_logger().warning("Prefect did not take the event %s.", FAILED)
        raise


def _send(
    kind: str, identity: UUID, location: Location, name: str | None, details: dict[str, Any]
) -> None:
    """Send an event and wait for the server. `emit_event` only queues, and hides a failure."""
    resource = {"prefect.resource.id": f"wavetasks.ensemble.{uuid5(NAMESPACE_URL, location.url)}"}
    run = {
        "prefect.resource.id": f"prefect.flow-run.{flow_run.id}",
        "prefect.resource.role": "flow-run",
    }
    event = Event(
        id=identity,
        event=kind,
        resource=resource | ({"prefect.resource.name": name} if name else {}),
        related=[run],
        payload={"id": str(identity), "url": location.url, "name": name, **details},
    )
    with get_client(sync_client=True) as client:
        client.request("POST", "/events", json=[event.model_dump(mode="json")]).raise_for_status()
