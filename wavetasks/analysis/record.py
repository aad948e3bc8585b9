"""The analysis of a measured record: its channels, their coherence, and faults in the data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from wavetasks.analysis.channel import Channel
from wavetasks.analysis.identification import Identification, identify_channels
from wavetasks.analysis.prediction import Prediction, predict
from wavetasks.arrays import Ints
from wavetasks.ensemble.reading import Reading
from wavetasks.errors import InputError
from wavetasks.estimators.bispectrum import bicoherence
from wavetasks.estimators.curves import Curves, pair_curves
from wavetasks.estimators.record_spectrum import MAX_SLOW_SHARE, SLOW_BINS, runs, stretches
from wavetasks.estimators.spikes import find_spikes
from wavetasks.readers.series.records import Records
from wavetasks.text import counted

# All these values are chosen.
_MAX_ALL_PAIRS = 12  # with more channels than this, each is paired with the first alone
_MAX_LISTED = 100  # gaps or spikes whose times are listed
_MIN_SEGMENTS = 3  # for a coherence, since a single segment always gives 1


class ChannelPair(NamedTuple):
    """Two channels, and the sums of their cross-spectrum."""

    first: Channel
    second: Channel
    curves: Curves


@dataclass(frozen=True, eq=False)
class Gauge:
    """A channel, with the faults found in it and what theory predicts for it.

    Attributes:
        channel: The series, without its spikes if they were to be removed.
        gaps: The runs of samples that are missing from the file.
        spikes: The indices of the spikes.
        prediction: The second-order prediction, if a depth was given and the theory applies.
    """

    channel: Channel
    gaps: list[slice]
    spikes: Ints
    prediction: Prediction | None

    @property
    def missing(self) -> int:
        """The number of samples that are missing from the file."""
        return sum(gap.stop - gap.start for gap in self.gaps)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of `analyze`.

    Attributes:
        records: The file as it was read.
        gauges: The analysed channels.
        empty: The names of the channels that were left out because they hold no value.
        depth: The water depth in m, if one was given.
        despiked: Whether spikes were treated as gaps.
        reading: What the reader assumed of the file, and what it left out.
        identification: The transfer functions between two channels, if they were asked for.
    """

    records: Records
    gauges: list[Gauge]
    empty: list[str]
    depth: float | None
    despiked: bool
    reading: Reading | None = None
    identification: Identification | None = None

    def with_identification(self, source: str, response: str) -> "Analysis":
        """Return the analysis with the transfer functions between two of its channels."""
        channels = {gauge.channel.name: gauge.channel for gauge in self.gauges}
        names = [self.records.names[self.records.channel(name)] for name in (source, response)]
        for name in set(names).difference(channels):
            raise InputError(f"{name}: every sample is missing. Choose another channel.")
        return replace(self, identification=identify_channels(*map(channels.__getitem__, names)))

    @cached_property
    def pairs(self) -> list[ChannelPair]:
        """The pairs of channels that have enough segments in common for a coherence."""
        channels = [gauge.channel for gauge in self.gauges if gauge.channel.spectrum]
        if len(channels) <= _MAX_ALL_PAIRS:
            candidates = list(combinations(channels, 2))
        else:
            candidates = [(channels[0], other) for other in channels[1:]]
        pairs = []
        for first, second in candidates:
            curves = _cross_spectrum(first, second)
            if curves.measured:
                pairs.append(ChannelPair(first, second, curves))
        return pairs

    @cached_property
    def warnings(self) -> list[str]:
        """The warnings for the user. Channels with the same warning share one line."""
        lines = self.reading.warnings() if self.reading else []
        lines += [f"{name}: every sample is missing, so it is left out." for name in self.empty]
        if unitless := [gauge.channel.name for gauge in self.gauges if not gauge.channel.unit]:
            lines.append(
                f"{', '.join(unitless)}: no unit in the file, so metres. --unit gives another."
            )
        lines += self.identification.warnings() if self.identification else ()
        channels_by_warning: dict[str, list[str]] = {}
        for gauge in self.gauges:
            for line in self._gauge_warnings(gauge):
                channels_by_warning.setdefault(line, []).append(gauge.channel.name)
        return lines + [
            f"{', '.join(names)}: {line}" for line, names in channels_by_warning.items()
        ]

    def _gauge_warnings(self, gauge: Gauge) -> Iterator[str]:
        """Yield the warnings about one channel, without its name."""
        channel, step = gauge.channel, self.records.step
        if gauge.gaps:
            yield (
                f"{counted(gauge.missing, 'sample')} missing in {counted(len(gauge.gaps), 'gap')}, "
                f"first at {gauge.gaps[0].start * step:g} s. Gaps are skipped, not closed up."
            )
        if len(gauge.spikes):
            treatment = (
                "left out" if self.despiked else "included in all figures; --despike drops them"
            )
            spikes = counted(len(gauge.spikes), "spike")
            yield f"{spikes}, first at {gauge.spikes[0] * step:g} s, {treatment}."
        if not channel.spectrum:
            yield "flat, or with too few waves between gaps for a spectrum and periods."
            return
        if (share := channel.spectrum.slow_share) > MAX_SLOW_SHARE:
            yield (
                f"{share:.0%} of the variance is tide or drift. It is part of Hs, the moments and "
                "the heights; filter the record to be rid of it."
            )
        if gauge.prediction:
            yield from gauge.prediction.warnings
        elif self.depth:
            yield "no second-order prediction: too steep or shallow for it, or not an elevation."

    def as_json(self) -> dict[str, Any]:
        """Return all results as the JSON values that `wavetasks analyze --json` prints."""
        return {
            "file": self.records.path.name,
            "step": self.records.step,
            "duration": self.records.step * len(self.records.values),
            "channels": [_channel_json(gauge) for gauge in self.gauges],
            "coherence": [_pair_json(*pair) for pair in self.pairs],
            **({"identification": self.identification.as_json()} if self.identification else {}),
            "warnings": self.warnings,
        }


def analyze(
    records: Records,
    names: Sequence[str] = (),
    depth: float | None = None,
    despike: bool = False,
    reading: Reading | None = None,
) -> Analysis:
    """Return the statistics of a measured record.

    Args:
        records: The series of one file.
        names: The channels to analyse; by default all.
        depth: The water depth in m, which may be infinite. It adds the second-order prediction.
        despike: Whether to treat spikes as gaps.
        reading: How the file was read. Its warnings join those of the analysis.

    Raises:
        InputError: The depth is not positive, a channel is unknown, or every sample is missing.
    """
    if depth is not None and not depth > 0:
        raise InputError(f"the depth is {depth:g}. Give a positive number of metres, or deep.")
    indices = [records.channel(name) for name in names] or range(len(records.names))
    gauges, empty = [], []
    for index in dict.fromkeys(indices):  # a channel named twice is analysed once
        values = records.values[:, index]
        if np.isnan(values).all():
            empty.append(records.names[index])
        else:
            channel = Channel(records.names[index], records.units[index], records.step, values)
            gauges.append(_inspect_channel(channel, depth, despike))
    if not gauges:
        raise InputError(f"{records.path}: every sample is missing. Check the file.")
    return Analysis(records, gauges, empty, depth, despike, reading)


def _inspect_channel(channel: Channel, depth: float | None, despike: bool) -> Gauge:
    """Find a channel's gaps and spikes, and make the prediction if it may be an elevation."""
    gaps = runs(np.isnan(channel.values))
    spikes = find_spikes(channel.values)
    if despike:
        values = channel.values.copy()
        values[spikes] = np.nan
        channel = replace(channel, values=values)
    prediction = None
    if depth and channel.spectrum and channel.unit in ("m", ""):
        prediction = predict(channel, channel.spectrum, depth)
    return Gauge(channel, gaps, spikes, prediction)


def _cross_spectrum(first: Channel, second: Channel) -> Curves:
    """Return the sums over the segments that both channels have, or none if those are too few."""
    estimators = [channel.spectrum.welch for channel in (first, second) if channel.spectrum]
    welch = min(estimators, key=lambda estimator: estimator.segment)
    both = np.column_stack([first.series, second.series])
    parts = [both[stretch].T for stretch in stretches(both, welch.segment)]
    if sum(welch.segments(part.shape[1]) for part in parts) < _MIN_SEGMENTS:
        return Curves()
    label = f"{first.name} and {second.name}"
    return sum((pair_curves(part[:1], part[1:], welch, label) for part in parts), Curves())


def _pair_json(first: Channel, second: Channel, curves: Curves) -> dict[str, Any]:
    """Return the squared coherence and the phase in degrees, where the two spectra jointly peak."""
    mean_power = np.sqrt(curves.measured["pair_power"].prod(axis=0))
    peak = SLOW_BINS + int(mean_power[SLOW_BINS:].argmax())
    coherency = curves.measured["pair_cross"][peak] / (mean_power[peak] or 1)
    return {
        "channels": [first.name, second.name],
        "freq": float(curves.given["freq"][peak]),
        "coherence": float(abs(coherency) ** 2),
        "phase": float(np.degrees(np.angle(coherency))),
    }


def _channel_json(gauge: Gauge) -> dict[str, Any]:
    """Return the statistics, faults and spectrum of one channel, with times in s."""
    channel = gauge.channel
    step = channel.step
    spectrum = None
    if estimate := channel.spectrum:
        spectrum = {"freq": estimate.welch.freq.tolist(), "density": estimate.density.tolist()}
    return {
        "name": channel.name,
        "unit": channel.unit or "m",
        **channel.moments(),
        **channel.periods(),
        **channel.heights(),
        "samples": len(channel.values) - gauge.missing,
        "missing": gauge.missing,
        "gaps": len(gauge.gaps),
        "gap_times": [[gap.start * step, gap.stop * step] for gap in gauge.gaps[:_MAX_LISTED]],
        "spikes": len(gauge.spikes),
        "spike_times": (gauge.spikes[:_MAX_LISTED] * step).tolist(),
        "second_order": gauge.prediction.figures if gauge.prediction else None,
        "strongest_triad": _strongest_triad(channel.triads),
        "spectrum": spectrum,
    }


def _strongest_triad(curves: Curves) -> dict[str, Any] | None:
    """Return the frequencies, squared bicoherence and biphase of the largest triple product.

    Triads that involve tide or drift are passed over.
    """
    if not (sums := curves.measured):
        return None
    cells = curves.given["triad_cells"]
    cell = int(np.where(cells[1] >= SLOW_BINS, np.abs(sums["triad"]), 0).argmax())
    squared = bicoherence(sums["triad"], sums["triad_pair_power"], sums["triad_third_power"])
    return {
        "freq": (cells[:, cell] * curves.given["triad_step"]).tolist(),
        "bicoherence": float(squared[cell]),
        "biphase": float(np.degrees(np.angle(sums["triad"][cell]))),
    }
