"""Prefect, an S3 server, and a Dask scheduler with workers, as local processes on 127.0.0.1.

    python infra/local_stack.py out/stack

It runs until Ctrl-C. Data and logs stay in the folder, whose file `env` holds the settings for
other shells. It needs the `dev` extra, which brings the S3 server.
"""

import argparse
import os
import secrets
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import locket
import obstore
from obstore.exceptions import BaseError
from obstore.store import S3Store

HOST = "127.0.0.1"
BUCKET = "waves"
_BIN = Path(sys.executable).parent
_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "AWS_EC2_METADATA_DISABLED": "true",
}
_S3_KEYS = ("AWS_ENDPOINT_URL", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
_WEED_PORTS = [
    f"{part}.port{kind}" for part in ("master", "volume", "filer") for kind in ("", ".grpc")
]

Processes = dict[str, "subprocess.Popen[bytes]"]


def _ports(wanted: list[int]) -> list[int]:
    """Each 0 becomes a free port."""
    with ExitStack() as held:
        found = []
        for port in wanted:
            try:
                found.append(
                    held.enter_context(socket.create_server((HOST, port))).getsockname()[1]
                )
            except OSError:
                sys.exit(f"Port {port} is in use. Stop what listens there, or pass --free-ports.")
        return found


def _s3_command(port: int, folder: Path, inner_ports: list[int]) -> list[str]:
    names = [*_WEED_PORTS, "s3.port.grpc"]
    return [
        *("weed", "server", f"-dir={folder}", f"-ip={HOST}", f"-ip.bind={HOST}"),
        *("-master.telemetry=false", "-master.volumeSizeLimitMB=1024", "-volume.max=100"),
        *("-master.electionTimeout=1s", "-volume.preStopSeconds=0", "-volume.minFreeSpace=100MiB"),
        *("-s3", f"-s3.port={port}", "-s3.port.iceberg=0", "-s3.port.lance=0"),
        *(f"-{name}={each}" for name, each in zip(names, inner_ports, strict=True)),
    ]


def _commands(folder: Path, ports: list[int], workers: int) -> dict[str, list[str]]:
    api, s3, dask, dashboard, *inner = ports
    return {
        "prefect": ["prefect", "server", "start", "--host", HOST, "--port", str(api)],
        "s3": _s3_command(s3, folder / "s3", inner),
        "scheduler": [
            *("dask", "scheduler", "--host", HOST, "--port", str(dask)),
            *("--dashboard-address", f"{HOST}:{dashboard}"),
        ],
        "workers": [
            *("dask", "worker", f"tcp://{HOST}:{dask}", "--host", HOST),
            *("--nworkers", str(workers), "--nthreads", "1", "--memory-limit", "0"),
            *("--no-dashboard", "--dashboard-address", f"{HOST}:0", "--preload", "waveflows.tasks"),
        ],
    }


@contextmanager
def _running(command: list[str], folder: Path, env: dict[str, str]) -> Iterator[Any]:
    folder.mkdir(exist_ok=True)
    with folder.with_suffix(".log").open("w") as log:
        process = subprocess.Popen(
            [_BIN / command[0], *command[1:]], cwd=folder, env=env, stdout=log, stderr=log
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait(ready: Callable[[], object], processes: Processes, folder: Path) -> None:
    """Ends the script if a server ends first."""
    while True:
        for name, process in processes.items():
            if process.poll() is not None:
                sys.exit(f"The {name} process ended. See {folder / name}.log.")
        with suppress(httpx.TransportError, BaseError, OSError):
            if ready():
                return
        time.sleep(0.3)


def _bucket_is_ready(settings: dict[str, str]) -> bool:
    """The server makes a bucket with its first object."""
    config: Any = {key: value for key, value in settings.items() if key in _S3_KEYS}
    store = S3Store(
        BUCKET, config=config, client_options={"allow_http": True}, retry_config={"max_retries": 0}
    )
    obstore.put(store, "ready", b"ready")
    obstore.delete(store, "ready")
    return True


def _workers_online(dashboard: int) -> int:
    counts = httpx.get(f"http://{HOST}:{dashboard}/json/counts.json", trust_env=False)
    return int(counts.json()["workers"]) if counts.is_success else 0


def run(folder: Path, workers: int, free_ports: bool) -> None:
    (folder / "env").unlink(missing_ok=True)
    ports = _ports(([0] * 4 if free_ports else [4200, 8333, 8786, 8787]) + [0] * 7)
    api, s3, dask, dashboard = ports[:4]
    settings = _PRIVATE | {
        "PREFECT_API_URL": f"http://{HOST}:{api}/api",
        "AWS_ENDPOINT_URL": f"http://{HOST}:{s3}",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": secrets.token_hex(10),
        "AWS_SECRET_ACCESS_KEY": secrets.token_hex(20),
        "SCHEDULER": f"tcp://{HOST}:{dask}",
    }
    # Keys for a real cloud must not mix with those of this server.
    env = {key: value for key, value in os.environ.items() if not key.startswith("AWS_")}
    env |= settings | {"PREFECT_HOME": str(folder / "prefect"), "NO_PROXY": HOST, "no_proxy": HOST}
    with ExitStack() as stack:
        processes = {
            name: stack.enter_context(_running(command, folder / name, env))
            for name, command in _commands(folder, ports, workers).items()
        }
        health = f"{settings['PREFECT_API_URL']}/health"
        _wait(lambda: httpx.get(health, trust_env=False).is_success, processes, folder)
        _wait(lambda: _bucket_is_ready(settings), processes, folder)
        _wait(lambda: _workers_online(dashboard) >= workers, processes, folder)
        draft = folder / "env.new"
        draft.touch(0o600)
        draft.write_text("".join(f"export {key}={value}\n" for key, value in settings.items()))
        stack.callback(draft.rename(folder / "env").unlink, missing_ok=True)
        print(f"Prefect: http://{HOST}:{api}   Dask: {settings['SCHEDULER']}   S3: s3://{BUCKET}")
        print(f"In another shell: . {shlex.quote(str(folder / 'env'))}", flush=True)
        _wait(lambda: False, processes, folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="for data, logs and settings")
    parser.add_argument("--workers", type=int, default=2, help="Dask workers (default 2)")
    parser.add_argument("--free-ports", action="store_true", help="in place of the usual ports")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    try:
        with (
            locket.lock_file(str(arguments.folder / "lock"), timeout=0),
            suppress(KeyboardInterrupt),
        ):
            run(arguments.folder.absolute(), arguments.workers, arguments.free_ports)
    except locket.LockError:
        sys.exit(f"A stack is running in {arguments.folder}. Stop it, or choose another folder.")
