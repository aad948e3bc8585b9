"""Run Prefect, an S3 server and a Dask cluster as local processes on 127.0.0.1.

    python infra/local_stack.py out/stack

The script runs until Ctrl-C. Data and logs stay in the folder, whose file `env` holds the settings
for other shells. The S3 server is SeaweedFS if its program `weed` is on the PATH. Otherwise it is
moto, which comes with the `dev` extra and keeps its objects in memory.
"""

import argparse
import importlib.util
import ipaddress
import os
import re
import secrets
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import locket
import obstore
import psutil
from obstore.exceptions import BaseError
from obstore.store import S3Store

HOST = "127.0.0.1"
BUCKET = "waves"
_SCRIPTS_FOLDER = Path(sys.executable).parent
OFFLINE_SETTINGS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "AWS_EC2_METADATA_DISABLED": "true",
}
_S3_SETTING_NAMES = ("AWS_ENDPOINT_URL", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
# The parts of SeaweedFS talk to each other through these ports.
_WEED_INTERNAL_PORT_FLAGS = (
    "master.port",
    "master.port.grpc",
    "volume.port",
    "volume.port.grpc",
    "filer.port",
    "filer.port.grpc",
    "s3.port.grpc",
)
# `weed` refuses a flag that it does not know, so each of these is passed only if its help lists it.
# Port 0 turns a service off.
_WEED_OPTIONAL_FLAGS = {
    "master.telemetry": "false",
    "master.electionTimeout": "1s",
    "s3.port.iceberg": "0",
    "s3.port.lance": "0",
}

Processes = dict[str, subprocess.Popen[bytes]]


class Ports(NamedTuple):
    """The ports that clients connect to."""

    prefect: int = 4200
    s3: int = 8333
    scheduler: int = 8786
    dashboard: int = 8787


def _find_ports(requested: list[int]) -> list[int]:
    """Return the requested ports with a free port in place of each 0; exit if one is in use."""
    with ExitStack() as open_sockets:
        ports = []
        for port in requested:
            try:
                listener = open_sockets.enter_context(socket.create_server((HOST, port)))
            except OSError:
                sys.exit(f"Port {port} is in use. Stop what listens there, or pass --free-ports.")
            ports.append(listener.getsockname()[1])
        return ports


def _list_weed_flags(weed: str) -> set[str]:
    """Return the names of the flags that this release of `weed server` accepts."""
    result = subprocess.run([weed, "server", "-h"], capture_output=True, text=True, check=False)
    return set(re.findall(r"^\s+-([\w.]+)", result.stdout + result.stderr, re.MULTILINE))


def weed_command(weed: str, folder: Path, port: int, internal_ports: list[int]) -> list[str]:
    """Return the command that starts SeaweedFS on loopback with its telemetry off."""
    flags: dict[str, object] = {
        "dir": folder,
        "ip": HOST,
        "ip.bind": HOST,
        "master.volumeSizeLimitMB": 1024,
        "volume.max": 100,
        "volume.preStopSeconds": 0,
        "volume.minFreeSpace": "100MiB",
        "s3": "true",
        "s3.port": port,
    }
    flags.update(zip(_WEED_INTERNAL_PORT_FLAGS, internal_ports, strict=True))
    known_flags = _list_weed_flags(weed)
    if "ip.bind" not in known_flags:
        sys.exit(f"`{weed} server -h` does not list SeaweedFS's flags. Take it off the PATH.")
    flags.update(
        {name: value for name, value in _WEED_OPTIONAL_FLAGS.items() if name in known_flags}
    )
    return [weed, "server", *(f"-{name}={value}" for name, value in flags.items())]


def _choose_s3_server(folder: Path, port: int, internal_ports: list[int]) -> tuple[str, list[str]]:
    """Return the name of the S3 server to use and the command that starts it; print the choice."""
    if weed := shutil.which("weed"):
        print(f"The S3 server is SeaweedFS ({weed}).", flush=True)
        return "seaweedfs", weed_command(str(Path(weed).absolute()), folder, port, internal_ports)
    if not importlib.util.find_spec("moto"):
        sys.exit(
            "There is no S3 server. Put SeaweedFS's `weed` on the PATH, or run `make install`."
        )
    print("The S3 server is moto, as `weed` is not on the PATH. Objects are lost when it stops.")
    sys.stdout.flush()
    script = Path(__file__).absolute().with_name("moto_s3.py")
    return "moto", [sys.executable, str(script), str(port), BUCKET]


def prefect_and_dask_commands(ports: Ports, n_workers: int) -> dict[str, list[str]]:
    """Return the commands that start Prefect, the Dask scheduler and its workers, by name."""
    prefect, dask = str(_SCRIPTS_FOLDER / "prefect"), str(_SCRIPTS_FOLDER / "dask")
    return {
        "prefect": [prefect, "server", "start", "--host", HOST, "--port", str(ports.prefect)],
        "scheduler": [
            *(dask, "scheduler", "--host", HOST, "--port", str(ports.scheduler)),
            *("--dashboard-address", f"{HOST}:{ports.dashboard}"),
        ],
        "workers": [
            *(dask, "worker", f"tcp://{HOST}:{ports.scheduler}", "--host", HOST),
            *("--nworkers", str(n_workers), "--nthreads", "1", "--memory-limit", "0"),
            *("--no-dashboard", "--dashboard-address", f"{HOST}:0", "--preload", "waveflows.tasks"),
        ],
    }


@contextmanager
def _start_process(
    command: list[str], folder: Path, env: dict[str, str]
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a command in `folder`, with its log beside the folder, until the context ends."""
    folder.mkdir(exist_ok=True)
    with folder.with_suffix(".log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_until(condition: Callable[[], object], processes: Processes, folder: Path) -> None:
    """Return once `condition()` is true; exit if one of the processes ends first."""
    while True:
        for name, process in processes.items():
            if process.poll() is not None:
                sys.exit(f"The {name} process ended. See {folder / name}.log.")
        with suppress(httpx.TransportError, BaseError, OSError):
            if condition():
                return
        time.sleep(0.3)


def write_test_object(settings: dict[str, str]) -> bool:
    """Write and delete an object, and return True; raise if the S3 server is not ready.

    SeaweedFS creates the bucket when it receives this first object.
    """
    config: Any = {name: settings[name] for name in _S3_SETTING_NAMES}
    store = S3Store(
        BUCKET, config=config, client_options={"allow_http": True}, retry_config={"max_retries": 0}
    )
    obstore.put(store, "ready", b"ready")
    obstore.delete(store, "ready")
    return True


def check_loopback_only(pid: int) -> None:
    """Exit if the S3 server listens beyond loopback, as an unknown release of `weed` might."""
    for connection in psutil.Process(pid).net_connections():
        if connection.status == psutil.CONN_LISTEN and connection.laddr:
            address, port = connection.laddr
            if not ipaddress.ip_address(address).is_loopback:
                sys.exit(
                    f"The S3 server listens on {address}:{port}, which other machines may reach. "
                    "Use another release of `weed`, or take it off the PATH."
                )


def _count_workers(dashboard_port: int) -> int:
    """Return the number of workers that have joined the Dask scheduler."""
    response = httpx.get(f"http://{HOST}:{dashboard_port}/json/counts.json", trust_env=False)
    return int(response.json()["workers"]) if response.is_success else 0


def run_stack(folder: Path, n_workers: int, use_free_ports: bool) -> None:
    """Start the servers, write the file `env` once all are ready, and wait until interrupted."""
    (folder / "env").unlink(missing_ok=True)
    requested = [0 if use_free_ports else port for port in Ports()]
    found = _find_ports(requested + [0] * len(_WEED_INTERNAL_PORT_FLAGS))
    ports, internal_ports = Ports(*found[: len(requested)]), found[len(requested) :]
    s3_server, s3_command = _choose_s3_server(folder / "s3", ports.s3, internal_ports)
    commands = {"s3": s3_command} | prefect_and_dask_commands(ports, n_workers)
    settings = OFFLINE_SETTINGS | {
        "PREFECT_API_URL": f"http://{HOST}:{ports.prefect}/api",
        "AWS_ENDPOINT_URL": f"http://{HOST}:{ports.s3}",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": secrets.token_hex(10),
        "AWS_SECRET_ACCESS_KEY": secrets.token_hex(20),
        "SCHEDULER": f"tcp://{HOST}:{ports.scheduler}",
        "S3_SERVER": s3_server,
    }
    # Keys for a real cloud must not mix with those of this server.
    env = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    env |= settings | {"PREFECT_HOME": str(folder / "prefect"), "NO_PROXY": HOST, "no_proxy": HOST}
    with ExitStack() as cleanup:
        processes = {
            name: cleanup.enter_context(_start_process(command, folder / name, env))
            for name, command in commands.items()
        }
        _wait_until(lambda: write_test_object(settings), processes, folder)
        check_loopback_only(processes["s3"].pid)
        health_url = f"{settings['PREFECT_API_URL']}/health"
        _wait_until(lambda: httpx.get(health_url, trust_env=False).is_success, processes, folder)
        _wait_until(lambda: _count_workers(ports.dashboard) >= n_workers, processes, folder)
        draft = folder / "env.new"
        draft.touch(0o600)
        draft.write_text("".join(f"export {name}={value}\n" for name, value in settings.items()))
        cleanup.callback(draft.rename(folder / "env").unlink, missing_ok=True)
        print(f"Prefect: http://{HOST}:{ports.prefect}", end="   ")
        print(f"Dask: {settings['SCHEDULER']}   S3: s3://{BUCKET}")
        print(f"In another shell: . {shlex.quote(str(folder / 'env'))}", flush=True)
        _wait_until(lambda: False, processes, folder)


def main() -> None:
    """Read the command line and run the stack, unless one is already running in the folder."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to keep data, logs and settings")
    parser.add_argument("--workers", type=int, default=2, help="number of Dask workers (default 2)")
    parser.add_argument("--free-ports", action="store_true", help="use any ports that are free")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    try:
        with (
            locket.lock_file(str(arguments.folder / "lock"), timeout=0),
            suppress(KeyboardInterrupt),
        ):
            run_stack(arguments.folder.absolute(), arguments.workers, arguments.free_ports)
    except locket.LockError:
        sys.exit(f"A stack is running in {arguments.folder}. Stop it, or choose another folder.")


if __name__ == "__main__":
    main()
