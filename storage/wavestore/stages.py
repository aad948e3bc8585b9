"""The stages of a run, in order. The Prefect flows and the direct runner both follow this list.

A stage has numbered items, which any process can work on in any order, and any number of times.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from wavestore.blocks import missing_blocks, read_block, write_missing_blocks
from wavestore.checkpoints import StoredCheckpoints
from wavestore.factors import missing_bands, read_bands, write_band
from wavestore.store import Store
from wavetasks.planning.layout import CASE, Layout
from wavetasks.planning.plan import Plan
from wavetasks.planning.units import Units
from wavetasks.validation.findings import Findings
from wavetasks.validation.survey import survey


@dataclass(frozen=True)
class Stage:
    """One kind of work that can be spread over workers."""

    name: str  # in progress bars and in the plan
    task_name: str  # in Prefect
    count: Callable[[Layout], int]  # of all items
    seconds: Callable[[Plan], float]  # estimated, for one item
    pending: Callable[[Store], list[int]]  # the items that a run must do now
    work: Callable[[Store, list[int]], Findings | None]


def _pending_bands(store: Store) -> list[int]:
    return missing_bands(store) if missing_blocks(store) else []


def _write_bands(store: Store, bands: list[int]) -> None:
    for band in bands:
        write_band(store, band)


def _pending_chains(store: Store) -> list[int]:
    return sorted({block // store.layout.chain_length for block in missing_blocks(store)})


def _write_chains(store: Store, chains: list[int]) -> None:
    length = store.layout.chain_length
    write_missing_blocks(store, (chain * length + n for chain in chains for n in range(length)))


def _survey_units(store: Store, units: list[int]) -> Findings:
    read, factors = partial(read_block, store), partial(read_bands, store)
    return survey(store.ensemble, store.layout, units, read, factors, StoredCheckpoints(store))


FACTOR = Stage(
    "factor",
    "factor bands",
    count=lambda layout: layout.shape[CASE] * layout.bands,
    seconds=lambda plan: plan.band_seconds,
    pending=_pending_bands,
    work=_write_bands,
)
REALIZE = Stage(
    "realize",
    "realize blocks",
    count=lambda layout: layout.blocks // layout.chain_length,
    seconds=lambda plan: plan.block_seconds * plan.layout.chain_length,
    pending=_pending_chains,
    work=_write_chains,
)
VALIDATE = Stage(
    "validate",
    "survey blocks",
    count=lambda layout: len(Units(layout)),
    seconds=lambda plan: plan.survey_seconds / len(Units(plan.layout)),
    pending=lambda store: list(range(len(Units(store.layout)))),
    work=_survey_units,
)
STAGES = (FACTOR, REALIZE, VALIDATE)
