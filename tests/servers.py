"""Real server processes on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        return listening.getsockname()[1]


def wait_for(condition, what, seconds=180, pause=0.1):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return result


def answers(url):
    try:
        return httpx.get(url, trust_env=False).status_code < 500
    except httpx.TransportError:
        return False


@contextmanager
def running(command, log, **options):
    """A process in a group of its own, which is ended with its children."""
    with (
        Path(log).open("w") as output,
        subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        ) as process,
    ):
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def prefect_server(folder):
    port = free_port()
    command = [BIN / "prefect", "server", "start", "--host", "127.0.0.1", "--port", port]
    url = f"http://127.0.0.1:{port}/api"
    with running([*command, "--no-ui"], folder / "log", env=os.environ | {"PREFECT_API_URL": url}):
        wait_for(lambda: answers(f"{url}/health"), "the Prefect server")
        yield url


def cli(*arguments, api=None, env=None, **options):
    """With no `api`, a flow starts the embedded server."""
    env = {key: value for key, value in os.environ.items() if key != "PREFECT_API_URL"} | (
        env or {}
    )
    return subprocess.run(
        [BIN / "wavetasks", *map(str, arguments)],
        capture_output=True,
        text=True,
        env=env | ({"PREFECT_API_URL": api} if api else {}),
        timeout=600,
        **options,
    )
