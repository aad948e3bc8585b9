import pytest

from tests.servers import prefect_server
from waveflows.cli.engine import send_pending_records


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with prefect_server(tmp_path_factory.mktemp("prefect")) as url:
        yield url
        send_pending_records()


@pytest.fixture
def api(server):
    """The URL of the suite's Prefect server, which flows in this process then use."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server}):
        yield server


@pytest.fixture(scope="session")
def cluster():
    from distributed import LocalCluster

    from waveflows.cluster import local_cluster_options

    with LocalCluster(**local_cluster_options(2)) as local:
        yield local


@pytest.fixture
def on_dask(api, cluster):
    """Gives a flow the suite's cluster."""
    from prefect_dask import DaskTaskRunner

    runner = DaskTaskRunner(address=cluster.scheduler_address)
    return lambda flow: flow.with_options(task_runner=runner)
