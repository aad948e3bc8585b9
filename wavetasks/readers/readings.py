"""Collect what readers say of their files, without passing a record through every parser."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from wavetasks.ensemble.reading import Reading

_COLLECTED: ContextVar[dict[Path, Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def collect_readings() -> Iterator[dict[Path, Reading]]:
    """Give a mapping that receives the reading of every file that is read within the block."""
    readings: dict[Path, Reading] = {}
    token = _COLLECTED.set(readings)
    try:
        yield readings
    finally:
        _COLLECTED.reset(token)


def reading_of(path: Path) -> Reading:
    """Return the record to which a reader adds what it makes of a file."""
    readings = _COLLECTED.get()
    if readings is None:
        return Reading(path.name)
    return readings.setdefault(path, Reading(path.name))
