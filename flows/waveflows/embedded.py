"""A Prefect server on loopback that lasts for one command.

Prefect's own temporary server outlives a killed parent, and makes its parent wait while it starts.
This one is a child process that ends when its standard input closes. It begins its imports at once,
but leaves the database alone until a line on that input says that the server is needed.
"""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from waveflows.importing import uncollected

_SETTINGS = {
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT__SERVER_FINAL": "1",
    "PREFECT_UI_ENABLED": "0",
    # Its console is the file that says why it did not start, however quiet the parent's is.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "ERROR",
    # One run has no use for automations, nor for the catalogue of blocks. The memo is off so that a
    # later server on this database does not take the blocks for registered.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "0",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "0",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "0",
}
# All these values are chosen.
_SHUTDOWN_SECONDS = 10  # before a server that ignores termination is killed
_POLL_SECONDS = 0.02
_QUOTED_LOG_LINES = 3


class EmbeddedServer:
    """The parent's end of a server process."""

    def __init__(self, process: subprocess.Popen[str], log: IO[str]) -> None:
        self._process, self._log, self._has_begun = process, log, False

    def begin(self) -> None:
        """Let the server open its database and listen, without waiting for that."""
        if self._process.stdin and not self._has_begun:
            self._has_begun = True
            with suppress(OSError):  # `url` tells why it has ended
                os.write(self._process.stdin.fileno(), b"\n")

    def url(self) -> str:
        """Wait for the server, and return its API URL. Call this once.

        Raises:
            RuntimeError: The server did not start.
        """
        self.begin()
        for line in self._process.stdout or ():
            if line.startswith("http://127.0.0.1:"):
                return line.strip()
        self._log.seek(0)
        cause = " ".join(self._log.read().strip().splitlines()[-_QUOTED_LOG_LINES:])
        raise RuntimeError(
            f"the embedded Prefect server did not start ({cause}). If its database is the "
            "cause, set PREFECT_HOME to a new folder"
        )

    def stop(self) -> None:
        """End the server, once it has saved what it was sent."""
        self._process.terminate()
        try:
            self._process.wait(_SHUTDOWN_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()


@contextmanager
def embedded_server() -> Iterator[EmbeddedServer]:
    """Start a server's process in the background, and stop it when the `with` block ends."""
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=os.environ | _SETTINGS,
            # Ctrl-C must not reach the server before the flow has reported that it was stopped.
            start_new_session=True,
        ) as process,
    ):
        server = EmbeddedServer(process, log)
        try:
            yield server
        finally:
            server.stop()


def _follow_parent(is_needed: threading.Event) -> None:
    """Note the parent's line. End this process when its input closes, as when the parent ends."""
    while os.read(0, 1):
        is_needed.set()
    os._exit(0)


def _serve() -> None:
    """Run the server on a free port, in the child process, and print its URL when it is ready."""
    is_needed = threading.Event()
    threading.Thread(target=_follow_parent, args=(is_needed,), daemon=True).start()
    with uncollected():
        # Saves 2.5 s of start-up.
        import locket
        import uvicorn
        from prefect.server.api.server import create_app
        from prefect.settings import get_current_settings

    is_needed.wait()
    listener = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(
        uvicorn.Config(create_app, factory=True, log_level="error", lifespan="on")
    )
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    # Two servers that create the same database at once both fail.
    start_lock = locket.lock_file(str(home / "wavetasks-start.lock"))
    start_lock.acquire()

    def announce() -> None:
        while not server.started:
            time.sleep(_POLL_SECONDS)
        start_lock.release()
        print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", flush=True)
        os.dup2(2, 1)  # the parent stops reading the pipe, so further output goes to the log

    threading.Thread(target=announce, daemon=True).start()
    server.run([listener])


if __name__ == "__main__":
    _serve()
