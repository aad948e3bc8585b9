"""What runs on workers. Each task takes a URL and some numbers, and may safely run twice."""

import socket
from functools import partial

from prefect import task
from prefect.cache_policies import NO_CACHE

from waveflows.cluster.allocator import keep_freed_buffers
from waveflows.cluster.preflight import UNSEEN, version_fault
from waveflows.credentials import locate_with
from wavestore.blocks import read_block
from wavestore.factors import write_band
from wavestore.lifecycle import replaced
from wavestore.store import Store, find_store, remembered
from wavestore.work import write_missing_blocks
from wavetasks import InputError
from wavetasks.validation.findings import Findings
from wavetasks.validation.survey import survey
from wavetasks.version import __version__


class Batch:
    """Bands, blocks or units of one store. Not a dataclass, whose items Prefect would walk."""

    def __init__(self, opened: Store, items: list[int], credentials: str | None) -> None:
        self.url, self.recipe_hash = opened.location.url, opened.attributes["recipe_hash"]
        self.items, self.credentials, self.version = items, credentials, __version__

    def open(self) -> Store:
        """Checks again what the flow asked of its workers, for those that joined later."""
        keep_freed_buffers()
        worker = f"a worker on {socket.gethostname()}"
        if fault := version_fault(__version__, self.version):
            raise InputError(f"{worker} {fault}")
        location = locate_with(self.url, self.credentials)
        found = find_store(location)
        if found is None:
            remedy = UNSEEN if location.folder else "Give it the same endpoint as the flow has."
            raise InputError(f"{worker} sees no store at {self.url}. {remedy}")
        if found.attributes["recipe_hash"] != self.recipe_hash:
            raise replaced(location)
        return remembered(found)


@task(name="factor bands", cache_policy=NO_CACHE, persist_result=False)
def factor_bands(batch: Batch) -> None:
    opened = batch.open()
    for band in batch.items:
        write_band(opened, band)


@task(name="realize blocks", cache_policy=NO_CACHE, persist_result=False)
def realize_blocks(batch: Batch) -> None:
    write_missing_blocks(batch.open(), batch.items)


@task(name="survey blocks", cache_policy=NO_CACHE, persist_result=False)
def survey_units(batch: Batch) -> Findings:
    opened = batch.open()
    return survey(opened.ensemble, opened.layout, batch.items, partial(read_block, opened))
