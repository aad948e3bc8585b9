"""What a command starts first, so that the seconds of several processes' imports overlap.

Prefect reads its logging settings on import, so it is imported only once they are in place.
"""

import atexit
import gc
import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from waveflows.cli.interrupts import children_ignoring_interrupts
from waveflows.cluster.forking import fork_server
from waveflows.embedded import EmbeddedServer, embedded_server
from waveflows.settings import set_within

# Workers inherit these. Logs still reach the Prefect API.
_QUIET = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_INTERNAL_LOGGING_LEVEL": "CRITICAL",
    "DASK_LOGGING__DISTRIBUTED": "critical",
}

_owns_process = ContextVar("owns_process", default=False)
_early_server: ContextVar[EmbeddedServer | None] = ContextVar("early_server", default=None)


def own_process() -> None:
    """Declare that this process runs one command, and then ends."""
    _owns_process.set(True)
    atexit.register(gc.freeze)  # spares it a last search for garbage


def set_environment(*, verbose: bool) -> None:
    """Keep loopback traffic away from any proxy, and the logs off the terminal."""
    for name in ("NO_PROXY", "no_proxy"):
        exempt = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
        hosts = dict.fromkeys([*exempt.split(","), "127.0.0.1"])
        os.environ[name] = ",".join(filter(None, hosts))
    if not verbose:
        for name, level in _QUIET.items():
            os.environ.setdefault(name, level)
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
    os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "warning")


@contextmanager
def head_start(*, direct: bool, local: bool, verbose: bool) -> Iterator[None]:
    """Let the embedded server and `local` workers do their imports during the body.

    They do nothing else yet, so they are simply ended if the body turns out not to need them.
    """
    with ExitStack() as stack:
        if _owns_process.get() and not direct:
            set_environment(verbose=verbose)
            if not os.environ.get("PREFECT_API_URL"):
                server = stack.enter_context(embedded_server())
                stack.enter_context(set_within(_early_server, server))
            if local:
                with children_ignoring_interrupts():
                    stack.enter_context(fork_server())
        yield


@contextmanager
def own_server(*, needed: bool) -> Iterator[EmbeddedServer | None]:
    """Yield the embedded server, which has begun to start, or None if it is not `needed`."""
    server = _early_server.get()
    _early_server.set(None)  # it serves once
    with ExitStack() as stack:
        if needed:
            server = server or stack.enter_context(embedded_server())
            stack.callback(server.stop)
            server.begin()
        elif server:
            server.stop()  # a profile of Prefect names another
        yield server if needed else None
