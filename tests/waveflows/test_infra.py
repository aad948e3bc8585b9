"""What can be checked of infra/ without a container engine. `make lint` checks the schemas."""

import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import httpx
import psutil
import pytest
import yaml

from infra import local_stack
from tests.servers import BIN
from tests.support import ROOT
from waveflows.schedule_file import read_schedule_file
from wavetasks import __version__
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble

INFRA = ROOT / "infra"


def test_the_local_stack_listens_on_loopback_only(stack):
    family = psutil.Process(stack.pid).children(recursive=True)
    sockets = [each for member in family for each in member.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert (stack.folder / "env").stat().st_mode & 0o077 == 0


def test_the_local_stack_prefers_seaweedfs_and_says_which_server_it_uses(stack):
    name = "SeaweedFS" if shutil.which("weed") else "moto"
    assert stack.settings["S3_SERVER"] == name.lower()
    assert f"The S3 server is {name}" in (stack.folder / "log").read_text()


@pytest.mark.parametrize(
    "expected",
    [
        {},
        {"master.telemetry": "false", "s3.port.iceberg": "0"},
        {"master.telemetry": "false", "s3.port.iceberg": "0", "s3.port.lance": "0"},
    ],
    ids=["oldest", "without lance", "with lance"],
)
def test_weed_is_told_to_turn_off_only_the_services_that_it_has(tmp_path, expected):
    usage = "".join(f"  -{name} value\n    \tits meaning\n" for name in ["ip.bind", *expected])
    weed = tmp_path / "weed"
    weed.write_text(f"#!/bin/sh\necho '{usage}' >&2\nexit 2\n")
    weed.chmod(0o700)
    command = local_stack.weed_command(str(weed), tmp_path, 8333, list(range(9001, 9008)))
    flags = dict(argument.removeprefix("-").split("=") for argument in command[2:])
    optional = flags.keys() & {"master.telemetry", "s3.port.iceberg", "s3.port.lance"}
    assert {name: flags[name] for name in optional} == expected
    assert flags["ip"] == flags["ip.bind"] == "127.0.0.1"


@pytest.mark.parametrize("address", ["0.0.0.0", "::"])
def test_the_local_stack_refuses_an_s3_server_that_listens_beyond_loopback(monkeypatch, address):
    listener = SimpleNamespace(status=psutil.CONN_LISTEN, laddr=(address, 9101))
    monkeypatch.setattr(psutil.Process, "net_connections", lambda _: [listener])
    with pytest.raises(SystemExit, match="9101, which other machines may reach"):
        local_stack.check_loopback_only(os.getpid())


def dockerfile_arguments(instruction):
    """Return the argument of each use of an instruction in the Dockerfile."""
    text = (INFRA / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(rf"^{instruction} +(.*)", text, re.MULTILINE)


def test_every_image_is_pinned_to_a_version():
    services = yaml.safe_load((INFRA / "compose.yaml").read_text())["services"].values()
    (base_image,) = dockerfile_arguments("FROM")
    for image in [base_image, *(service["image"] for service in services)]:
        assert re.fullmatch(r"[\w./-]+:\d[\w.-]*", image)


def test_the_image_runs_as_a_numeric_user_that_is_not_root():
    assert int(dockerfile_arguments("USER")[-1]) > 0
    assert dockerfile_arguments("WORKDIR")[-1].startswith("/")
    # In the list form no shell stands between the command and the signal that stops it.
    assert dockerfile_arguments("CMD")[-1].startswith("[")


def test_the_image_installs_pinned_packages_and_keeps_no_cache():
    (install,) = re.findall(r"pip install[^&;]*", " ; ".join(dockerfile_arguments("RUN")))
    assert "--no-cache-dir" in install
    assert re.search(r"--constraint \S*constraints.txt", install)
    assert not dockerfile_arguments("ADD")


def test_containers_use_this_version_and_open_no_port_to_the_network():
    services = yaml.safe_load((INFRA / "compose.yaml").read_text())["services"].values()
    ports = [port for each in services for port in each.get("ports", ())]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}
    files = [*INFRA.glob("*/*.yaml"), INFRA / "compose.yaml", *ROOT.glob("examples/clusters/*")]
    text = "".join(each.read_text() for each in files)
    assert set(re.findall(r"image: wavetasks:(\S+)", text)) == {__version__}
    assert not re.search("NodePort|LoadBalancer|hostPort|hostNetwork", text)


def test_the_config_in_the_manifests_is_one_that_serve_takes(tmp_path):
    _, config = yaml.safe_load_all((INFRA / "kubernetes/serve.yaml").read_text())
    for name, text in config["data"].items():
        (tmp_path / name).write_text(text)
    (keys,) = read_schedule_file(tmp_path / "serve.yaml").deployments
    assert make_plan(load_ensemble(keys.recipe)).layout.blocks


def test_prefect_deploys_the_project_file(server):
    httpx.post(f"{server}/work_pools/", json={"name": "wavetasks", "type": "process"})
    command = [BIN / "prefect", "--no-prompt", "deploy", "--all", "--prefect-file"]
    env = os.environ | {"PREFECT_API_URL": server}
    subprocess.run([*command, INFRA / "prefect.yaml"], cwd=ROOT, env=env, check=True)
    query = {"work_pools": {"name": {"any_": ["wavetasks"]}}}
    made = httpx.post(f"{server}/deployments/filter", json=query).json()
    required = sorted(each["parameter_openapi_schema"]["required"] for each in made)
    assert required == [["config", "name"], ["recipe", "store"], ["store"]]
