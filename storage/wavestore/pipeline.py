"""Running the stages on a store, and concluding it with a verdict and a report."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from wavestore import lifecycle
from wavestore.skeleton import skeleton_faults
from wavestore.stages import STAGES, Stage
from wavestore.store import Store
from wavetasks.validation.checks.recipe.check import judge_coordinates
from wavetasks.validation.findings import Findings
from wavetasks.validation.judgement import judge
from wavetasks.validation.limits import Outcome
from wavetasks.validation.verdict import Verdict

# Does a stage's work on some items, and returns what each batch of them gave, in their order.
Runner = Callable[[Stage, Store, list[int]], Iterable[Findings | None]]
Progress = Callable[[str, int, int], None]  # takes the stage's name, the items done and their total

_MAX_SERIAL_BATCHES = 100


def run_stages(
    store: Store, runner: Runner, stages: Sequence[Stage] = STAGES, *, report: bool = True
) -> tuple[Store, Verdict]:
    """Do the pending work of each stage. Return the store, published or failed, and its verdict."""
    findings: list[Findings] = []
    for stage in stages:
        if items := stage.pending(store):
            findings += filter(None, runner(stage, store, items))
    faults = skeleton_faults(store)
    # Damaged coordinates may not be readable, and fail the store anyway.
    coordinates = [] if faults else [_judge_coordinates(store)]
    verdict = judge(store.ensemble, store.layout, findings, faults, extra_outcomes=coordinates)
    if report:
        from wavestore.report import write_report  # Saves 0.4 s of start-up for each worker.

        write_report(store, verdict)
    return lifecycle.conclude(store, verdict), verdict


def _judge_coordinates(store: Store) -> Outcome:
    return judge_coordinates(store.recipe, lambda name, part: np.asarray(store.array(name)[part]))


def batches(items: list[int], count: int) -> list[list[int]]:
    """Cut items into `count` consecutive batches of nearly equal size."""
    edges = [len(items) * edge // count for edge in range(count + 1)]
    return [items[start:stop] for start, stop in itertools.pairwise(edges)]


def run_serially(
    stage: Stage, store: Store, items: list[int], progress: Progress = lambda *_: None
) -> Iterator[Findings | None]:
    """The runner that does all work in the calling thread."""
    done = 0
    progress(stage.name, done, len(items))
    for batch in batches(items, min(len(items), _MAX_SERIAL_BATCHES)):
        # As on a Dask worker, so that sums are taken in the same order.
        with threadpool_limits(1):
            result = stage.work(store, batch)
        done += len(batch)
        progress(stage.name, done, len(items))
        yield result
