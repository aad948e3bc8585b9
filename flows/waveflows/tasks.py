"""What runs on workers. Each task takes a URL and some numbers, and may safely run twice."""

from functools import partial

from prefect import task
from prefect.cache_policies import NO_CACHE

from wavestore.blocks import read_block, write_block
from wavestore.ensemble import Ensemble, open_ensemble
from wavestore.factors import write_band
from wavetasks.validation.findings import Findings
from wavetasks.validation.survey import survey


class Batch:
    """Bands, blocks or units of one store. Not a dataclass, whose items Prefect would walk."""

    def __init__(self, ensemble: Ensemble, items: list[int]) -> None:
        self.url, self.recipe_hash = ensemble.location.url, ensemble.attributes["recipe_hash"]
        self.items = items

    def open(self) -> Ensemble:
        ensemble = open_ensemble(self.url)
        if ensemble.attributes["recipe_hash"] != self.recipe_hash:
            raise RuntimeError(f"{self.url} was replaced during this run")
        return ensemble


@task(name="factor bands", cache_policy=NO_CACHE, persist_result=False)
def factor_bands(batch: Batch) -> None:
    ensemble = batch.open()
    for band in batch.items:
        write_band(ensemble, band)


@task(name="realize blocks", cache_policy=NO_CACHE, persist_result=False)
def realize_blocks(batch: Batch) -> None:
    ensemble = batch.open()
    for block in batch.items:
        write_block(ensemble, block)


@task(name="survey blocks", cache_policy=NO_CACHE, persist_result=False)
def survey_units(batch: Batch) -> Findings:
    ensemble = batch.open()
    return survey(ensemble.job, ensemble.layout, batch.items, partial(read_block, ensemble))
