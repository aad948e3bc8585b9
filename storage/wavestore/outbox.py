"""Whether the world has been told of a publication. The record outlives a crash of the teller."""

import json
from contextlib import suppress
from uuid import UUID, uuid4

from wavestore.location import Location

_KEY = "validation/announcement.json"


def _document(identity: UUID, *, delivered: bool) -> bytes:
    return json.dumps({"id": str(identity), "delivered": delivered}).encode()


def _read(location: Location) -> tuple[UUID, bool] | None:
    content = location.get(_KEY)
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        record = json.loads(content or b"")
        return UUID(record["id"]), record["delivered"] is True
    return None


def is_delivered(location: Location) -> bool:
    record = _read(location)
    return record is not None and record[1]


def publication_id(location: Location) -> UUID:
    """The same for every run that asks, until the store is withdrawn."""
    fresh = uuid4()
    location.put_new(_KEY, _document(fresh, delivered=False))
    if record := _read(location):
        return record[0]
    location.put(_KEY, _document(fresh, delivered=False))
    return fresh


def mark_delivered(location: Location, identity: UUID) -> None:
    if _read(location) == (identity, False):
        location.put(_KEY, _document(identity, delivered=True))


def clear(location: Location) -> None:
    location.delete(_KEY)
