"""What a flow tells Prefect's automations, and the trigger that listens for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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
from wavetasks.planning.plan import Plan

PUBLISHED = "wavetasks.ensemble.published"
FAILED = "wavetasks.ensemble.failed"

# A server that ends with the run has no listeners, so what it is told is not yet delivered.
server_is_temporary = ContextVar("server_is_temporary", default=False)


def on_published(
    name: str | None = None, *, url: str = "url", event_id: str | None = None
) -> DeploymentEventTrigger:
    """A trigger that runs a deployment for each published ensemble.

    Args:
        name: Only ensembles of this recipe name. It may end in `*`.
        url: The flow's parameter that receives the store's URL.
        event_id: The flow's parameter that receives the id, which a repeated event shares.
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
    """Sends the event of a published store, unless that is known to have been done."""
    opened = find_store(location)
    if opened is None or opened.state != "published" or outbox.is_delivered(location):
        return
    identity = outbox.publication_id(location)
    _send(PUBLISHED, identity, location, opened.recipe.name, {"summary": _summary(opened)})
    if PREFECT_API_URL.value() and not server_is_temporary.get():
        outbox.mark_delivered(location, identity)


def _summary(opened: Store) -> dict[str, Any]:
    recipe, verdict = opened.recipe, read_verdict(opened)
    return {
        "recipe_hash": opened.attributes["recipe_hash"],
        "seed": str(recipe.seed),  # JSON readers round large numbers
        "cases": opened.layout.shape[0],
        "members": opened.layout.shape[1],
        "samples": opened.layout.shape[2],
        "bytes": Plan(opened.ensemble, opened.layout).data_bytes,
        "checks": {check.name: check.status for check in verdict.checks} if verdict else {},
    }


@contextmanager
def reporting_failure(location: Location, name: str | None = None) -> Iterator[dict[str, Any]]:
    """Yields a mapping in which to put the recipe's `name`, once that is known."""
    known: dict[str, Any] = {"name": name}
    try:
        yield known
    except Exception as error:
        reason = "validation" if isinstance(error, ValidationFailed) else "error"
        details = {"reason": reason, "message": str(error)[:2000]}
        try:
            _send(FAILED, uuid4(), location, known["name"], details)
        except httpx.HTTPError:
            get_run_logger().warning("Prefect did not take the event %s.", FAILED)
        raise


def _send(
    kind: str, identity: UUID, location: Location, name: str | None, details: dict[str, Any]
) -> None:
    """Returns when the server has taken it. `emit_event` only queues, and hides a failure."""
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
