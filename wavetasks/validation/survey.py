"""Reads units of an ensemble and boils them down to findings that can be merged."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.estimators.curves import Curves
from wavetasks.planning.layout import Layout
from wavetasks.validation.checks import design_waves as conditioned
from wavetasks.validation.checks import direct_sums as other_fields
from wavetasks.validation.checks import independence, moments
from wavetasks.validation.checks import short_records as clips
from wavetasks.validation.checks.bispectrum import triad_checks
from wavetasks.validation.checks.channels import channel_checks
from wavetasks.validation.checks.responses import response_checks
from wavetasks.validation.checks.spectrum import spectral_checks
from wavetasks.validation.findings import CaseFindings, Findings, Place
from wavetasks.validation.limits import STATISTICAL_CHECKS, DamagedBlock, Outcome, Tally, skipped
from wavetasks.validation.probes import place_probes
from wavetasks.validation.report_curves import portrait, portrayed_cases
from wavetasks.validation.sample import Sample, Units

_WELCH_CHECKS = ("spectrum", "periods", "direction", "coherence", "bispectrum", "asymmetry")

Reader = Callable[[int], Iterable[tuple[Layer, Array]]]


def neg_log_alpha(ensemble: Ensemble, layout: Layout) -> float:
    """Minus the log of the false-alarm rate that one check has in one case and group.

    Several cases pooled count as one case more.
    """
    cases = len(ensemble.cases) + (len(ensemble.cases) > 1)
    parts = len(STATISTICAL_CHECKS) * cases * Units(layout).groups
    return math.log(parts / ensemble.recipe.validation.false_alarm_rate)


def survey(ensemble: Ensemble, layout: Layout, units: Iterable[int], read: Reader) -> Findings:
    findings, least = Findings(len(ensemble.cases) > 1), neg_log_alpha(ensemble, layout)
    for unit in units:
        for sample in _gather(ensemble, layout, unit, read, findings):
            _record(sample, Units(layout).group(unit), least, findings)
        if Units(layout).counts[1:3] == (1, 1):
            findings.close_cases(least)
    return findings


def _record(sample: Sample, group: int, least: float, findings: Findings) -> None:
    case, found, numbers = sample.case.index, CaseFindings(), Counter[str]()
    for result in _examine(sample, least):
        if isinstance(result, Tally):
            found.tallies[Place(group, result.theory.name, numbers[result.theory.name])] = result
            numbers[result.theory.name] += 1
        else:
            findings.add_outcome(result, case)
    if group == 0 and sample.case.variance and sample.region.time.start == 0:
        found.signatures = independence.signatures(sample)
    if group == 0 and case in portrayed_cases(len(sample.ensemble.cases)):
        findings.curves[case] = findings.curves.get(case, Curves()) + portrait(sample, least)
    findings.add_case(case, found)


def _gather(
    ensemble: Ensemble, layout: Layout, unit: int, read: Reader, findings: Findings
) -> list[Sample]:
    """Reads every block of a unit. If one has holes, the unit gives no samples."""
    blocks, region = Units(layout).blocks(unit), Units(layout).region(unit)
    cases = (ensemble.cases[index] for index in region.case)
    samples = [
        Sample(
            ensemble, case, region, place_probes(ensemble, case, region, layout.block[3:]), layout
        )
        for case in cases
    ]
    taken = 0
    for block in blocks:
        findings.blocks += 1
        part = layout.region(block)
        added = conditioned.changes(ensemble, part, layout) if ensemble.recipe.condition else None
        try:
            for layer, values in read(block):
                if not _finite(values):
                    raise DamagedBlock("has holes, or values that are not finite")
                taken += 1
                free = values - next(added) if added else values
                for sample, own, own_free in zip(samples, values, free, strict=True):
                    sample.take(part, layer, own, own_free)
                    if layer == ensemble.layers[0] and sample.case.variance:
                        _inspect(sample, layout, block, own, findings)
        except DamagedBlock as fault:
            findings.faults.setdefault(block, str(fault))
    return samples if taken == len(blocks) * len(ensemble.layers) else []


def _inspect(
    sample: Sample, layout: Layout, block: int, values: Floats, findings: Findings
) -> None:
    """What is judged of a block's elevation at once."""
    ensemble, case, part = sample.ensemble, sample.case, layout.region(block)
    if ensemble.recipe.condition:
        step = layout.steps.get("elevation", 0.0)
        for outcome in conditioned.condition_checks(ensemble, case, part, values, step):
            findings.add_outcome(outcome, case.index)
    else:
        # Conditioned members are meant to agree in places.
        findings.digests.append(independence.digests(case.index, part, values))
    if _has_flat_chunk(values, layout.chunk[1:]):
        findings.faults[block] = "has a chunk of zeros"


def _finite(values: Array) -> bool:
    """Also false of values so large that sums of their squares would overflow."""
    return bool(values.min() > -1e15 and values.max() < 1e15)


def _has_flat_chunk(values: Floats, chunk: tuple[int, ...]) -> bool:
    corners = values[tuple(slice(None, None, size) for size in chunk)]
    for corner in np.argwhere(corners == 0) * chunk:
        suspect = values[tuple(itertools.starmap(slice, zip(corner, corner + chunk, strict=True)))]
        if suspect.size > 2 and not suspect.any():
            return True
    return False


def _examine(sample: Sample, least: float) -> Iterator[Tally | Outcome]:
    ensemble = sample.ensemble
    if other_fields.directly_summed(ensemble):
        yield from other_fields.field_checks(sample)
    if sample.case.variance:
        yield from response_checks(sample)
    if ensemble.recipe.by_channel and sample.case.variance:
        yield from channel_checks(sample, least)
        return
    yield from moments.energy_check(sample, least)
    if sample.case.variance == 0:
        yield moments.hs_check(sample, moments.site_scatter(sample))
        for name in (*_WELCH_CHECKS, "skewness", "kurtosis", independence.NAME):
            yield skipped(name, "the water is flat")
    elif sample.welch and sample.triad_welch:
        yield from moments.record_checks(sample)
        yield from spectral_checks(sample, sample.welch)
        yield from triad_checks(sample, sample.triad_welch)
    else:
        yield from clips.clip_checks(sample)
        for name in _WELCH_CHECKS:
            yield skipped(
                name, "the record is too short for Welch; covariance and skewness stand in"
            )
