"""Schedules, events and the flows that they trigger, on `prefect server start`."""

import json
import os
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import httpx
import pytest
import xarray as xr
from prefect import get_client
from prefect.flow_engine import run_flow
from prefect.states import Scheduled

import waveflows
import wavestore
from tests.servers import BIN, cli, running, wait_for
from tests.support import (
    ROOT,
    buoy_density,
    file_recipe,
    recipe,
    saved,
    simulate,
    write_buoy,
    write_store,
)
from tests.waveflows.meddling import events_of
from waveflows import events, schedules
from waveflows.cli.main import main
from waveflows.schedule_file import read_schedule_file
from wavestore import lifecycle
from wavetasks import InputError

NOON = datetime(2020, 1, 2, 12, tzinfo=UTC)
_CONSUMER = """
import json, pathlib, waveflows, wavestore
from prefect import flow

@flow
def consume(store: str, delivery: str):
    height = float(4 * wavestore.open(store).elevation.std())
    with open("consumed", "a") as log:
        print(json.dumps([store, delivery, height]), file=log)

if __name__ == "__main__":
    consume.serve("c", triggers=[waveflows.on_published("ch*", url="store", event_id="delivery")])
"""


def configured(folder, dask=None, heights=(1, 3), **changes):
    """A config whose recipe names no record of its file."""
    path = write_buoy(folder, [buoy_density(hs) for hs in heights])
    content = file_recipe(path.name, name="chain", amplitudes="fixed")
    del content["sea"]["systems"][0]["spectrum"]["record"]
    saved(content, folder)
    keys = {"name": folder.name, "recipe": "recipe.yaml", "store": "out/{time}.zarr"}
    keys |= {"cron": "0 0 1 1 *", "scheduler": dask and dask.scheduler_address} | changes
    return saved({"deployments": [keys]}, folder, "serve.yaml")


def test_the_chain_from_schedule_to_a_downstream_flow(on_dask, api, cluster, bucket, tmp_path):
    store = f"{bucket}/R&D's {{time}}.zarr"
    config = configured(tmp_path, cluster, name="v1.2", store=store, cron=None, interval=5)
    (tmp_path / "consumer.py").write_text(_CONSUMER)
    env = os.environ | {"PREFECT_API_URL": api, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    consumed = tmp_path / "consumed"
    with running([sys.executable, "consumer.py"], tmp_path / "c.log", env=env, cwd=tmp_path):
        wait_for(lambda: httpx.post(f"{api}/automations/filter").json(), "the trigger")
        write_store(recipe(name="chain"), tmp_path / "bad")
        (tmp_path / "bad/elevation/c/0/0/0/0/0").unlink()
        with pytest.raises(waveflows.ValidationFailed):
            on_dask(waveflows.validate)(tmp_path / "bad")
        with running([BIN / "wavetasks", "serve", config], tmp_path / "log", env=env) as serving:
            wait_for(lambda: consumed.exists() or serving.poll() is not None, "the consumer", 300)
            assert serving.poll() is None, (tmp_path / "log").read_text()
            os.killpg(serving.pid, signal.SIGINT)
            serving.wait(120)
    url, delivery, height = json.loads(wait_for(consumed.read_text, "a line").splitlines()[0])
    time = datetime.strptime(url, store.replace("{time}", "%Y%m%dT%H%M%SZ"))
    assert time.second % 5 == 0
    stored = wavestore.open(url).load()
    assert stored.hs.item() == pytest.approx(3, rel=0.01)
    assert height == pytest.approx(4 * stored.elevation.values.std(), rel=1e-5)
    (event,) = events_of(api, url)
    assert (event["event"], event["id"]) == ("wavetasks.ensemble.published", delivery)
    assert event["payload"]["summary"]["members"] == 2
    (failure,) = events_of(api, tmp_path / "bad")
    assert failure["event"] == "wavetasks.ensemble.failed"
    assert failure["payload"]["reason"] == "validation"
    runs = httpx.post(f"{api}/flow_runs/filter", json={"flows": {"name": {"any_": ["consume"]}}})
    assert all(each["parameters"]["store"].startswith(bucket) for each in runs.json())
    assert httpx.get(f"{api}/deployments/name/wavetasks-scheduled/v1.2").json()["paused"]


@pytest.fixture
def due(api):
    """Runs a config's deployment in this process, as scheduled for a time. The same time again
    is a retry of the same flow run."""
    runs = {}

    def run(config, time):
        with get_client(sync_client=True) as client:
            if time not in runs:
                keys = read_schedule_file(config).deployments[0]
                deployment = schedules.as_deployment(config, keys).apply()
                state = Scheduled(scheduled_time=time)
                runs[time] = client.create_flow_run_from_deployment(deployment, state=state).id
            else:
                client.set_flow_run_state(runs[time], Scheduled(), force=True)
            record = client.read_flow_run(runs[time])
        return run_flow(schedules.scheduled, flow_run=record, parameters=record.parameters)

    return run


def broken(*given, **named):
    raise OSError("the power went")


def test_a_retry_resumes_with_its_record_and_the_next_run_differs(
    due, cluster, meddle, tmp_path, monkeypatch
):
    config, meddler = configured(tmp_path, cluster), meddle(None, None)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="power"):
        patch.setattr(lifecycle, "conclude", broken)
        due(config, NOON)
    configured(tmp_path, cluster, heights=(1, 3, 2), retries=1, retry_delay=0)
    assert due(config, NOON)["store"] == str(tmp_path / "out/20200102T120000Z.zarr")
    assert meddler.written() == [0]
    tries = [broken, lifecycle.begin]
    monkeypatch.setattr(lifecycle, "begin", lambda *given, **named: tries.pop(0)(*given, **named))
    due(config, NOON + timedelta(hours=1))
    assert not tries
    first, second = (wavestore.open(each).load() for each in sorted((tmp_path / "out").iterdir()))
    assert [first.hs.item(), second.hs.item()] == pytest.approx([3, 2], rel=0.01)
    assert abs(xr.corr(first.elevation, second.elevation)) < 0.5
    content = json.loads(first.recipe)
    content["sea"]["systems"][0]["spectrum"]["path"] = tmp_path / "00000w2020.txt"
    xr.testing.assert_equal(first, simulate(content))


def test_the_next_scheduled_run_announces_for_one_that_broke_after_publishing(
    due, api, cluster, tmp_path, monkeypatch
):
    config, store = configured(tmp_path, cluster, max_age=86_400), "out/20200102T120000Z.zarr"
    with monkeypatch.context() as patch, pytest.raises(OSError, match="power"):
        patch.setattr(events, "_send", broken)
        due(config, NOON)
    assert events_of(api, tmp_path / store) == []
    with pytest.raises(InputError, match=r"2020-01-02T01:40:00 UTC is 123,600 s old.*max_age"):
        due(config, NOON + timedelta(days=1))
    assert [each["event"] for each in events_of(api, tmp_path / store)] == [events.PUBLISHED]
    (failure,) = events_of(api, tmp_path / store.replace("02T", "03T"))
    assert (failure["event"], failure["payload"]["name"]) == (events.FAILED, "chain")


def test_a_kill_before_the_event_is_sent_loses_nothing(api, tmp_path):
    path, store = saved(recipe(), tmp_path), tmp_path / "sea"
    write_store(recipe(), store)
    dying = (
        "import os, sys, waveflows.events; from waveflows.cli.main import main;"
        "waveflows.events._send = lambda *_: os.kill(os.getpid(), 9); main(sys.argv[1:])"
    )
    env = os.environ | {"PREFECT_API_URL": api}
    assert (
        subprocess.run([sys.executable, "-c", dying, "run", path, store], env=env).returncode == -9
    )
    owed = json.loads((store / "validation/announcement.json").read_text())["id"]
    assert "Already published" in cli("run", path, store, api=api).stdout
    waveflows.produce(path, store)
    assert [each["payload"]["id"] for each in events_of(api, store)] == [owed]


def test_a_store_that_is_published_anew_is_announced_anew(api, tmp_path):
    for _ in range(2):
        write_store(recipe(), tmp_path, overwrite=True)
        waveflows.produce(recipe(), tmp_path)
    assert len({each["id"] for each in events_of(api, tmp_path)}) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cron": "every hour"}, "cron: should be minute, hour"),
        ({"cron": "0 0 30 2 *"}, "cron: should be minute, hour"),
        ({"interval": 60}, "either 'cron' or 'interval'"),
        ({"timezone": "Mars/Olympus"}, "Europe/Oslo"),
        ({"store": "out/sea.zarr"}, "needs {time}"),
        ({"name": "a/b"}, "none of /"),
        ({"workers": 1, "cluster": "c.yaml"}, "only one of"),
        ({"recpie": "r"}, "Did you mean 'recipe'?"),
        ({"recipe": "absent.yaml"}, "absent.yaml: cannot be read"),
        ({"credentials": "absent"}, "no StoreCredentials block"),
        ({"store": "s3://absent/{time}"}, "bucket does not exist"),
        ({"recipe": str(ROOT / "examples/storm.yaml"), "max_age": 60}, "Remove max_age"),
    ],
    ids=range(12),
)
def test_a_bad_config_is_refused_before_anything_is_served(
    api, bucket, tmp_path, capsys, changes, message
):
    assert main(["serve", str(configured(tmp_path, **changes))]) == 2
    assert message in capsys.readouterr().err
    name = f"wavetasks-scheduled/{tmp_path.name}"
    assert httpx.get(f"{api}/deployments/name/{name}").status_code == 404


def test_a_config_is_read_as_windows_saves_it_but_no_code_page_is_guessed(tmp_path):
    path = tmp_path / "serve.yaml"
    text = "deployments:\r\n- {name: bøye, recipe: r, store: 'ø{time}', interval: 60}"
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(text.encode(encoding))
        assert read_schedule_file(path).named("bøye").store == str(tmp_path / "ø{time}")
    path.write_bytes(text.encode("cp1252"))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_schedule_file(path)


def test_serve_asks_for_a_server(capsys):
    assert main(["serve", str(ROOT / "examples/pipeline/serve.yaml")]) == 2
    assert "prefect server start" in capsys.readouterr().err
