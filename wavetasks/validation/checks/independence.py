"""Members must be independent: no copies, and no shared phases."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import xxhash
from scipy import fft

from wavetasks.arrays import Array, Floats, Ints
from wavetasks.estimators.welch import hann
from wavetasks.numerics.indexing import Region
from wavetasks.validation.limits import Expectation, Outcome, TailBound, skipped
from wavetasks.validation.sample import Sample

NAME = "independence"

SIGNED_MEMBERS = 2048  # pairs grow as the square; beyond these members only copies are sought
_FEWEST_PHASES, _MOST_PHASES = 32, 256
_FEWEST_VALUES = 8  # fewer could be equal by chance


def digests(case: int, block: Region, values: Floats) -> Array:
    """Rows of (digest, case, member) for a block of (member, time, y, x). Equal digests mean
    equal values in the same place."""
    place = xxhash.xxh3_64_intdigest(str(block.window).encode())
    members = zip(block.member, values, strict=True) if values[0].size >= _FEWEST_VALUES else ()
    rows = [
        (xxhash.xxh3_64_intdigest(np.ascontiguousarray(field).data, place), case, member)
        for member, field in members
    ]
    return np.array(rows, np.uint64).reshape(-1, 3)


def signatures(sample: Sample) -> dict[int, Array]:
    """For each member, phases in 256ths of a turn at frequencies that share no leakage."""
    if sample.ensemble.recipe.moving or sample.ensemble.recipe.method.kind == "harmonics":
        return {}  # each member has frequencies of its own, with only leakage between them
    lattice, samples = sample.case.lattice, len(sample.region.time)
    members = [member for member in sample.region.member if member < SIGNED_MEMBERS]
    nearest = np.rint(lattice.freq * samples * lattice.step).astype(int)
    joint = sample.case.joint
    own = joint.weights(lattice.edges) @ joint.density[:, 0] if joint else sample.case.energy
    energy = np.bincount(nearest, own)
    bins: Ints = np.arange(4, min(len(energy), samples // 2 - 3), 4)
    bins = bins[energy[bins] >= 1e-3 * energy.max()]
    if len(bins) < _FEWEST_PHASES or not members:
        return {}
    bins = bins[np.unique(np.linspace(0, len(bins) - 1, _MOST_PHASES).astype(int))]
    spectra = fft.rfft(sample.series[: len(members), 0] * hann(samples).astype(np.float32))
    steps = np.rint(np.angle(spectra[:, bins]) * (128 / np.pi)).astype(int) % 256
    return dict(zip(members, steps.astype(np.uint8), strict=True))


def copies_check(rows: Array) -> Outcome:
    if len(np.unique(rows[:, 1:], axis=0)) < 2:
        return skipped(NAME, "it takes two members of eight values or more")
    rows = rows[np.lexsort(rows.T[::-1])]
    if len(repeats := np.flatnonzero(rows[1:, 0] == rows[:-1, 0])):
        (_, case, member), (_, other_case, other) = rows[repeats[0] : repeats[0] + 2]
        copy = f"member {other}" + (f" of case {other_case}" if other_case != case else "")
        detail = f"{copy} repeats values of member {member} of case {case}"
        return Outcome(NAME, "failed", detail, strain=1e100)
    return Outcome(NAME, "passed", "no member repeats another")


def phase_checks(by_member: Mapping[int, Array], neg_log_alpha: float) -> Iterator[Outcome]:
    """Finds copies that were scaled or disturbed, and a part that all members share."""
    members = sorted(by_member)
    if len(members) < 2:
        return
    turns = np.array([by_member[member] for member in members]) * (np.pi / 128)
    phasors, count = np.exp(1j * turns).astype(np.complex64), turns.shape[1]
    # Each statistic is a mean of terms with mean 1 whose tails are at most exponential.
    alike = np.triu(np.abs(phasors @ phasors.conj().T) / count, 1)
    a, b = np.unravel_index(alike.argmax(), alike.shape)
    pairs = math.comb(len(members), 2)
    limit = min(1.0, 1.1 * math.sqrt((neg_log_alpha + math.log(2 * pairs)) / count))
    value = min(1.0, float(alike[a, b]))
    yield Outcome(
        NAME,
        "passed" if value <= limit else "failed",
        f"likeness of members {members[a]} and {members[b]}, the closest pair",
        value,
        None,
        0.0,
        limit,
        strain=value / limit,
    )
    shared = (np.abs(phasors.sum(axis=0, dtype=complex)) ** 2).mean(keepdims=True) / len(members)
    one = np.ones(1)
    label = "power of the members' mean, over that of chance"
    scatter = TailBound(1.1 * one, one)
    yield Expectation(NAME, [label], "", one, scatter, 0 * one, True).judge(
        shared, count, neg_log_alpha + math.log(2)
    )
