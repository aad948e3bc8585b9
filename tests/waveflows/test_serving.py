"""Each slot ends published with its event, or with one `failed`, whatever is stopped or killed."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from contextvars import copy_context
from datetime import UTC, datetime, timedelta

import dask.config
import psutil
import pytest
from distributed import Client, LocalCluster
from prefect import get_client
from prefect.states import Cancelling, Crashed, Running, Scheduled

import waveflows
import wavestore
from tests.servers import BIN, Relay, free_port, running, wait_for
from tests.waveflows.meddling import events_of
from tests.waveflows.scheduling import (
    NOON,
    configured,
    create_run,
    deploy,
    kinds_of,
    run_due,
    triggered,
)
from waveflows import events
from waveflows.cluster.local import local_cluster_options
from waveflows.schedule_file import read_schedule_file
from waveflows.serving import journal
from waveflows.serving.recovery import MAX_RESUMES
from waveflows.serving.supervisor import Supervisor
from wavetasks import InputError


@pytest.fixture
def client(api):
    with get_client(sync_client=True) as opened:
        yield opened


def is_settled(client, run):
    return journal.UNSETTLED not in client.read_flow_run(run).tags


def test_a_backfill_outlives_serve_its_own_process_and_the_prefect_server(
    api, client, cluster, meddle, tmp_path
):
    def until(condition, what):
        wait_for(lambda: condition() or serve.poll() is not None, what, 300)
        assert serve.poll() is None, (tmp_path / "log").read_text()

    def strike_when_held(fault):
        """Lets the fault hit a run whose one block is unfinished, and leaves it so."""
        until(meddler.reached, "the run to be at work")
        fault()
        meddler.fail_and_hold_again()

    def outage():
        relay.cut()
        until(lambda: "Starting it again" in (tmp_path / "log").read_text(), "the runner to stop")
        relay.up = True

    config, meddler = configured(tmp_path, cluster, heights=(1, 3, 2)), meddle("hold", 0)
    consumed = triggered(waveflows.on_published("chain"))
    deployment = deploy(config)
    backfill = ["deployment", "run", "--id", str(deployment), "--start-at", "2020-01-02T02:00:00Z"]
    subprocess.run(
        [BIN / "prefect", *backfill], env=os.environ | {"PREFECT_API_URL": api}, check=True
    )
    (run,) = journal.read_runs(
        client, deployment_id={"any_": [deployment]}, expected_start_time={"before_": NOON}
    )
    with closing(Relay(api.removesuffix("/api"))) as relay, ExitStack() as processes:
        env = os.environ | {
            "PREFECT_API_URL": f"{relay.url}/api",
            "PREFECT_RUNNER_POLL_FREQUENCY": "1",
            "PREFECT_CLIENT_MAX_RETRIES": "2",
            "WAVETASKS_SILENCE_SECONDS": "8",
        }

        def start():
            command = [BIN / "wavetasks", "serve", config]
            return processes.enter_context(running(command, tmp_path / "log", env=env))

        serve = start()
        strike_when_held(lambda: (serve.terminate(), serve.wait(120)))
        assert serve.returncode == 0
        serve = start()
        strike_when_held(lambda: os.killpg(serve.pid, signal.SIGKILL))
        serve = start()
        strike_when_held(lambda: psutil.Process(serve.pid).children()[0].kill())
        strike_when_held(outage)
        meddler.release()
        until(lambda: is_settled(client, run.id), "the run to be settled")

    url = str(tmp_path / "out/20200102T020000Z.zarr")
    assert wavestore.open(url).hs.values.item() == pytest.approx(3, rel=0.01)
    assert kinds_of(api, url) == ["published"]
    assert [each["url"] for each in wait_for(consumed, "the trigger")] == [url]
    ended = client.read_flow_run(run.id)
    assert ended.state_name == "Completed"
    assert ended.run_count >= 5
    assert not journal.active_runs(client, parent_flow_run_id={"any_": [run.id]})


def supervising(config, client):
    """Gives a function that takes one of the looks that `serve` takes every few seconds."""
    (section,) = read_schedule_file(config).deployments
    return Supervisor(client, {deploy(config): section}).look


def test_runs_that_cannot_be_resumed_and_events_that_were_lost_alert_once(
    api, client, tmp_path, monkeypatch
):
    monkeypatch.setenv("WAVETASKS_SILENCE_SECONDS", "1")
    config, alerts = configured(tmp_path), triggered(waveflows.on_failed("chain", message="cause"))
    slots = [NOON - timedelta(days=days) for days in (1, 2, 3)]
    dying, cancelled, lost = (create_run(config, slot) for slot in slots)
    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(events, "post", lambda *_: None)  # as a server that is killed just after
        run_due(config, slots[2])
    for state in (Running(), Cancelling()):
        client.set_flow_run_state(cancelled, state, force=True)
    look, deaths = supervising(config, client), []

    def all_settled():
        if client.read_flow_run(dying).state.is_scheduled():
            deaths.append(client.set_flow_run_state(dying, Crashed(message="out of memory")))
        look()
        return all(is_settled(client, run) for run in (dying, cancelled, lost))

    wait_for(all_settled, "the runs to be settled", 60, pause=0.3)
    assert len(deaths) == MAX_RESUMES + 1
    causes = ["6 times. Last: out of memory", "cancelled", "no usable record at or before"]
    for slot, cause in zip(slots, causes, strict=True):
        url = f"{tmp_path}/out/{slot:%Y%m%dT%H%M%SZ}.zarr"
        assert kinds_of(api, url) == ["failed"]
        (alert,) = wait_for(lambda url=url: [a for a in alerts() if a["url"] == url], "the alert")
        assert cause in alert["cause"]


def test_catch_up_makes_each_missed_slot_once_and_older_ones_are_logged(
    client, tmp_path, monkeypatch, caplog
):
    def past_slots(before):
        query = {
            "deployment_id": {"any_": [deployment]},
            "expected_start_time": {"before_": before},
        }
        return [run.expected_start_time for run in journal.read_runs(client, **query)]

    config = configured(tmp_path, cron="0 0 1 1 *", catch_up=3 * 365 * 86_400)
    deployment, year = deploy(config), datetime.now(UTC).year
    supervising(config, client)()
    assert past_slots(datetime.now(UTC)) == []  # a new deployment has missed nothing

    class Later(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(year + 20, 7, 1, tzinfo=zone)

    monkeypatch.setattr("waveflows.serving.supervisor.datetime", Later)
    new_years = [datetime(year + ahead, 1, 1, tzinfo=UTC) for ahead in (18, 19, 20)]
    client.create_flow_run_from_deployment(deployment, state=Scheduled(scheduled_time=new_years[1]))
    create_run(config, datetime(year + 15, 1, 1, tzinfo=UTC))
    for _ in range(2):
        supervising(config, client)()
    assert past_slots(Later.now(UTC))[-4:] == [datetime(year + 15, 1, 1, tzinfo=UTC), *new_years]
    assert f"missed 2 slots, from {year + 16}-01-01" in caplog.text


def test_a_slot_without_a_worker_times_out_with_that_cause_and_one_event(api, tmp_path):
    with LocalCluster(**local_cluster_options(0)) as empty:
        config = configured(tmp_path, empty, timeout=6, retries=1, retry_delay=0)
        with pytest.raises(TimeoutError):
            run_due(config, NOON)
    (event,) = events_of(api, tmp_path / "out/20200102T120000Z.zarr")
    assert "timeout of 6 s, waiting for a Dask worker" in event["payload"]["message"]


def test_a_retry_after_the_scheduler_was_killed_sends_no_failure(api, cluster, tmp_path, caplog):
    port = free_port()
    command = [BIN / "dask", "scheduler", "--host", "127.0.0.1", "--port", port]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    config = configured(tmp_path, scheduler=f"tcp://127.0.0.1:{port}", retries=1, retry_delay=0)
    with dask.config.set({"distributed.comm.timeouts.connect": "5s"}):
        with running(command, tmp_path / "log"):
            Client(f"127.0.0.1:{port}", timeout=180, set_as_default=False).close()
            run = ThreadPoolExecutor(1).submit(copy_context().run, run_due, config, NOON)
            wait_for(lambda: "waiting for a Dask worker" in caplog.text or run.done(), "the run")
        wait_for(lambda: "again in 0 s: the Dask scheduler went away" in caplog.text, "a retry", 60)
    with closing(Relay(cluster.scheduler_address, port)):  # a scheduler is back at that address
        assert kinds_of(api, run.result(300)["store"]) == ["published"]
