"""Which credentials and endpoint a request goes with, as a stand-in server on loopback sees it."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import obstore
import pytest
from obstore.exceptions import GenericError

from wavestore.bucket_objects import BucketObjects
from wavestore.buckets import connect
from wavestore.location import locate
from wavetasks import InputError

KEYS = {"access_key_id": "ours", "secret_access_key": "secret"}
_LISTING = b"<EnumerationResults><Blobs></Blobs></EnumerationResults>"


@pytest.fixture
def server(monkeypatch):
    """Gives its URL and its requests. As in Azure's hierarchical namespace, every key is a
    directory that holds only directories, and so cannot be deleted."""
    monkeypatch.setenv("WAVETASKS_RETRY_SECONDS", "0")
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            requests.append((self.command, self.headers))
            body = _LISTING if "comp=list" in self.path else b""
            self.send_response(200 if self.command in ("GET", "HEAD") else 409)
            self.send_header("Content-Length", len(body))
            self.send_header("ETag", "1")
            self.send_header("Last-Modified", self.date_time_string())
            self.send_header("x-ms-resource-type", "directory")
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_HEAD = do_POST = do_DELETE = answer

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", requests
        running.shutdown()


def headers_with(server, options):
    url, requests = server
    assert locate("s3://waves/sea", {"endpoint": url, **options}).get("key") == b""
    return requests[-1][1]


def test_given_keys_and_endpoint_are_not_mixed_with_the_shells(server, monkeypatch):
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "shells")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "other")
    monkeypatch.setenv("AWS_SESSION_TOKEN", "shell")
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:1")
    for options, key, token in [
        (KEYS, "ours", None),
        (KEYS | {"session_token": "given"}, "ours", "given"),
        ({}, "shells", "shell"),
    ]:
        headers = headers_with(server, options)
        assert f"Credential={key}/" in headers["Authorization"]
        assert headers["x-amz-security-token"] == token


def test_switches_that_sound_like_endpoints_are_no_obstacle(server, monkeypatch):
    for name in ("AWS_USE_FIPS_ENDPOINT", "AWS_USE_DUALSTACK_ENDPOINT"):
        monkeypatch.setenv(name, "false")
    assert "Credential=ours/" in headers_with(server, KEYS)["Authorization"]


def test_a_default_profile_in_the_config_file_gives_keys(server, tmp_path, monkeypatch):
    config = tmp_path / "config"
    monkeypatch.setenv("AWS_CONFIG_FILE", str(config))
    config.write_text("[default]\nregion = eu-north-1\n")
    with pytest.raises(InputError, match="no credentials were found"):
        headers_with(server, {})
    config.write_text(f"{config.read_text()}aws_access_key_id = filed\naws_secret_access_key = b\n")
    assert "Credential=filed/" in headers_with(server, {})["Authorization"]


def test_googles_external_account_is_named_as_the_cause(server, tmp_path, monkeypatch):
    (tmp_path / "key.json").write_text(json.dumps({"type": "external_account"}))
    monkeypatch.setenv("GOOGLE_APPLICATION_CREDENTIALS", str(tmp_path / "key.json"))
    with pytest.raises(InputError, match="type 'external_account', which cannot be used"):
        connect("gs://waves/sea", {"base_url": server[0]}, 0)


def test_deleting_a_prefix_on_azure_leaves_its_directory_alone(server):
    url, requests = server
    options = {"endpoint": url, "account_name": "a", "sas_key": "sv=1&sig=b"}
    locate("az://waves/sea", options).delete("ledger")
    assert {command for command, _ in requests} == {"GET", "HEAD"}


def test_a_request_that_never_left_is_sent_again(monkeypatch):
    """A server that drops connections gives this error about once in a hundred."""

    def put(*given, **options):
        calls.append(given)
        if len(calls) % 3:
            raise GenericError('Error\nDebug source: Canceled, "connection was not ready"')

    calls = []
    monkeypatch.setattr(obstore, "put", put)
    monkeypatch.setattr(BucketObjects, "_client", None)
    BucketObjects("s3://waves/a", (), 60).put("key", b"")
    assert len(calls) == 3
    with pytest.raises(OSError, match="does not answer"):
        BucketObjects("s3://waves/a", (), 0).put("key", b"")
