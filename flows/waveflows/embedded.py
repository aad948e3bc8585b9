"""A Prefect server on loopback that lasts for one command.

Prefect's own temporary server outlives a killed parent, and makes its parent wait while it starts.
This one is a child process that ends when its standard input closes, and it starts while the
cluster does.
"""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

_SETTINGS = {
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT__SERVER_FINAL": "1",
    "PREFECT_UI_ENABLED": "0",
}
# All these values are chosen.
_SHUTDOWN_SECONDS = 10  # before a server that ignores termination is killed
_POLL_SECONDS = 0.02
_QUOTED_LOG_LINES = 3


@contextmanager
def embedded_server() -> Iterator[Callable[[], str]]:
    """Start a server in the background, and stop it when the `with` block ends.

    Yields:
        A function to call once. It waits for the server and returns its API URL, or raises
        RuntimeError if the server did not start.
    """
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
        try:
            yield partial(_wait_for_url, process, log)
        finally:
            process.terminate()
            try:
                process.wait(_SHUTDOWN_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()


def _wait_for_url(process: subprocess.Popen[str], log: IO[str]) -> str:
    """Return the URL that the server prints once it is ready."""
    if process.stdout:
        for line in process.stdout:
            if line.startswith("http://127.0.0.1:"):
                return str(line.strip())
    log.seek(0)
    cause = " ".join(log.read().strip().splitlines()[-_QUOTED_LOG_LINES:])
    raise RuntimeError(
        f"the embedded Prefect server did not start ({cause}). If its database is the "
        "cause, set PREFECT_HOME to a new folder"
    )


def _exit_with_parent() -> None:
    """End this process when its standard input closes, as it does when the parent ends."""
    os.read(0, 1)
    os._exit(0)


def _serve() -> None:
    """Run the server on a free port, in the child process, and print its URL when it is ready."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Saves 2.5 s of start-up.
    import locket
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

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
