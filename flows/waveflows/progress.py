"""How a flow tells whoever started it how far it is."""

from collections.abc import Callable
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]  # stage, done, total; a total of 0 is a wait

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: str, done: int, total: int) -> None:
    """Tell the listener, if there is one."""
    if listen := listener.get():
        listen(stage, done, total)
