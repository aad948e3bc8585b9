"""Clusters that the user brings, and workers that are unfit."""

import os
import time
from contextlib import ExitStack
from unittest import mock

import dask.config
import pytest
import xarray as xr
import yaml
from distributed import Client, LocalCluster
from prefect_dask import DaskTaskRunner

import waveflows
import wavestore
from tests.servers import BIN, cli, running, wait_for
from tests.support import ROOT, begin_store, files_of, recipe, saved, simulate, write_store
from tests.waveflows.scheduling import kinds_of
from waveflows import progress
from waveflows.cli.main import main
from waveflows.cluster.batch import Batch
from waveflows.cluster.choice import Compute
from waveflows.cluster.file import ClusterFile, read_cluster_file
from waveflows.cluster.local import local_cluster_options
from waveflows.settings import set_within
from wavestore.location import locate
from wavetasks import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble


def test_a_cluster_class_from_a_file_starts_workers_on_demand(server, tmp_path):
    keys = {
        "cluster_class": "distributed.LocalCluster",
        "options": {"local_directory": str(tmp_path / "scratch")},
        "adapt": {"maximum": 1},
    }
    flags = "--cluster", saved(keys, tmp_path, "cluster.yaml")
    result = cli("run", saved(recipe(), tmp_path), tmp_path / "sea", *flags, api=server)
    assert result.returncode == 0, result.stderr
    assert "waiting for a Dask worker" in result.stderr
    assert (tmp_path / "scratch").is_dir()
    xr.testing.assert_equal(wavestore.open(tmp_path / "sea"), simulate(recipe()))


def test_cluster_options_keep_their_types_and_a_walltime_stays_text(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "cluster_class: distributed.LocalCluster\n"
        "options: {walltime: 12:00:00, cores: 8, account: '123', job: 007, nanny: false}"
    )
    options = {"walltime": "12:00:00", "cores": 8, "account": "123", "job": "007", "nanny": False}
    assert read_cluster_file(tmp_path / "c.yaml").options == options


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cluster_class: absent.Cluster", "Install its package"),
        ("cluster_class: pathlib.Path", "not a Dask cluster class"),
        ("cluster_class: distributed.LocalCluster\nwrokers: 2", "line 2: wrokers"),
        ("{cluster_class: distributed.LocalCluster, workers: 1, adapt: {maximum: 2}}", "not both"),
    ],
    ids=range(4),
)
def test_a_bad_cluster_file_is_refused(tmp_path, capsys, text, message):
    (tmp_path / "c.yaml").write_text(text)
    arguments = "run", saved(recipe(), tmp_path), tmp_path / "sea", "--cluster", tmp_path / "c.yaml"
    assert main(list(map(str, arguments))) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "sea").exists()


@pytest.fixture
def spare_worker(cluster, tmp_path):
    """Adds a third `dask worker`, on whose path `wavetasks` has the given source."""

    def start(source):
        (tmp_path / "site").mkdir()
        (tmp_path / "site/wavetasks.py").write_text(source)
        command = [BIN / "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        processes.enter_context(running(command, tmp_path / "log", env=env, cwd=tmp_path))
        cluster.client.wait_for_workers(3)

    with ExitStack() as processes:
        yield start
    wait_for(lambda: len(cluster.client.nthreads()) == 2, "the worker to leave")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise ModuleNotFoundError('No module named wavetasks')", "lacks wavetasks"),
        ("__version__ = '0.0.1'", "has wavetasks 0.0.1"),
    ],
    ids=["lacking", "other version"],
)
def test_a_worker_without_this_version_is_named_before_overwrite_deletes(
    on_dask, spare_worker, tmp_path, source, message
):
    write_store(recipe(), tmp_path / "sea")
    before = files_of(tmp_path / "sea")
    spare_worker(source)
    with pytest.raises(InputError, match=rf"worker tcp://\S+ {message}.*Install.*1 of 3 workers"):
        on_dask(waveflows.produce)(recipe(seed=2), tmp_path / "sea", overwrite=True)
    assert files_of(tmp_path / "sea") == before


def _pretend(target, value):
    """On a worker: replace an object until the next call, which may give None."""
    mock.patch.stopall()
    if target == "sys.modules":
        mock.patch.dict(target, value).start()
    elif target:
        mock.patch(target, lambda *_: value).start()


@pytest.mark.parametrize(
    ("target", "value", "message"),
    [
        ("platform.python_version", "3.99.0", "runs Python 3.99.0, and the flow 3"),
        ("importlib.metadata.version", "1.0", r"has distributed 1.0. Install distributed==20"),
        ("sys.modules", {"finufft": None}, "cannot import finufft"),
    ],
    ids=["python", "version", "import"],
)
def test_a_worker_with_other_software_is_named_before_overwrite_deletes(
    on_dask, cluster, tmp_path, target, value, message
):
    write_store(recipe(), tmp_path)
    before, worker = files_of(tmp_path), min(cluster.client.nthreads())
    cluster.client.run(_pretend, target, value, workers=[worker])
    try:
        with pytest.raises(InputError, match=f"worker {worker} {message}"):
            on_dask(waveflows.produce)(recipe(seed=2), tmp_path, overwrite=True)
    finally:
        cluster.client.run(_pretend, None, None, workers=[worker])
    assert files_of(tmp_path) == before


@pytest.mark.servers
@pytest.mark.parametrize("size", [{"workers": 2}, {"adapt": {"minimum": 2, "maximum": 2}}])
def test_a_job_that_reaches_its_walltime_is_replaced(size):
    section = ClusterFile(cluster_class="tests.waveflows.batch_queue.Queue", **size)
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "0.2s"}),
        Compute(cluster=section).task_runner(make_plan(load_ensemble(recipe()))) as runner,
        Client(runner.address, set_as_default=False) as client,
    ):
        gone = set()
        for _ in range(2):
            wait_for(lambda: len(client.nthreads().keys() - gone) == 2, "new workers", 60)
            time.sleep(1)  # the walltime, in which the job is seen to run
            gone.update(client.nthreads())
            client.retire_workers(list(gone), close_workers=True)
        wait_for(lambda: len(client.nthreads().keys() - gone) == 2, "new workers", 60)
        assert len(gone) == 4


def test_a_run_that_loses_its_last_worker_keeps_saying_so_and_fails(api, tmp_path, monkeypatch):
    def listen(stage, done, total):
        said.append(stage)
        if stage == "realize" and not done:
            dask_cluster.scale(0)
            wait_for(lambda: not dask_cluster.scheduler.workers, "the worker to leave")

    said = []
    monkeypatch.setenv("WAVETASKS_WORKER_WAIT_SECONDS", "4")
    with LocalCluster(**local_cluster_options(1)) as dask_cluster:
        runner = DaskTaskRunner(address=dask_cluster.scheduler_address)
        with (
            set_within(progress.listener, listen),
            pytest.raises(RuntimeError, match="gave up waiting for a Dask worker after 4 s"),
        ):
            waveflows.produce.with_options(task_runner=runner)(recipe(), tmp_path)
    assert sum(text.startswith("waiting for a Dask worker") for text in said) >= 2
    assert kinds_of(api, tmp_path) == ["failed"]


def test_the_kubernetes_example_keeps_clear_of_the_manifests_and_sets_up_its_workers():
    options = yaml.safe_load((ROOT / "examples/clusters/kubernetes.yaml").read_text())["options"]
    manifests = yaml.safe_load_all((ROOT / "infra/kubernetes/scheduler.yaml").read_text())
    assert f"{options['name']}-scheduler" not in [each["metadata"]["name"] for each in manifests]
    assert "--nthreads 1" in " ".join(options["worker_command"])
    assert "AWS_SECRET_ACCESS_KEY" in [each["name"] for each in options["env"]]


def _swap_environment(changes):
    old = {name: os.environ.get(name, "") for name in changes}
    os.environ.update(changes)
    return old


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"http_proxy": "http://127.0.0.1:1", "no_proxy": "", "NO_PROXY": ""},
            "cannot reach the Prefect API.*Set PREFECT_API_URL",
        ),
        (
            {"AWS_ENDPOINT_URL": "http://127.0.0.1:1", "WAVETASKS_RETRY_SECONDS": "0"},
            "cannot use s3://.*does not answer",
        ),
        ({"AWS_SECRET_ACCESS_KEY": "wrong"}, "cannot use s3://.*access was denied"),
    ],
    ids=["api", "store", "keys"],
)
def test_a_worker_that_is_cut_off_is_named_before_anything_is_written(
    on_dask, cluster, bucket, changes, message
):
    worker = min(cluster.client.nthreads())
    old = cluster.client.run(_swap_environment, changes, workers=[worker])[worker]
    try:
        with pytest.raises(InputError, match=f"worker {worker} {message}"):
            on_dask(waveflows.produce)(recipe(), bucket)
    finally:
        cluster.client.run(_swap_environment, old, workers=[worker])
    assert locate(bucket).is_empty()


def test_a_task_refuses_a_store_that_it_cannot_see_or_a_flow_of_another_version(tmp_path):
    batch = Batch(begin_store(recipe(), tmp_path / "sea"), [0], None)
    (tmp_path / "sea").rename(tmp_path / "elsewhere")
    with pytest.raises(InputError, match=r"sees no store.*every worker shares"):
        batch.open()
    batch.version = "9"
    with pytest.raises(InputError, match="Install wavetasks 9 there"):
        batch.open()


def test_tasks_share_a_job_only_while_the_root_document_stands(tmp_path):
    batch = Batch(begin_store(recipe(), tmp_path), [0], None)
    ensemble = batch.open().ensemble
    assert batch.open().ensemble is ensemble
    begin_store(recipe(validation={"false_alarm_rate": 1e-4}), tmp_path)
    assert batch.open().ensemble.recipe.validation.false_alarm_rate == 1e-4
    replacement = begin_store(recipe(seed=2), tmp_path, overwrite=True)
    assert Batch(replacement, [0], None).open().ensemble.recipe.seed == 2
    with pytest.raises(RuntimeError, match="overwritten"):
        batch.open()
