"""What can be checked of infra/ without a container engine. `make lint` checks the schemas."""

import os
import re
import subprocess

import httpx
import psutil
import yaml

from tests.servers import BIN
from tests.support import ROOT
from waveflows.schedule_file import read_schedule_file
from wavetasks import __version__
from wavetasks.ensemble.model import load_ensemble
from wavetasks.planning.plan import make_plan

INFRA = ROOT / "infra"


def test_the_local_stack_listens_on_loopback_only(stack):
    family = psutil.Process(stack.pid).children(recursive=True)
    sockets = [each for member in family for each in member.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert (stack.folder / "env").stat().st_mode & 0o077 == 0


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
