"""The Prefect task of each stage. Each takes a URL and some numbers, and may safely run twice."""

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from waveflows.cluster.batch import Batch
from wavestore.stages import STAGES
from wavetasks.validation.findings import Findings

_BY_NAME = {stage.name: stage for stage in STAGES}


def run_batch(stage: str, batch: Batch) -> Findings | None:
    """Do one batch of a stage's work, on a worker."""
    return _BY_NAME[stage].work(batch.open(), batch.items)


TASKS: dict[str, Task[[str, Batch], Findings | None]] = {
    stage.name: task(name=stage.task_name, cache_policy=NO_CACHE, persist_result=False)(run_batch)
    for stage in STAGES
}
