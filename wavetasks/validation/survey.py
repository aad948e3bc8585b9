"""Reading units of an ensemble, and reducing them to findings that can be merged."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.methods.model import NO_CHECKPOINTS, Checkpoints, FactorSource
from wavetasks.methods.registry import method_of
from wavetasks.methods.superposition import sum_layers
from wavetasks.numerics.indexing import Region
from wavetasks.planning.layout import Layout
from wavetasks.planning.units import Units
from wavetasks.validation.checks.model import Check
from wavetasks.validation.checks.registry import CHECKS, STATISTICS
from wavetasks.validation.evolution_curves import evolution_curves
from wavetasks.validation.findings import Findings
from wavetasks.validation.report_curves import is_shown, profile_curves, report_curves
from wavetasks.validation.sample import BlockValues, Sample

# Gives each layer of a block, as (case, member, time, y, x). It may raise `DamagedBlock`.
BlockReader = Callable[[int], Iterable[tuple[Layer, Array]]]

_LARGEST_VALUE = 1e15  # beyond it, sums of squares would overflow


class DamagedBlock(Exception):
    """A block that cannot be read as it was written. The message continues "the block ..."."""


def check_neg_log_alpha(ensemble: Ensemble, layout: Layout) -> float:
    """Return minus the log of the false-alarm rate that one check has in one case and group."""
    cases = len(ensemble.cases)
    if cases > 1:
        cases += 1  # for all of them pooled
    shares = len(STATISTICS) * cases * Units(layout).groups
    return math.log(shares / ensemble.recipe.validation.false_alarm_rate)


def survey(
    ensemble: Ensemble,
    layout: Layout,
    units: Iterable[int],
    read: BlockReader,
    factors: FactorSource,
    checkpoints: Checkpoints = NO_CHECKPOINTS,
) -> Findings:
    """Read some units, and run every check that applies to them."""
    findings = Findings(several_cases=len(ensemble.cases) > 1)
    neg_log_alpha = check_neg_log_alpha(ensemble, layout)
    for unit in units:
        cases = [ensemble.cases[index] for index in Units(layout).region(unit).case]
        samples = [
            Sample(ensemble, layout, unit, case, factors, checkpoints, neg_log_alpha)
            for case in cases
        ]
        complete = [_read(samples, block, read, findings) for block in Units(layout).blocks(unit)]
        if all(complete):
            for sample in samples:
                _examine(sample, findings)
        if Units(layout).hold_whole_cases:
            findings.close_cases(neg_log_alpha)
    return findings


def _checks_of(sample: Sample) -> list[Check]:
    return [check for check in CHECKS if check.applies(sample)]


def _read(samples: list[Sample], block: int, read: BlockReader, findings: Findings) -> bool:
    """Hand a block to the sample of each of its cases. Return whether all layers could be read."""
    ensemble, region = samples[0].ensemble, samples[0].layout.region(block)
    changes = _changes_by_condition(ensemble, region) if ensemble.condition else None
    findings.blocks += 1
    layers_read = 0
    try:
        for layer, stored in read(block):
            lowest, highest = _locate_ends(stored)
            layers_read += 1
            unconditioned = stored - next(changes) if changes else stored
            for case, sample in enumerate(samples):
                arrays = stored[case], unconditioned[case]
                values = BlockValues(block, region, layer, *arrays, lowest[case], highest[case])
                sample.take(values)
                for check in _checks_of(sample):
                    findings.add_evidence(sample, check.on_block(sample, values))
                if is_shown(sample):
                    findings.add_curves(sample, profile_curves(sample, values))
                    findings.add_curves(sample, evolution_curves(sample, values))
    except DamagedBlock as damage:
        findings.faults.setdefault(block, str(damage))
    return layers_read == len(ensemble.layers)


def _locate_ends(stored: Array) -> tuple[list[int], list[int]]:
    """Return the flat index of each case's lowest and highest value, which must be finite."""
    by_case = stored.reshape(len(stored), -1)
    ends = np.array([by_case.argmin(axis=1), by_case.argmax(axis=1)])  # both stop at a NaN
    if not (np.abs(by_case[np.arange(len(stored)), ends]) < _LARGEST_VALUE).all():
        raise DamagedBlock("has holes, or values that are not finite")
    return ends[0].tolist(), ends[1].tolist()


def _changes_by_condition(ensemble: Ensemble, region: Region) -> Iterator[Floats]:
    """Yield what the design condition added to each layer.

    A conditioned sea is not stationary, so this is taken away before any statistics.
    """
    waves_of = method_of(ensemble).delivers(ensemble).waves
    if waves_of is None:
        raise TypeError("only a list of waves can be conditioned")
    met = sum_layers(
        ensemble, region, lambda case: waves_of(case, region.member, ensemble.condition)
    )
    free = sum_layers(ensemble, region, lambda case: waves_of(case, region.member, None))
    for (_, with_condition), (_, without) in zip(met, free, strict=True):
        yield with_condition - without


def _examine(sample: Sample, findings: Findings) -> None:
    evidence = (item for check in _checks_of(sample) for item in check.on_sample(sample))
    findings.add_evidence(sample, evidence)
    if is_shown(sample):
        findings.add_curves(sample, report_curves(sample))
