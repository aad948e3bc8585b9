"""Members must be independent: no copies, and no shared phases."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import xxhash
from scipy import fft

from wavetasks.arrays import Array, Ints
from wavetasks.estimators.welch import hann
from wavetasks.spectra.case import JointCase
from wavetasks.validation.checks.model import Check, Digests, Signatures
from wavetasks.validation.limits import (
    INFINITE_STRAIN,
    Expectation,
    Outcome,
    TailBound,
    bounded,
    skipped,
)
from wavetasks.validation.sample import BlockValues, Sample
from wavetasks.validation.theory.constants import ENERGETIC

_NAME = "independence"
_FEWEST_VALUES = 8  # fewer could be equal by chance
SIGNED_MEMBERS = 2048  # pairs grow as the square; beyond these members only copies are sought
_FEWEST_PHASES, _MOST_PHASES = 32, 256
_BIN_SPACING = 4  # the Hann window's leakage is negligible at this distance
_PHASE_STEPS = 256  # in a turn, so that a phase is one byte
_MARGIN = 1.1  # for the leakage that remains


def _digests(sample: Sample, values: BlockValues) -> Iterator[Digests]:
    """Yield a digest of each member's values. Equal digests mean equal values in the same place."""
    # Conditioned members are meant to agree in places.
    if values.layer != sample.ensemble.layers[0] or sample.ensemble.condition:
        return
    rows = []
    if values.stored[0].size >= _FEWEST_VALUES:
        place = xxhash.xxh3_64_intdigest(str(values.region.window).encode())
        for member, stored in zip(values.region.member, values.stored, strict=True):
            digest = xxhash.xxh3_64_intdigest(np.ascontiguousarray(stored).data, place)
            rows.append((digest, sample.case.index, member))
    yield Digests(np.array(rows, np.uint64).reshape(-1, 3))


def _signatures(sample: Sample) -> Iterator[Signatures]:
    """Yield each member's phases at its first probe, at frequencies that share no leakage."""
    members = [member for member in sample.region.member if member < SIGNED_MEMBERS]
    is_first_record = sample.group == 0 and sample.region.time.start == 0
    if not (members and is_first_record and sample.delivery.shared_frequencies):
        return
    case, samples = sample.case, len(sample.region.time)
    if isinstance(case, JointCase):
        joint = case.cross_spectrum
        energy = joint.weights(case.lattice.edges) @ joint.density[:, 0]
    else:
        energy = case.energy
    by_bin = np.bincount(
        np.rint(case.lattice.freq * samples * case.lattice.step).astype(int), energy
    )
    bins: Ints = np.arange(_BIN_SPACING, min(len(by_bin), samples // 2 - 3), _BIN_SPACING)
    bins = bins[by_bin[bins] >= ENERGETIC * by_bin.max()]
    if len(bins) < _FEWEST_PHASES:
        return
    bins = bins[np.unique(np.linspace(0, len(bins) - 1, _MOST_PHASES).astype(int))]
    spectra = fft.rfft(sample.series[: len(members), 0] * hann(samples).astype(np.float32))
    steps = np.rint(np.angle(spectra[:, bins]) * (_PHASE_STEPS / (2 * np.pi))).astype(int)
    yield Signatures(dict(zip(members, (steps % _PHASE_STEPS).astype(np.uint8), strict=True)))


def judge_digests(rows: Array) -> Outcome:
    """Return whether any member repeats another, from the `Digests` of the whole ensemble."""
    if len(np.unique(rows[:, 1:], axis=0)) < 2:
        return skipped(_NAME, "it takes two members of eight values or more")
    rows = rows[np.lexsort(rows.T[::-1])]
    repeats = np.flatnonzero(rows[1:, 0] == rows[:-1, 0])
    if not len(repeats):
        return Outcome(_NAME, "passed", "no member repeats another")
    (_, case, member), (_, copy_case, copy_member) = rows[repeats[0] : repeats[0] + 2]
    copy = f"member {copy_member}"
    if copy_case != case:
        copy += f" of case {copy_case}"
    detail = f"{copy} repeats values of member {member} of case {case}"
    return Outcome(_NAME, "failed", detail, strain=INFINITE_STRAIN)


def judge_signatures(by_member: Mapping[int, Array], neg_log_alpha: float) -> Iterator[Outcome]:
    """Look for copies that were scaled or disturbed, and for a part that all members share.

    Each statistic is a mean of terms whose tails are at most exponential.
    """
    members = sorted(by_member)
    if len(members) < 2:
        return
    phases = np.array([by_member[member] for member in members]) * (2 * np.pi / _PHASE_STEPS)
    phasors, count = np.exp(1j * phases).astype(np.complex64), phases.shape[1]

    likeness = np.triu(np.abs(phasors @ phasors.conj().T) / count, 1)
    a, b = np.unravel_index(likeness.argmax(), likeness.shape)
    pairs = math.comb(len(members), 2)
    limit = min(1.0, _MARGIN * math.sqrt((neg_log_alpha + math.log(2 * pairs)) / count))
    detail = f"likeness of the closest members, {members[a]} and {members[b]}; 1 for a copy"
    yield replace(bounded(_NAME, detail, min(1.0, float(likeness[a, b])), limit), weak=limit >= 1)

    shared = (np.abs(phasors.sum(axis=0, dtype=complex)) ** 2).mean(keepdims=True) / len(members)
    label, one = "variance that all members share, over what chance gives", np.ones(1)
    tail = TailBound(_MARGIN * one, one)
    expectation = Expectation(_NAME, [label], "", one, tail, np.zeros(1), positive=True)
    yield expectation.judge(shared, count, neg_log_alpha + math.log(2))


CHECK = Check(lambda sample: sample.is_random, (_NAME,), _signatures, _digests)
