"""What `run`, `validate` and `serve` do. Whatever can be refused is, before a cluster starts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from waveflows import direct
from waveflows.cli import show
from waveflows.cli.bars import progress_bars
from waveflows.cli.engine import Engine
from waveflows.errors import ValidationFailed
from waveflows.schedule_file import read_schedule_file
from wavestore import lifecycle, outbox, status
from wavestore.drafts import DraftLocation
from wavestore.location import Location
from wavestore.opening import status_of
from wavestore.store import open_store
from wavetasks.planning.plan import Plan, make_plan
from wavetasks.readers.loading import load_ensemble


def run(
    recipe: Path, store: str, overrides: list[str], engine: Engine, *, overwrite: bool, extend: bool
) -> None:
    plan, location = make_plan(load_ensemble(recipe, overrides)), engine.locate(store)
    resumed = lifecycle.check_target(location, plan, overwrite=overwrite, extend=extend)
    if resumed:
        plan = Plan(plan.ensemble, resumed.layout)
    show.headline(plan)
    show.warnings(plan)
    if resumed and not resumed.needs_work:
        if not engine.direct and not outbox.is_delivered(location) and engine.has_server():
            with engine.running("produce", None) as produce:
                produce(str(recipe.absolute()), location.url, overrides=overrides)
        show.line(f"Already published: {store}")
        return
    if resumed:
        show.resumption(status_of(resumed), extending=resumed.is_draft)
    with _showing_progress_and_result(store, resumed.location if resumed else location, engine):
        if engine.direct:
            direct.run_plan(plan, location, overwrite=overwrite, extend=extend)
        else:
            with engine.running("produce", plan) as produce:
                path = str(recipe.absolute())
                produce(path, location.url, overwrite=overwrite, extend=extend, overrides=overrides)


def validate(store: str, engine: Engine) -> None:
    opened = open_store(engine.locate(store))
    lifecycle.check_finished(opened)
    show.headline(opened.plan)
    with _showing_progress_and_result(store, opened.location, engine):
        if engine.direct:
            direct.validate_store(opened)
        else:
            with engine.running("validate", opened.plan) as flow:
                flow(opened.location.url)


def serve(config: Path, engine: Engine) -> None:
    file = read_schedule_file(config)
    engine.require_server("schedules are kept by a Prefect server")

    # Saves 2 s of start-up for the commands that need no Prefect.
    from waveflows.schedules import check_deployment
    from waveflows.serving import service

    for entry in file.deployments:
        check_deployment(entry)
    for entry in file.deployments:
        when = (
            f"at '{entry.cron}' ({entry.timezone})" if entry.cron else f"every {entry.interval:,} s"
        )
        show.line(f"Serving {entry.name}: {entry.store} {when}.")
    service.serve(config, file)


@contextmanager
def _showing_progress_and_result(store: str, location: Location, engine: Engine) -> Iterator[None]:
    """Show progress during the body, and the checks after it, whether they pass or fail."""
    started, failure = time.monotonic(), None
    try:
        with progress_bars(shown=engine.direct or not engine.verbose):
            yield
    except ValidationFailed as error:
        failure = error
    state = status(location)
    if failure and isinstance(location, DraftLocation) and "extension" in state:
        show.failed_extension(store, state["extension"], location.stored_key(lifecycle.REPORT))
    else:
        show.conclusion(store, state, time.monotonic() - started)
    if failure:
        raise failure
