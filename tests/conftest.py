"""Settings that keep every test on loopback. They must be in place before Prefect is imported."""

import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

_HOME = tempfile.mkdtemp(prefix="wavetasks-tests-")
_FOREIGN = ("PREFECT_", "DASK_", "AWS_", "AZURE_", "GOOGLE_")
for name in [name for name in os.environ if name.startswith(_FOREIGN)]:
    del os.environ[name]
os.environ.update(
    PREFECT_HOME=_HOME,
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    AWS_EC2_METADATA_DISABLED="true",
    AWS_METADATA_ENDPOINT="http://127.0.0.1:1",
    AWS_SHARED_CREDENTIALS_FILE=f"{_HOME}/none",
    AWS_CONFIG_FILE=f"{_HOME}/none",
    OMP_NUM_THREADS="1",
    OPENBLAS_NUM_THREADS="1",
    NO_PROXY="127.0.0.1",
    no_proxy="127.0.0.1",
)
# Started in the background, a shell ignores Ctrl-C, and so would the commands that tests stop.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests with servers share one stack, so they stay in one process and in order."""
    for item in items:
        if "stack" in item.fixturenames:
            item.add_marker(pytest.mark.servers)
        if item.get_closest_marker("servers"):
            item.add_marker(pytest.mark.xdist_group("servers"))


def pytest_unconfigure():
    shutil.rmtree(_HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("WAVETASKS_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("WAVETASKS_TEST_DATA names no folder of real files")
    return Path(folder)
