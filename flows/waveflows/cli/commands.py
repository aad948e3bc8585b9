"""The commands that run a flow. Whatever can be refused is refused before a cluster starts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from waveflows.cli import show
from waveflows.cli.engine import Engine
from waveflows.errors import ValidationFailed
from waveflows.schedule_file import read_schedule_file
from wavestore import lifecycle, outbox, status
from wavestore.location import Location
from wavestore.store import open_store
from wavetasks.ensemble.model import load_ensemble
from wavetasks.planning.plan import Plan, make_plan


def run(recipe: Path, store: str, overrides: list[str], overwrite: bool, engine: Engine) -> None:
    plan, location = make_plan(load_ensemble(recipe, overrides)), engine.locate(store)
    resumed = lifecycle.check_target(location, plan, overwrite=overwrite)
    show.headline(plan)
    show.warnings(plan)
    if resumed and not resumed.needs_work:
        if not outbox.is_delivered(location) and engine.has_server():
            with engine.running("produce", None) as produce:
                produce(str(recipe.absolute()), location.url, overrides=overrides)
        show.line(f"Already published: {store}")
        return
    if resumed:
        state = status(location)
        show.line(
            f"Resuming with {state['blocks_done']:,} of {state['blocks_total']:,} blocks done."
        )
    with _concluding(store, location), engine.running("produce", plan) as produce:
        produce(str(recipe.absolute()), location.url, overwrite=overwrite, overrides=overrides)


def validate(store: str, engine: Engine) -> None:
    opened = open_store(engine.locate(store))
    lifecycle.check_finished(opened)
    plan = Plan(opened.ensemble, opened.layout)
    show.headline(plan)
    with _concluding(store, opened.location), engine.running("validate", plan) as flow:
        flow(opened.location.url)


def serve(config: Path, engine: Engine) -> None:
    keys = read_schedule_file(config)
    engine.require_server("schedules are kept by a Prefect server")
    import prefect

    from waveflows.schedules import as_deployment, check_deployment

    for each in keys.deployments:
        check_deployment(each)
    for each in keys.deployments:
        when = f"at '{each.cron}' ({each.timezone})" if each.cron else f"every {each.interval:,} s"
        show.line(f"Serving {each.name}: {each.store} {when}.")
    deployments = [as_deployment(config, each) for each in keys.deployments]
    prefect.serve(*deployments, limit=keys.limit, print_starting_message=False)


@contextmanager
def _concluding(store: str, location: Location) -> Iterator[None]:
    started, failure = time.monotonic(), None
    try:
        yield
    except ValidationFailed as error:
        failure = error
    show.conclusion(store, status(location), time.monotonic() - started)
    if failure:
        raise failure
