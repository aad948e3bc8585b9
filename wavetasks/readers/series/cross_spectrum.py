"""The cross-spectral matrix of measured records, by Welch's method."""

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.estimators.record_spectrum import stretches
from wavetasks.estimators.welch import Welch
from wavetasks.readers.series.records import Records
from wavetasks.spectra.cross_spectrum import CrossSpectrum

_SHORTEST, _LONGEST = 16, 4096  # samples in a segment
_SEGMENTS = 24


def estimate_matrix(records: Records, seconds: float | None) -> CrossSpectrum:
    """Each channel's mean is removed. No segment holds a gap of any channel."""
    whole = np.asarray(np.isfinite(records.values).all(axis=1))
    welch = _welch(
        records, np.array([s.stop - s.start for s in stretches(records.values)]), seconds
    )
    values = _without_mean(records.values, whole)
    size = values.shape[1]
    total, count, used = np.zeros((len(welch.freq), size, size), complex), 0, 0
    for stretch in stretches(values, welch.segment):
        segments = welch.segments(len(values[stretch]))
        total += segments * welch.matrix(values[stretch].T)
        count, used = count + segments, used + len(values[stretch])
    # The outer bins are half as wide as the others.
    total[[0, -1]] *= 2
    notes = []
    if used < len(whole):
        notes.append(
            f"{records.path.name} lacks a value at {(~whole).sum():,} of {len(whole):,} times. "
            f"These gaps are skipped; the estimate rests on {used / len(whole):.0%} of the record."
        )
    if count < 4 * size:
        notes.append(
            f"{count} segments are few for {size} channels, so coherences come out too high. "
            "Give longer records, or a shorter joint.segment."
        )
    csd: Array = total / (count * welch.bin_width)
    return CrossSpectrum(welch.freq, csd, records.names, records.units, notes)


def _without_mean(values: Floats, whole: Array) -> Floats:
    # The first value goes first, so that a constant channel becomes exactly zero.
    values = values - values[whole][0]
    return np.asarray(values - values[whole].mean(axis=0))


def _welch(records: Records, lengths: Array, seconds: float | None) -> Welch:
    """By default, the longest segments that are many and use most of the record."""

    def will_do(segment: int) -> bool:
        counts = lengths[lengths >= segment] // (segment // 2) - 1
        covered = (counts + 1).sum() * segment // 2
        return bool(counts.sum() >= _SEGMENTS and covered >= 0.8 * lengths.sum())

    segment = _LONGEST
    while segment > _SHORTEST and not will_do(segment):
        segment //= 2
    if seconds:
        segment = max(_SHORTEST, 2 * round(seconds / records.step / 2))
    if (longest := int(lengths.max(initial=0))) < segment:
        raise InputError(
            f"{records.path}: the longest stretch without a gap has {longest:,} samples, and a "
            f"segment takes {segment:,}. Give a longer record or a shorter joint.segment, or leave "
            "out a broken channel with joint.channels."
        )
    return Welch(segment, records.step)
