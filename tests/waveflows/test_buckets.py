"""Stores in a bucket of the local stack's S3 server, which is SeaweedFS or moto."""

import itertools
import json
import pickle
import traceback
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import httpx
import pytest
import xarray as xr

import waveflows
import wavestore
from tests.servers import cli
from tests.support import file_recipe, recipe, saved, simulate, write_buoy, write_store
from tests.waveflows.meddling import events_of, watch_files
from waveflows.cli.main import main
from wavestore.buckets import connect
from wavestore.location import locate
from wavetasks import InputError

SECRET = "c2VjcmV0"


def test_a_location_behaves_alike_on_disk_and_in_a_bucket(bucket, tmp_path):
    for url in (tmp_path / "a b%41#ø", f"{bucket}/a b%41#ø"):
        location, neighbour = locate(url), locate(f"{url}2")
        neighbour.put_new("other", b"1")
        assert location.is_empty()
        with ThreadPoolExecutor(8) as pool:
            won = list(pool.map(location.put_new, ["first"] * 8, [b"%d" % n for n in range(8)]))
        assert won.count(True) == 1
        assert location.get("first") == b"%d" % won.index(True)
        for key in ("x/1", "x/y/2", "xx/3"):
            location.put(key, b"abc")
        assert (sorted(location.keys("x")), location.bytes_under("x")) == (["x/1", "x/y/2"], 6)
        for key in ("x", "first", "absent"):
            location.delete(key)
        assert [location.get(key) for key in ("x/y/2", "first", "xx/3")] == [None, None, b"abc"]
        assert not location.is_empty()


def test_overwrite_in_a_bucket_deletes_only_what_is_ours(bucket):
    location = locate(f"{bucket}/sea")
    write_store(recipe(chunks={"x": 1}), location)
    location.put("notes.txt", b"mine")
    write_store(recipe(seed=2), location, overwrite=True)
    xr.testing.assert_equal(wavestore.open(location.url), simulate(recipe(seed=2)))
    assert (len(list(location.keys("elevation/c"))), location.get("notes.txt")) == (1, b"mine")
    with pytest.raises(InputError, match="not a wavetasks store"):
        write_store(recipe(), bucket, overwrite=True)


def test_workers_that_share_no_folder_get_input_and_keys_through_servers(
    api, stack, cluster, bucket, tmp_path, monkeypatch
):
    keys = {
        "access_key_id": stack.settings["AWS_ACCESS_KEY_ID"],
        "secret_access_key": stack.settings["AWS_SECRET_ACCESS_KEY"],
    }
    block = waveflows.StoreCredentials(**keys, endpoint=stack.settings["AWS_ENDPOINT_URL"])
    block.save("waves")
    for name in (*keys, "endpoint_url"):
        monkeypatch.delenv(f"AWS_{name.upper()}")
    path = saved(file_recipe(write_buoy(tmp_path)), tmp_path)
    cluster.client.run(watch_files)
    flags = "--scheduler", cluster.scheduler_address, "--credentials", "waves", "--verbose"
    result = cli("run", path, bucket, *flags, api=api, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    opened = itertools.chain(*cluster.client.run(watch_files).values())
    assert not [name for name in opened if str(tmp_path) in name]
    stored = wavestore.open(bucket, storage_options=block.storage_options())
    xr.testing.assert_equal(pickle.loads(pickle.dumps(stored)), simulate(path))

    location, (event,) = locate(bucket, block.storage_options()), events_of(api, bucket)
    run = {"any_": [event["related"][0]["prefect.resource.id"].rpartition(".")[2]]}
    query = {"flow_runs": {"id": run}, "logs": {"flow_run_id": run}}
    records = [
        httpx.post(f"{api}/{kind}/filter", json={key: query[key]}).text
        for kind, key in zip(
            ("flow_runs", "task_runs", "artifacts", "logs"),
            ["flow_runs"] * 3 + ["logs"],
            strict=True,
        )
    ]
    assert all(json.loads(each)[0]["id"] for each in records)
    texts = [result.stdout, result.stderr, json.dumps(event), repr(location), repr(block), *records]
    texts += [location.get(key).decode("latin-1") for key in location.keys("")]
    texts += [log.read_text() for log in stack.folder.glob("[!s]*.log")]
    assert not [key for key in keys.values() for text in texts if key in text]


@pytest.mark.parametrize(
    ("url", "env", "message"),
    [
        ("s3://absent/sea", {}, "bucket does not exist"),
        (None, {"AWS_SECRET_ACCESS_KEY": SECRET}, "access was denied"),
        (None, {"AWS_ACCESS_KEY_ID": None}, "no credentials were found"),
        (None, {"AWS_ACCESS_KEY_ID": None, "AWS_PROFILE": "absent"}, "Check AWS_PROFILE"),
        (None, {"AWS_ENDPOINT_URL": "http://127.0.0.1:1"}, "does not answer"),
        (None, {"AWS_ENDPOINT_URL": "127.0.0.1:1"}, "AWS_ENDPOINT_URL is not a plain URL"),
        (None, {"AWS_SESSION_TOKEN": f"{SECRET}\n"}, "line break"),
        (None, {"WAVETASKS_RETRY_SECONDS": "soon"}, "whole seconds"),
        (f"s3://id:{SECRET}@waves/sea", {}, "no keys or options"),
        (f"az://waves/sea?sig={SECRET}", {}, "no keys or options"),
        ("s3://waves/a/../b", {}, "'..'"),
        ("ftp://waves/sea", {}, "not supported"),
    ],
    ids=range(12),
)
def test_a_bucket_that_cannot_be_used_is_one_message_with_no_secret(
    bucket, tmp_path, monkeypatch, capsys, url, env, message
):
    for name, value in ({"WAVETASKS_RETRY_SECONDS": "0"} | env).items():
        monkeypatch.setenv(name, value) if value else monkeypatch.delenv(name)
    assert main(["run", str(saved(recipe(), tmp_path)), url or bucket]) == 2
    complaint = capsys.readouterr().err
    assert message in complaint
    assert (complaint.count("\n"), SECRET in complaint) == (1, False)


def test_an_aws_profile_gives_keys_and_endpoint(stack, bucket, tmp_path, monkeypatch):
    names = "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_ENDPOINT_URL"
    lines = [f"{name.lower()} = {stack.settings[name]}" for name in names]
    text = "\n".join(["[profile sea]", *lines]).replace("aws_endpoint", "endpoint")
    (tmp_path / "config").write_text(text)
    for name in names:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "config"))
    monkeypatch.setenv("AWS_PROFILE", "sea")
    # Had the endpoint not been taken, the request would leave this machine.
    assert connect(bucket, {}, 0).config["endpoint"] == stack.settings["AWS_ENDPOINT_URL"]
    write_store(recipe(), bucket)
    xr.testing.assert_equal(wavestore.open(bucket), simulate(recipe()))


def test_a_url_that_went_through_path_is_still_a_bucket():
    assert locate(Path("s3://waves/a/sea.zarr/")) == locate("S3://waves//a/sea.zarr/")
    assert locate(Path("s3://waves/a/sea.zarr")).url == "s3://waves/a/sea.zarr"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "address", "options"),
    [
        ("s3", "endpoint", {"access_key_id": "a", "secret_access_key": "b", "token": SECRET}),
        ("az", "endpoint", {"account_name": "a", "sas_key": f"sv=1&sig={SECRET}"}),
        ("gs", "base_url", {"bearer_token": SECRET}),
    ],
    ids=["s3", "az", "gs"],
)
def test_each_client_retries_a_busy_server_and_hides_a_reply_that_quotes_its_secret(
    scheme, address, options
):
    statuses, requests = [503, 429, 500, 200, 403], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(f"{self.path} {self.headers}".encode())
            self.send_response(statuses.pop(0))
            self.send_header("Content-Length", len(requests[-1]))
            self.send_header("ETag", "1")
            self.send_header("Last-Modified", self.date_time_string())
            self.end_headers()
            self.wfile.write(requests[-1])

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        endpoint = {address: f"http://127.0.0.1:{server.server_port}"}
        location = locate(f"{scheme}://waves/sea", options | endpoint)
        assert SECRET.encode() in location.get("key")
        with pytest.raises(InputError, match="access was denied") as refusal:
            location.get("key")
        server.shutdown()
    assert len(requests) == 5
    assert SECRET not in repr(refusal.value.__context__)
    assert SECRET not in "".join(traceback.format_exception(refusal.value))
