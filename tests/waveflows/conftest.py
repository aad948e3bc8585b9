"""One stack of servers, started by the script that users run, serves every test here."""

import os
import shutil
from contextlib import suppress
from types import SimpleNamespace
from uuid import uuid4

import pytest

from tests.servers import local_stack
from tests.waveflows.meddling import Meddler
from waveflows.cli.engine import send_pending_records

# `.ci/run` sets this. The S3 server must then be SeaweedFS, and no server test may be skipped.
REQUIRE_SERVERS = "WAVETASKS_REQUIRE_SERVERS"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Turn the skip of a server test into a failure where servers are required."""
    report = yield
    uses_servers = "stack" in item.fixturenames or item.get_closest_marker("servers")
    lacks_data = "real_data" in item.fixturenames and not os.environ.get("WAVETASKS_TEST_DATA")
    skipped = report.skipped and not hasattr(report, "wasxfail")
    if os.environ.get(REQUIRE_SERVERS) and skipped and uses_servers and not lacks_data:
        report.outcome = "failed"
        report.longrepr = f"{REQUIRE_SERVERS} forbids skipping this test. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    if os.environ.get(REQUIRE_SERVERS) and not shutil.which("weed"):
        pytest.fail(f"{REQUIRE_SERVERS} is set, but SeaweedFS's `weed` is not on the PATH.")
    with local_stack(tmp_path_factory.mktemp("stack")) as running:
        yield running
        send_pending_records()


@pytest.fixture(scope="session")
def server(stack):
    return stack.settings["PREFECT_API_URL"]


@pytest.fixture
def api(server):
    """The URL of the suite's Prefect server, which flows in this process then use."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server}):
        yield server


@pytest.fixture(scope="session")
def cluster(stack):
    """A `dask scheduler` and two `dask worker`s."""
    from distributed import Client

    address = stack.settings["SCHEDULER"]
    with Client(address, set_as_default=False) as client:
        yield SimpleNamespace(scheduler_address=address, client=client)


@pytest.fixture
def on_dask(api, cluster):
    """Gives a flow the suite's cluster."""
    from prefect_dask import DaskTaskRunner

    runner = DaskTaskRunner(address=cluster.scheduler_address)
    return lambda flow: flow.with_options(task_runner=runner)


@pytest.fixture
def bucket(stack, monkeypatch):
    """A new place on the S3 server, whose keys are then in the environment."""
    for name, value in stack.settings.items():
        if name.startswith("AWS_"):
            monkeypatch.setenv(name, value)
    return f"s3://waves/{uuid4()}"


@pytest.fixture
def meddle(cluster, tmp_path_factory):
    """Installs a `Meddler` on the workers for the length of a test."""
    meddler = Meddler(tmp_path_factory.mktemp("meddler"))

    def install(action, block):
        meddler.action, meddler.block = action, block
        cluster.client.register_plugin(meddler, name="meddler")
        return meddler

    yield install
    meddler.release()
    cluster.client.wait_for_workers(2)
    with suppress(ValueError):  # a test that failed before it installed one
        cluster.client.unregister_worker_plugin("meddler")
