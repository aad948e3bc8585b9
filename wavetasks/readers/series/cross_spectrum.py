"""Estimate the cross-spectral matrix of measured records by Welch's method."""

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.estimators.record_spectrum import stretches
from wavetasks.estimators.welch import Welch
from wavetasks.readers.series.records import Records
from wavetasks.spectra.cross_spectrum import CrossSpectrum

_MIN_SEGMENT_SAMPLES = 16
# The default segment is halved from this length until there are enough segments, and they cover
# enough of the samples that lie outside gaps.
_MAX_DEFAULT_SEGMENT_SAMPLES = 4096
_ENOUGH_SEGMENTS = 24
_ENOUGH_COVERAGE = 0.8
# With fewer segments than this for each channel, a note warns of biased coherences.
_ENOUGH_SEGMENTS_PER_CHANNEL = 4


def estimate_cross_spectrum(records: Records, segment_seconds: float | None) -> CrossSpectrum:
    """Return the one-sided cross-spectral density of all channels, per Hz.

    Each channel's mean is removed. No segment includes a time at which any channel has a gap.

    Args:
        records: The channels.
        segment_seconds: The length of a segment, or None to choose it from the record.

    Raises:
        InputError: No stretch between gaps is as long as a segment.
    """
    complete = np.asarray(np.isfinite(records.values).all(axis=1))
    welch = Welch(_segment_samples(records, segment_seconds), records.step)
    values = _remove_mean(records.values, complete)
    n_channels = values.shape[1]
    total = np.zeros((len(welch.freq), n_channels, n_channels), complex)
    n_segments = 0
    n_used = 0
    for stretch in stretches(values, welch.segment):
        samples = values[stretch]
        segments_in_stretch = welch.segments(len(samples))
        total += segments_in_stretch * welch.matrix(samples.T)
        n_segments += segments_in_stretch
        n_used += len(samples)
    total[[0, -1]] *= 2  # The outer bins are half as wide as the others.
    csd: Array = total / (n_segments * welch.bin_width)
    notes = _quality_notes(records, complete, n_used, n_segments)
    return CrossSpectrum(welch.freq, csd, records.names, records.units, notes)


def _quality_notes(records: Records, complete: Array, n_used: int, n_segments: int) -> list[str]:
    """Return sentences that tell the user of skipped gaps and of too few segments."""
    n_times, n_channels = records.values.shape
    notes = []
    if n_used < n_times:
        notes.append(
            f"{records.path.name} lacks a value at {(~complete).sum():,} of {n_times:,} times. "
            f"These gaps are skipped; the estimate rests on {n_used / n_times:.0%} of the record."
        )
    if n_segments < _ENOUGH_SEGMENTS_PER_CHANNEL * n_channels:
        notes.append(
            f"{n_segments} segments are few for {n_channels} channels, so coherences come out too "
            "high. Give longer records, or a shorter joint.segment."
        )
    return notes


def _remove_mean(values: Floats, complete: Array) -> Floats:
    """Return each channel less its mean over the times at which no channel has a gap."""
    # The first value is subtracted first, so that a constant channel becomes exactly zero.
    values = values - values[complete][0]
    return np.asarray(values - values[complete].mean(axis=0))


def _segment_samples(records: Records, segment_seconds: float | None) -> int:
    """Return the even number of samples in a segment, which must fit between the gaps."""
    lengths = np.array([stretch.stop - stretch.start for stretch in stretches(records.values)])
    if segment_seconds:
        segment = max(_MIN_SEGMENT_SAMPLES, 2 * round(segment_seconds / records.step / 2))
    else:
        segment = _MAX_DEFAULT_SEGMENT_SAMPLES
        while segment > _MIN_SEGMENT_SAMPLES and not _gives_enough_segments(segment, lengths):
            segment //= 2
    longest = int(lengths.max(initial=0))
    if longest < segment:
        raise InputError(
            f"{records.path}: the longest stretch without a gap has {longest:,} samples, and a "
            f"segment takes {segment:,}. Give a longer record or a shorter joint.segment, or leave "
            "out a broken channel with joint.channels."
        )
    return segment


def _gives_enough_segments(segment: int, stretch_lengths: Array) -> bool:
    """Return whether half-overlapping segments of this length are many and cover the record."""
    counts = stretch_lengths[stretch_lengths >= segment] // (segment // 2) - 1
    n_covered = (counts + 1).sum() * segment // 2
    covers_enough = n_covered >= _ENOUGH_COVERAGE * stretch_lengths.sum()
    return bool(counts.sum() >= _ENOUGH_SEGMENTS and covers_enough)
