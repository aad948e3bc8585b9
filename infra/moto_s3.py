"""Serve one bucket from memory on 127.0.0.1 with moto, for machines that have no SeaweedFS.

    python infra/moto_s3.py PORT BUCKET

The server accepts only the keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. It differs from
the `moto_server` command in checking them, and in making create-only puts atomic.
"""

import io
import json
import os
import sys
import threading
from collections.abc import Iterable
from urllib.parse import parse_qsl, quote, urlencode
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from moto.core.authorization import enable_iam_authentication
from moto.core.models import DEFAULT_ACCOUNT_ID
from moto.iam.models import iam_backends
from moto.moto_server.werkzeug_app import create_backend_app
from moto.s3.models import s3_backends
from werkzeug.serving import run_simple
from werkzeug.wsgi import get_input_stream

REGION = "us-east-1"
USER = "wavetasks"
POLICY = {
    "Version": "2012-10-17",
    "Statement": [{"Effect": "Allow", "Action": "s3:*", "Resource": "*"}],
}


def create_user(access_key_id: str, secret_access_key: str) -> None:
    """Create a user who has the given keys and may do anything in S3."""
    iam = iam_backends[DEFAULT_ACCOUNT_ID]["aws"]
    iam.create_user(REGION, USER)
    iam.put_user_policy(USER, "s3", json.dumps(POLICY))
    key = iam.create_access_key(USER)
    key.access_key_id, key.secret_access_key = access_key_id, secret_access_key


def normalize_queries(app: WSGIApplication) -> WSGIApplication:
    """Return an application that passes each query to `app` in the form that S3 clients sign.

    moto checks the signature against the query as it was sent, where a space may be written `+`.
    """

    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        pairs = parse_qsl(environ["QUERY_STRING"], keep_blank_values=True)
        environ["QUERY_STRING"] = urlencode(pairs, quote_via=quote)
        return app(environ, start_response)

    return handle


def serialize_requests(app: WSGIApplication) -> WSGIApplication:
    """Return an application that passes requests to `app` one at a time.

    moto checks `If-None-Match` and stores the object in separate steps, so two simultaneous
    create-only puts could otherwise both succeed.
    """
    lock = threading.Lock()

    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # The body is read first, so that a stalled upload does not hold up other clients.
        environ["wsgi.input"] = io.BytesIO(get_input_stream(environ).read())
        with lock:
            return app(environ, start_response)

    return handle


def serve(port: int, bucket: str) -> None:
    """Create the user and the bucket, and answer requests until the process is stopped."""
    create_user(os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"])
    s3_backends[DEFAULT_ACCOUNT_ID]["aws"].create_bucket(bucket, REGION)
    app = serialize_requests(normalize_queries(create_backend_app("s3")))
    with enable_iam_authentication():
        run_simple("127.0.0.1", port, app, threaded=True)


if __name__ == "__main__":
    serve(int(sys.argv[1]), sys.argv[2])
