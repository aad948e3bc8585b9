"""The servers and the buoy feed of the soak test, as processes on 127.0.0.1 that can be killed."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import httpx
import numpy as np
from obstore.exceptions import BaseError

from infra import local_stack
from infra.local_stack import HOST

BIN = Path(sys.executable).parent
HTTP = httpx.Client(timeout=60, trust_env=False)
_PATIENCE_SECONDS = 600
_FREQ = np.linspace(0.03, 0.4, 38)
_DIRECTIONS = {"d": 60, "i": 60, "j": 80, "k": 50}  # alpha1, alpha2, r1 and r2 by NDBC's letters


def wait_for(condition: Callable[[], Any], what: str, seconds: float = _PATIENCE_SECONDS) -> Any:
    """Return the first true value of `condition`. A server that is still starting is no error."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.HTTPError, BaseError, OSError):
            if value := condition():
                return value
        time.sleep(0.5)
    raise TimeoutError(f"gave up waiting for {what}")


@dataclass
class Service:
    """A command that can be started, signalled with all its children, and started again."""

    command: Sequence[object]
    log: Path
    user: str | None = None
    process: subprocess.Popen[bytes] = field(init=False)

    def start(self) -> None:
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                list(map(str, self.command)),
                stdout=log,
                stderr=log,
                cwd=self.log.parent,
                user=self.user,
                start_new_session=True,
            )

    def signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def kill(self) -> None:
        self.signal(signal.SIGKILL)
        self.process.wait()

    def stop(self) -> None:
        """Send SIGTERM to the main process alone, as a service manager does, and wait."""
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(60)
        self.kill()


def _free_ports(count: int) -> list[int]:
    with ExitStack() as sockets:
        opened = [sockets.enter_context(socket.create_server((HOST, 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in opened]


def _program(name: str) -> str:
    """Return the path of a program, which Debian may keep off the PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    return str(found or sys.exit(f"`{name}` is not on the PATH. Install PostgreSQL and SeaweedFS."))


def _postgres(folder: Path, port: int) -> Service:
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    data = folder / "postgres"
    data.mkdir()
    if user:
        shutil.chown(data, user)
    create = [_program("initdb"), "-U", "prefect", "-A", "trust", "-E", "UTF8", str(data)]
    subprocess.run(create, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    command = [_program("postgres"), "-D", data, "-h", HOST, "-p", port, "-k", ""]
    return Service(command, folder / "postgres.log", user)


def start_servers(folder: Path, cleanup: ExitStack) -> dict[str, Service]:
    """Start all servers, and point this process's environment at them. `SCHEDULER` is Dask's."""
    database, api, s3, scheduler, *internal = _free_ports(11)
    for name in [name for name in os.environ if name.startswith(("AWS_", "PREFECT_", "DASK_"))]:
        del os.environ[name]
    url = f"postgresql+asyncpg://prefect@{HOST}:{database}/postgres"
    os.environ.update(
        local_stack.OFFLINE_SETTINGS,
        PREFECT_HOME=str(folder / "prefect"),
        PREFECT_API_URL=f"http://{HOST}:{api}/api",
        PREFECT_SERVER_DATABASE_CONNECTION_URL=url,
        PREFECT_SERVER_UI_ENABLED="false",
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
        AWS_ENDPOINT_URL=f"http://{HOST}:{s3}",
        AWS_REGION="us-east-1",
        AWS_ACCESS_KEY_ID=secrets.token_hex(10),
        AWS_SECRET_ACCESS_KEY=secrets.token_hex(20),
        SCHEDULER=f"tcp://{HOST}:{scheduler}",
        NO_PROXY=HOST,
        no_proxy=HOST,
    )
    (folder / "s3").mkdir()
    ports = local_stack.Ports(api, s3, scheduler, dashboard=0)
    commands = local_stack.prefect_and_dask_commands(ports, n_workers=2)
    commands["s3"] = local_stack.weed_command(_program("weed"), folder / "s3", s3, internal)
    services = {"postgres": _postgres(folder, database)}
    services |= {name: Service(each, folder / f"{name}.log") for name, each in commands.items()}
    for service in services.values():
        service.start()
        cleanup.callback(service.stop)
    wait_for(lambda: local_stack.write_test_object(dict(os.environ)), "the S3 server")
    local_stack.check_loopback_only(services["s3"].process.pid)
    wait_for_prefect()
    return services


def wait_for_prefect() -> None:
    wait_for(lambda: HTTP.get(f"{os.environ['PREFECT_API_URL']}/health").is_success, "Prefect")


def write_buoy(folder: Path, records: dict[datetime, str]) -> Path:
    """Rewrite a buoy's five NDBC files in place, and return the path of the densities.

    Each record has a height of its own, and its fault: "gaps", "torn", "lagging" or none. The last
    two last only while the record is the newest.
    """
    last_fault = records[max(records)]
    for letter in ("w", *_DIRECTIONS):
        lines = ["#YY  MM DD hh mm " + " ".join(f"{freq:.4f}" for freq in _FREQ)]
        for moment, fault in sorted(records.items()):
            row = np.full(len(_FREQ), float(_DIRECTIONS.get(letter, 0)))
            if letter == "w":
                row = (5 + moment.minute) * np.exp(-(((_FREQ - 0.12) / 0.04) ** 2))
                row[5:9] = 999 if fault == "gaps" else row[5:9]
            lines.append(f"{moment:%Y %m %d %H %M} " + " ".join(f"{each:6.2f}" for each in row))
        if last_fault == "lagging" and letter != "w":
            lines.pop()
        text = "\n".join([*lines, ""])
        if last_fault == "torn" and letter == "w":
            text = text[: -len(lines[-1]) // 2]
        (folder / f"00000{letter}2026.txt").write_text(text)
    return folder / "00000w2026.txt"
