"""Real server processes on loopback."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import psutil

ROOT = Path(__file__).parent.parent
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


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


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
def local_stack(folder):
    command = [sys.executable, ROOT / "infra/local_stack.py", folder, "--free-ports"]
    env = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
    }
    with running(command, folder / "log", env=env) as process:
        wait_for(lambda: (folder / "env").exists() or process.poll() is not None, "the stack")
        assert process.poll() is None, (folder / "log").read_text()
        lines = (folder / "env").read_text().splitlines()
        settings = dict(line.removeprefix("export ").split("=", 1) for line in lines)
        yield SimpleNamespace(settings=settings, folder=folder, pid=process.pid)


class Relay:
    """The way to a server, which can be cut: open connections break, and new ones are dropped."""

    def __init__(self, url, port=0):
        self.target = "127.0.0.1", int(url.rpartition(":")[2])
        self.listening = socket.create_server(("127.0.0.1", port))
        self.url = f"http://127.0.0.1:{self.listening.getsockname()[1]}"
        self.up, self.dropped, self.carried, self.open = True, 0, 0, []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.listening.accept()[0]:
                if not self.up:
                    self.dropped += 1
                    near.close()
                    continue
                far = socket.create_connection(self.target)
                self.open += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError), source:
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while content := source.recv(2**20):
                self.carried += len(content)
                sink.sendall(content)
            sink.shutdown(socket.SHUT_RDWR)

    def cut(self):
        self.up = False
        for each in self.open:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.cut()
        self.listening.close()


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
