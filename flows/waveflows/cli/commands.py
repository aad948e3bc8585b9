"""The commands that run a flow. Whatever can be refused is refused before a cluster starts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from waveflows.cli import show
from waveflows.cli.engine import Engine
from waveflows.errors import ValidationFailed
from wavestore import lifecycle, status
from wavestore.ensemble import open_ensemble
from wavestore.location import locate
from wavetasks.job import load_job
from wavetasks.planning.plan import Plan, make_plan


def run(recipe: Path, store: str, overrides: list[str], overwrite: bool, engine: Engine) -> None:
    plan, location = make_plan(load_job(recipe, overrides)), locate(store)
    resumed = lifecycle.check_target(location, plan, overwrite=overwrite)
    show.headline(plan)
    show.warnings(plan)
    if resumed and not resumed.needs_work:
        show.line(f"Already published: {store}")
        return
    if resumed:
        state = status(store)
        show.line(
            f"Resuming with {state['blocks_done']:,} of {state['blocks_total']:,} blocks done."
        )
    with _concluding(store), engine.running("produce", plan) as produce:
        produce(str(recipe.absolute()), location.url, overwrite=overwrite, overrides=overrides)


def validate(store: str, engine: Engine) -> None:
    ensemble = open_ensemble(store)
    lifecycle.check_finished(ensemble)
    plan = Plan(ensemble.job, ensemble.layout)
    show.headline(plan)
    with _concluding(store), engine.running("validate", plan) as flow:
        flow(ensemble.location.url)


@contextmanager
def _concluding(store: str) -> Iterator[None]:
    started, failure = time.monotonic(), None
    try:
        yield
    except ValidationFailed as error:
        failure = error
    show.conclusion(store, status(store), time.monotonic() - started)
    if failure:
        raise failure
