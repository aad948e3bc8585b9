"""The record of whether a store's publication has been announced.

The record lies in the store, so that a run which crashes before announcing leaves the task to the
next run. Both use the same identifier, by which a receiver can recognize a repeat.
"""

import json
from typing import NamedTuple
from uuid import UUID, uuid4

from wavestore.location import Location

KEY = "validation/announcement.json"


class _Announcement(NamedTuple):
    identity: UUID
    delivered: bool

    def encode(self) -> bytes:
        return json.dumps({"id": str(self.identity), "delivered": self.delivered}).encode()


def _read(location: Location) -> _Announcement | None:
    """Return the stored record, or None if it is absent or damaged."""
    content = location.get(KEY)
    try:
        document = json.loads(content or b"")
        return _Announcement(UUID(document["id"]), document["delivered"] is True)
    except (ValueError, KeyError, TypeError, AttributeError):
        return None


def is_delivered(location: Location) -> bool:
    """Return whether the current publication has been announced."""
    announcement = _read(location)
    return announcement is not None and announcement.delivered


def publication_id(location: Location) -> UUID:
    """Return the identifier of the publication, creating it if there is none.

    Every run gets the same one until the store is withdrawn.
    """
    proposed = _Announcement(uuid4(), delivered=False)
    location.put_new(KEY, proposed.encode())
    if stored := _read(location):
        return stored.identity
    location.put(KEY, proposed.encode())  # replaces a damaged record
    return proposed.identity


def mark_delivered(location: Location, identity: UUID) -> None:
    """Record that a publication was announced, unless another has replaced it meanwhile."""
    if _read(location) == _Announcement(identity, delivered=False):
        location.put(KEY, _Announcement(identity, delivered=True).encode())


def hand_over(draft: Location, location: Location) -> None:
    """Make the record of a draft that of its store. Doing so again changes nothing."""
    new, old = _read(draft), _read(location)
    if new is None:
        clear(location)
    elif old is None or old.identity != new.identity:
        location.put(KEY, new.encode())


def clear(location: Location) -> None:
    """Delete the record, so that the next publication gets a new identifier."""
    location.delete(KEY)
