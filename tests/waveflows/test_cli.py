"""The command, as a user runs it."""

import json
import os
import signal
import subprocess
import sys
import zipfile

import psutil
import pytest

import wavestore
from tests.servers import BIN, cli, has_ended, running, wait_for
from tests.support import (
    ROOT,
    begin_store,
    file_recipe,
    files_of,
    grid,
    recipe,
    saved,
    write_store,
)
from tests.waveflows.meddling import SEVERAL_BLOCKS, assert_undisturbed
from waveflows.cli.main import main
from wavetasks import InputError


def without_prefect(*arguments):
    code = (
        "import sys; from waveflows.cli.main import main; status = main(sys.argv[1:]);"
        "assert not {'prefect', 'distributed'} & set(sys.modules); sys.exit(status)"
    )
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_help_plan_and_bad_input_do_not_import_prefect(tmp_path):
    path = saved(recipe(), tmp_path)
    shown = without_prefect("--help")
    assert (shown.returncode, "validate" in shown.stdout) == (0, True)
    shown = without_prefect("plan", path)
    assert (shown.returncode, "per task" in shown.stdout) == (0, True)
    assert without_prefect("run", path, tmp_path / "s", "--set", "seed=-1").returncode == 2
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda p: p.stem
)
def test_every_example_has_a_plan(example, capsys):
    assert main(["plan", str(example)]) == 0
    assert "blocks" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (recipe(membres=3), [], "Did you mean 'members'?"),
        (recipe(), ["--set", "sea.systems.0.spectrum.hs=-1"], "hs: should be greater"),
        (recipe(band=[0.05, 2]), ["--overwrite"], "Nyquist"),
        (file_recipe("absent.txt"), ["--overwrite"], "absent.txt: cannot be read"),
        (recipe(seed=5), [], "another recipe"),
        (recipe(members=10**5, grid=grid(512, 512)), ["--overwrite"], "are free"),
        (recipe(), ["--workers", "0"], "workers"),
        (recipe(), ["--workers", "1", "--scheduler", "tcp://127.0.0.1:1"], "Give one"),
        (recipe(), ["--wrokers", "1"], "--wrokers"),
    ],
    ids=range(9),
)
def test_bad_input_is_one_message_and_touches_nothing(tmp_path, capsys, content, flags, message):
    store = tmp_path / "sea"
    write_store(recipe(), store)
    before = files_of(store)
    assert main(["run", str(saved(content, tmp_path)), str(store), *flags]) == 2
    complaint = capsys.readouterr().err
    assert message in complaint
    assert complaint.count("\n") == 1
    assert files_of(store) == before


def test_status_and_validate_of_an_unfinished_store(tmp_path, capsys):
    assert main(["status", str(tmp_path)]) == 2
    begin_store(recipe(), tmp_path)
    assert main(["status", str(tmp_path), "--json"]) == 0
    state = json.loads(capsys.readouterr().out)
    assert (state["state"], state["blocks_done"], state["blocks_total"]) == ("incomplete", 0, 1)
    assert main(["validate", str(tmp_path)]) == 2


def test_failed_validation_exits_3(server, cluster, tmp_path):
    write_store(recipe(), tmp_path)
    (tmp_path / "elevation/c/0/0/0/0/0").unlink()
    result = cli("validate", tmp_path, "--scheduler", cluster.scheduler_address, api=server)
    assert result.returncode == 3
    assert "has holes" in result.stdout


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_a_stopped_run_leaves_no_process_and_resumes_to_the_same_bits(
    server, cluster, meddle, tmp_path, how
):
    path, store = saved(SEVERAL_BLOCKS, tmp_path), tmp_path / "sea"
    begin_store(SEVERAL_BLOCKS, store)
    # The worker waits for ever on this pipe, so the signal always finds it at work.
    os.mkfifo(store / "ledger/3.json")
    command = [BIN / "wavetasks", "run", path, store, "--workers", 1]
    env = os.environ | {"PREFECT_HOME": str(tmp_path)} if how == signal.SIGKILL else None
    env = env or os.environ | {"PREFECT_API_URL": server}
    with running(command, tmp_path / "log", env=env) as process:
        wait_for((store / "ledger/2.json").exists, "three blocks")
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]
        sockets = [each for member in family for each in member.net_connections()]
        os.killpg(process.pid, how)
        process.wait(60)
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    wait_for(lambda: all(has_ended(each.pid) for each in family), "every child to end", 30)
    if how == signal.SIGINT:
        assert process.returncode == 1
        assert (tmp_path / "log").read_text().endswith("again to resume.\n")
        assert "Traceback" not in (tmp_path / "log").read_text()
    (store / "ledger/3.json").unlink()
    assert wavestore.status(store)["blocks_done"] == 3
    with pytest.raises(InputError, match="is incomplete"):
        wavestore.open(store)
    meddler = meddle(None, None)
    result = cli("run", path, store, "--scheduler", cluster.scheduler_address, api=server)
    assert result.returncode == 0, result.stderr
    assert "Resuming with 3 of 6" in result.stdout
    assert meddler.written() == [3, 4, 5]
    assert all(line.split()[0] in ("realize", "validate") for line in result.stderr.splitlines())
    assert_undisturbed(store)


def test_the_wheel_alone_runs_a_flow_from_python(server, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "script.py").write_text(
        "import waveflows, wavestore, wavetasks, prefect.plugins\n"
        "if __name__ == '__main__':\n"
        "    assert all('/site/' in m.__file__ for m in (waveflows, wavestore, wavetasks))\n"
        "    assert prefect.plugins.load_prefect_collections()['wavetasks'].StoreCredentials\n"
        "    print(waveflows.produce('recipe.yaml', 'sea.zarr')['state'])\n"
    )
    saved(recipe(), tmp_path)
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "PREFECT_API_URL": server}
    result = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert result.stdout == "published\n", result.stderr
