"""A Prefect server for the length of one command, on loopback.

Prefect's own temporary server outlives a killed parent, and makes its parent wait while it
starts. This one ends when its standard input closes, and starts beside the cluster.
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

_SETTINGS = {
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT__SERVER_FINAL": "1",
    "PREFECT_UI_ENABLED": "0",
}


@contextmanager
def embedded_server() -> Iterator[Callable[[], str]]:
    """Yields at once a function that waits for the server and gives its API URL."""
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=pipe,
            stdout=pipe,
            stderr=log,
            text=True,
            env=os.environ | _SETTINGS,
            # Ctrl-C must not reach it before the flow has reported that it was stopped.
            start_new_session=True,
        ) as process,
    ):

        def wait() -> str:
            for line in process.stdout or ():
                if line.startswith("http://127.0.0.1:"):
                    return str(line.strip())
            log.seek(0)
            cause = " ".join(log.read().strip().splitlines()[-3:])
            raise RuntimeError(
                f"the embedded Prefect server did not start ({cause}). If its database is the "
                "cause, set PREFECT_HOME to a new folder"
            )

        try:
            yield wait
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def _serve() -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    import locket
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    listening = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(
        uvicorn.Config(create_app, factory=True, log_level="error", lifespan="on")
    )
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    # Two servers that create the same database at once both fail.
    starting = locket.lock_file(str(home / "wavetasks-start.lock"))
    starting.acquire()

    def announce() -> None:
        while not server.started:
            time.sleep(0.02)
        starting.release()
        print(f"http://127.0.0.1:{listening.getsockname()[1]}/api", flush=True)
        os.dup2(2, 1)  # nobody reads the pipe from here on

    threading.Thread(target=announce, daemon=True).start()
    server.run([listening])


if __name__ == "__main__":
    _serve()
