"""A small deployment on a buoy's files, and ways to run its slots and see what they sent."""

from datetime import UTC, datetime
from uuid import uuid4

from prefect import flow, get_client
from prefect.flow_engine import run_flow
from prefect.states import Scheduled

from tests.support import buoy_density, file_recipe, saved, write_buoy
from tests.waveflows.meddling import events_of
from waveflows import schedules
from waveflows.schedule_file import read_schedule_file
from waveflows.serving.journal import read_runs

NOON = datetime(2020, 1, 2, 12, tzinfo=UTC)


def configured(folder, dask=None, heights=(1, 3), **changes):
    """A config whose recipe names no record of its file. Records are hourly from 00:40."""
    path = write_buoy(folder, [buoy_density(hs) for hs in heights])
    content = file_recipe(path.name, name="chain", amplitudes="fixed")
    del content["sea"]["systems"][0]["spectrum"]["record"]
    saved(content, folder)
    keys = {"name": folder.name, "recipe": "recipe.yaml", "store": "out/{time}.zarr"}
    keys |= {"cron": "0 0 1 1 *", "scheduler": dask and dask.scheduler_address} | changes
    return saved({"deployments": [keys]}, folder, "serve.yaml")


def deploy(config, pool=None):
    (section,) = read_schedule_file(config).deployments
    return schedules.as_deployment(config, section).apply(work_pool_name=pool)


def create_run(config, slot, pool=None):
    """The id of the run for a slot, which is created if there is none."""
    with get_client(sync_client=True) as client:
        return client.create_flow_run_from_deployment(
            deploy(config, pool),
            state=Scheduled(scheduled_time=slot),
            idempotency_key=f"{config} {slot}",
        ).id


def run_due(config, slot, pool=None):
    """Runs a slot in this process. The same slot again is a retry of the same flow run."""
    run = create_run(config, slot, pool)
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(run, Scheduled(), force=True)
        record = client.read_flow_run(run)
    return run_flow(schedules.scheduled, flow_run=record, parameters=record.parameters)


def kinds_of(api, url):
    return [event["event"].rpartition(".")[2] for event in events_of(api, url)]


@flow
def downstream(url: str, cause: str = ""):
    """Never served: its runs are only counted."""


def triggered(trigger):
    """Deploys a flow with a trigger, and gives a function that lists the parameters of its runs."""
    deployment = downstream.to_deployment(str(uuid4()), triggers=[trigger]).apply()

    def parameters():
        with get_client(sync_client=True) as client:
            runs = read_runs(client, deployment_id={"any_": [deployment]})
        return [run.parameters for run in runs]

    return parameters
