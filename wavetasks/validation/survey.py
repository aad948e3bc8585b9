"""Reads units of an ensemble and boils them down to findings that can be merged."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.fields import Layer
from wavetasks.job import Job
from wavetasks.planning.layout import Layout
from wavetasks.validation import clips, independence, moments
from wavetasks.validation.limits import Outcome, Tally, skipped
from wavetasks.validation.probes import place_probes
from wavetasks.validation.sample import Sample, Units
from wavetasks.validation.spectral import spectral_checks

SPECTRAL_CHECKS = ("spectrum", "periods", "direction", "coherence")
# Each check has an equal part of the false-alarm rate. Only a clip has the covariance check.
STATISTICAL_CHECKS = (
    "hs",
    "every record",
    *SPECTRAL_CHECKS,
    "covariance",
    "skewness",
    "kurtosis",
    independence.NAME,
)


class DamagedBlock(Exception):
    """Raised by a reader. The message continues "the block ..."."""


Reader = Callable[[int], Iterable[tuple[Layer, Array]]]


class Place(NamedTuple):
    case: int
    group: int
    check: str
    first_label: str


@dataclass
class Findings:
    blocks: int = 0
    faults: dict[int, str] = field(default_factory=dict)  # by block
    tallies: dict[Place, Tally] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # the worst of each check
    digests: list[Array] = field(default_factory=list)
    signatures: dict[int, dict[int, Array]] = field(default_factory=dict)  # by case and member

    def add_tally(self, place: Place, tally: Tally) -> None:
        self.tallies[place] = self.tallies[place] + tally if place in self.tallies else tally

    def add_outcome(self, outcome: Outcome) -> None:
        both = [self.outcomes.get(outcome.name, outcome), outcome]
        self.outcomes[outcome.name] = max(both, key=lambda o: (o.status != "skipped", o.strain))

    def merge(self, other: "Findings") -> None:
        self.blocks += other.blocks
        self.faults |= other.faults
        self.digests += other.digests
        for place, tally in other.tallies.items():
            self.add_tally(place, tally)
        for outcome in other.outcomes.values():
            self.add_outcome(outcome)
        for case, by_member in other.signatures.items():
            self.signatures.setdefault(case, {}).update(by_member)


def rarity(job: Job, layout: Layout) -> float:
    """Minus the log of the false-alarm rate that one check has in one case and group."""
    parts = len(STATISTICAL_CHECKS) * len(job.cases) * Units(layout).groups
    return math.log(parts / job.recipe.validation.false_alarm_rate)


def survey(job: Job, layout: Layout, units: Iterable[int], read: Reader) -> Findings:
    findings = Findings()
    for unit in units:
        for sample in _gather(job, layout, unit, read, findings):
            group = Units(layout).group(unit)
            for result in _examine(sample, layout):
                if isinstance(result, Tally):
                    place = Place(
                        sample.case.index, group, result.theory.name, result.theory.labels[0]
                    )
                    findings.add_tally(place, result)
                else:
                    findings.add_outcome(result)
            if group == 0 and sample.case.variance:
                by_member = findings.signatures.setdefault(sample.case.index, {})
                by_member.update(independence.signatures(sample))
    return findings


def _gather(job: Job, layout: Layout, unit: int, read: Reader, findings: Findings) -> list[Sample]:
    """Reads every block of a unit. If one has holes, the unit gives no samples."""
    blocks, region = Units(layout).blocks(unit), Units(layout).region(unit)
    samples = [
        Sample(
            job,
            job.cases[index],
            region,
            place_probes(job, job.cases[index], region, layout.block[3:]),
        )
        for index in region.case
    ]
    taken = 0
    for block in blocks:
        findings.blocks += 1
        part = layout.region(block)
        try:
            for layer, values in read(block):
                if not _finite(values):
                    raise DamagedBlock("has holes, or values that are not finite")
                taken += 1
                for sample, own in zip(samples, values, strict=True):
                    sample.take(part, layer, own)
                    if layer == job.layers[0] and sample.case.variance:
                        findings.digests.append(independence.digests(sample.case.index, part, own))
                        if _has_flat_chunk(own, layout.chunk[1:]):
                            findings.faults[block] = "has a chunk of zeros"
        except DamagedBlock as fault:
            findings.faults.setdefault(block, str(fault))
    return samples if taken == len(blocks) * len(job.layers) else []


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


def _examine(sample: Sample, layout: Layout) -> Iterator[Tally | Outcome]:
    yield from moments.energy_check(sample, rarity(sample.job, layout))
    if sample.case.variance == 0:
        yield moments.hs_check(sample, moments.site_scatter(sample))
        for name in (*SPECTRAL_CHECKS, "skewness", "kurtosis", independence.NAME):
            yield skipped(name, "the water is flat")
    elif sample.welch:
        yield from moments.record_checks(sample)
        yield from spectral_checks(sample, sample.welch)
    else:
        yield from clips.clip_checks(sample)
        for name in SPECTRAL_CHECKS:
            yield skipped(name, "the record is too short for Welch; covariance stands in")
