"""Schedules, events and the flows that they trigger, on `prefect server start`."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import pytest
import xarray as xr
from prefect import get_client
from prefect.states import Running

import waveflows
import wavestore
from tests.servers import BIN, Relay, cli, running, wait_for
from tests.support import (
    ROOT,
    begin_store,
    buoy_density,
    file_recipe,
    recipe,
    saved,
    simulate,
    write_buoy,
    write_store,
)
from tests.waveflows.meddling import events_of
from tests.waveflows.scheduling import NOON, configured, create_run, kinds_of, run_due, triggered
from waveflows import events, schedules
from waveflows.cli.main import main
from waveflows.schedule_file import read_schedule_file
from waveflows.serving.slot import plan_from_files
from waveflows.serving.timetable import schedules_of, slots_between
from wavestore import lifecycle
from wavestore.location import locate
from wavestore.store import find_store
from wavetasks import InputError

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


def broken(*given, **named):
    raise OSError("the power went")


def test_a_retry_resumes_with_its_record_and_the_next_run_differs(
    api, cluster, meddle, tmp_path, monkeypatch
):
    config, meddler = configured(tmp_path, cluster), meddle(None, None)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="power"):
        patch.setattr(lifecycle, "conclude", broken)
        run_due(config, NOON)
    configured(tmp_path, cluster, heights=(1, 3, 2), retries=1, retry_delay=0)
    assert run_due(config, NOON)["store"] == str(tmp_path / "out/20200102T120000Z.zarr")
    assert meddler.written() == [0]
    tries = [broken, lifecycle.begin]
    monkeypatch.setattr(lifecycle, "begin", lambda *given, **named: tries.pop(0)(*given, **named))
    retried = run_due(config, NOON + timedelta(hours=1))
    assert not tries
    assert kinds_of(api, retried["store"]) == ["published"]
    first, second = (wavestore.open(each).load() for each in sorted((tmp_path / "out").iterdir()))
    assert [first.hs.item(), second.hs.item()] == pytest.approx([3, 2], rel=0.01)
    assert abs(xr.corr(first.elevation, second.elevation)) < 0.5
    content = json.loads(first.recipe)
    content["sea"]["systems"][0]["spectrum"]["path"] = tmp_path / "00000w2020.txt"
    xr.testing.assert_equal(first, simulate(content))


def test_a_store_that_broke_before_it_had_its_inputs_is_begun_anew(api, cluster, tmp_path):
    config = configured(tmp_path, cluster, heights=(1,))
    (section,) = read_schedule_file(config).deployments
    begun = lifecycle.begin(
        locate(section.store_at(NOON)), plan_from_files(section, NOON), overwrite=False
    )
    begun.location.delete("target")
    configured(tmp_path, cluster, heights=(1, 3))
    assert wavestore.open(run_due(config, NOON)["store"]).hs.values == pytest.approx(3, rel=0.01)


def test_cases_of_records_resume_after_their_file_grew_and_the_store_paused(
    api, stack, cluster, bucket, tmp_path, monkeypatch
):
    def grow_and_break(*given):
        monkeypatch.setattr(lifecycle, "conclude", conclude)
        write_buoy(tmp_path, [buoy_density(hs) for hs in (1, 3, 2)])
        broken()

    conclude = lifecycle.conclude
    monkeypatch.setattr(lifecycle, "conclude", grow_and_break)
    config = configured(tmp_path, cluster, store=f"{bucket}/{{time}}", retries=1, retry_delay=0)
    saved(file_recipe("00000w2020.txt", cases={"records": "all"}), tmp_path)
    with closing(Relay(stack.settings["AWS_ENDPOINT_URL"])) as relay:
        monkeypatch.setenv("AWS_ENDPOINT_URL", relay.url)
        relay.cut()
        run = ThreadPoolExecutor(1).submit(copy_context().run, run_due, config, NOON)
        wait_for(lambda: relay.dropped or run.done(), "the first request")
        time.sleep(6)  # longer than the first contact with a bucket is retried in silence
        relay.up = True
        url = run.result()["store"]
        assert wavestore.open(url).hs.values == pytest.approx([1, 3], rel=0.01)
    assert kinds_of(api, url) == ["published"]


def test_in_a_work_pool_the_next_run_announces_for_one_that_broke_after_publishing(
    api, cluster, tmp_path, monkeypatch
):
    config, store = configured(tmp_path, cluster, max_age=86_400), "out/20200102T120000Z.zarr"
    httpx.post(f"{api}/work_pools/", json={"name": "slots", "type": "process"})
    with monkeypatch.context() as patch, pytest.raises(OSError, match="power"):
        patch.setattr(events, "_send", broken)
        run_due(config, NOON, pool="slots")
    assert events_of(api, tmp_path / store) == []
    with pytest.raises(InputError, match=r"2020-01-02T01:40:00 UTC is 123,600 s old.*max_age"):
        run_due(config, NOON + timedelta(days=1), pool="slots")
    assert kinds_of(api, tmp_path / store) == ["published"]
    (failure,) = events_of(api, tmp_path / store.replace("02T", "03T"))
    assert (failure["event"], failure["payload"]["name"]) == (events.FAILED, "chain")


@pytest.mark.parametrize("name", ["storm [100 yr]?", "!storm"])
def test_a_flow_with_retries_alerts_once_and_only_a_star_in_a_name_is_special(api, tmp_path, name):
    alerts = triggered(waveflows.on_failed(name, message="cause"))
    (tmp_path / "foreign").touch()
    with pytest.raises(InputError):
        waveflows.produce(recipe(name="storm 1x"), tmp_path)
    with pytest.raises(InputError):
        waveflows.produce.with_options(retries=1)(recipe(name=name), tmp_path / "foreign")
    assert kinds_of(api, tmp_path / "foreign") == ["failed"]
    (alert,) = wait_for(alerts, "the alert")
    assert alert["url"] == str(tmp_path / "foreign")
    assert "is not a wavetasks store" in alert["cause"]


@pytest.mark.parametrize("template", ["out/sea-{time}.zarr", "s3/{time}/sea.zarr"])
def test_keep_deletes_only_older_stores_of_its_own_deployment(api, bucket, tmp_path, template):
    def begun(hours, owner=None):
        slot = NOON + timedelta(hours=hours)
        seed = section.model_copy(update={"name": owner or section.name}).seed_at(slot, 1)
        return begin_store(recipe(seed=seed, points=[(0, 0)], duration=100), section.store_at(slot))

    def published(hours, owner=None):
        store = begun(hours, owner)
        write_store(store.recipe, store.location)
        return store

    config = configured(tmp_path, store=template.replace("s3", bucket), keep=2)
    (section,) = read_schedule_file(config).deployments
    old = [published(-6), begun(-5)]
    annotated = published(-4)
    annotated.location.put("notes.txt", b"mine")
    kept = [published(-7, owner="other"), begun(-3), published(-2), begun(-1), published(0)]
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(create_run(config, NOON - timedelta(hours=3)), Running())
    run_due(config, NOON)
    assert all(store.location.is_empty() for store in old)
    assert not any(store.location.folder and store.location.folder.exists() for store in old)
    assert list(annotated.location.keys("")) == ["notes.txt"]
    assert [find_store(store.location).state[0] for store in kept] == list("pipip")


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
        ({"cron": "0 0 * * 5L"}, "cron: should be minute, hour"),
        ({"keep": 0}, "keep: should be"),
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
    ids=range(14),
)
def test_a_bad_config_is_refused_before_anything_is_served(
    api, bucket, tmp_path, capsys, changes, message
):
    assert main(["serve", str(configured(tmp_path, **changes))]) == 2
    assert message in capsys.readouterr().err
    name = f"wavetasks-scheduled/{tmp_path.name}"
    assert httpx.get(f"{api}/deployments/name/{name}").status_code == 404


def test_a_deployment_that_was_served_before_starts_while_its_feed_is_broken(api, tmp_path, caplog):
    config = configured(tmp_path, cron="0 6 * * SAT-SUN")
    (section,) = read_schedule_file(config).deployments
    (tmp_path / "00000w2020.txt").write_text("")
    with pytest.raises(InputError, match=r"00000w2020\.txt"):
        schedules.check_deployment(section)
    schedules.as_deployment(config, section).apply()
    schedules.check_deployment(section)
    assert "fail until this is mended" in caplog.text


@pytest.mark.parametrize("interval", [600, 5400, 21_600, 86_400])
@pytest.mark.parametrize("month", [1, 7])
def test_intervals_count_from_local_midnight_in_winter_and_summer(interval, month):
    midnight = datetime(2026, month, 10, tzinfo=ZoneInfo("Europe/Oslo"))
    end = midnight + timedelta(days=1, seconds=-1)
    slots = slots_between(schedules_of(None, interval, "Europe/Oslo"), midnight, end)
    assert slots == [midnight + timedelta(seconds=second) for second in range(0, 86_400, interval)]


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
