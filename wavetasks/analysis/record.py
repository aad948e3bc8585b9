"""The analysis of a whole record: its channels, their pairs, and what is amiss."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from wavetasks.analysis.channel import Channel
from wavetasks.analysis.prediction import Prediction, predict
from wavetasks.arrays import Ints
from wavetasks.errors import InputError
from wavetasks.estimators.bispectrum import bicoherence
from wavetasks.estimators.curves import Curves, pair_curves
from wavetasks.estimators.record_spectrum import MAX_SLOW_SHARE, SLOW_BINS, runs, stretches
from wavetasks.estimators.spikes import find_spikes
from wavetasks.readers.series.records import Records
from wavetasks.text import counted

_MAX_ALL_PAIRS = 12  # channels; more are paired with the first alone
_MAX_LISTED = 100
_MIN_SEGMENTS = 3  # one segment is coherent with anything


@dataclass(frozen=True, eq=False)
class Gauge:
    """A channel, with the faults of the samples as they were read."""

    channel: Channel
    gaps: list[slice]
    spikes: Ints
    prediction: Prediction | None

    @property
    def missing(self) -> int:
        return sum(gap.stop - gap.start for gap in self.gaps)


@dataclass(frozen=True, eq=False)
class Analysis:
    records: Records
    gauges: list[Gauge]
    empty: list[str]  # channels without a value
    depth: float | None
    despiked: bool

    @cached_property
    def pairs(self) -> list[tuple[Channel, Channel, Curves]]:
        channels = [gauge.channel for gauge in self.gauges if gauge.channel.spectrum]
        pairs = list(combinations(channels, 2))
        pairs = pairs if len(channels) <= _MAX_ALL_PAIRS else pairs[: len(channels) - 1]
        crossed = [(first, second, _crossed(first, second)) for first, second in pairs]
        return [each for each in crossed if each[2].measured]

    @cached_property
    def warnings(self) -> list[str]:
        lines = [f"{name}: every sample is missing, so it is left out." for name in self.empty]
        if bare := [gauge.channel.name for gauge in self.gauges if not gauge.channel.unit]:
            lines.append(
                f"{', '.join(bare)}: no unit in the file, so metres. --unit gives another."
            )
        own: dict[str, list[str]] = {}
        for gauge in self.gauges:
            for line in self._warnings_of(gauge):
                own.setdefault(line, []).append(gauge.channel.name)
        return lines + [f"{', '.join(names)}: {line}" for line, names in own.items()]

    def _warnings_of(self, gauge: Gauge) -> Iterator[str]:
        channel, step = gauge.channel, self.records.step
        if gauge.gaps:
            yield (
                f"{counted(gauge.missing, 'sample')} missing in {counted(len(gauge.gaps), 'gap')}, "
                f"first at {gauge.gaps[0].start * step:g} s. Gaps are skipped, not closed up."
            )
        if len(gauge.spikes):
            fate = "left out" if self.despiked else "included in all figures; --despike drops them"
            spikes = counted(len(gauge.spikes), "spike")
            yield f"{spikes}, first at {gauge.spikes[0] * step:g} s, {fate}."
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
        return {
            "file": self.records.path.name,
            "step": self.records.step,
            "duration": self.records.step * len(self.records.values),
            "channels": [_channel_json(gauge) for gauge in self.gauges],
            "coherence": [_pair_json(*pair) for pair in self.pairs],
            "warnings": self.warnings,
        }


def analyze(
    records: Records, names: Sequence[str] = (), depth: float | None = None, despike: bool = False
) -> Analysis:
    """Of the named channels, or of all. `depth` in metres, perhaps infinite, adds the theory."""
    if depth is not None and not depth > 0:
        raise InputError(f"the depth is {depth:g}. Give a positive number of metres, or deep.")
    gauges, empty = [], []
    for index in dict.fromkeys(map(records.channel, names)) or range(len(records.names)):
        values = records.values[:, index]
        if np.isnan(values).all():
            empty.append(records.names[index])
        else:
            channel = Channel(records.names[index], records.units[index], records.step, values)
            gauges.append(_gauge(channel, depth, despike))
    if not gauges:
        raise InputError(f"{records.path}: every sample is missing. Check the file.")
    return Analysis(records, gauges, empty, depth, despike)


def _gauge(channel: Channel, depth: float | None, despike: bool) -> Gauge:
    gaps, spikes = runs(np.isnan(channel.values)), find_spikes(channel.values)
    if despike:
        channel = replace(channel, values=channel.values.copy())
        channel.values[spikes] = np.nan
    if depth and channel.spectrum and channel.unit in ("m", ""):
        return Gauge(channel, gaps, spikes, predict(channel, channel.spectrum, depth))
    return Gauge(channel, gaps, spikes, None)


def _crossed(first: Channel, second: Channel) -> Curves:
    welch = min((c.spectrum.welch for c in (first, second) if c.spectrum), key=lambda w: w.segment)
    both, label = np.column_stack([first.series, second.series]), f"{first.name} and {second.name}"
    parts = [both[at].T for at in stretches(both, welch.segment)]
    if sum(welch.segments(part.shape[1]) for part in parts) < _MIN_SEGMENTS:
        return Curves()
    return sum((pair_curves(part[:1], part[1:], welch, label) for part in parts), Curves())


def _pair_json(first: Channel, second: Channel, curves: Curves) -> dict[str, Any]:
    """At the frequency where the two have most energy in common."""
    level = np.sqrt(curves.measured["pair_power"].prod(axis=0))
    peak = SLOW_BINS + int(level[SLOW_BINS:].argmax())
    ratio = curves.measured["pair_cross"][peak] / (level[peak] or 1)
    return {
        "channels": [first.name, second.name],
        "freq": float(curves.given["freq"][peak]),
        "coherence": float(abs(ratio) ** 2),
        "phase": float(np.degrees(np.angle(ratio))),
    }


def _channel_json(gauge: Gauge) -> dict[str, Any]:
    channel, spectrum, step = gauge.channel, gauge.channel.spectrum, gauge.channel.step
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
        "second_order": gauge.prediction and gauge.prediction.figures,
        "strongest_triad": _strongest_triad(channel.triads),
        "spectrum": spectrum
        and {"freq": spectrum.welch.freq.tolist(), "density": spectrum.density.tolist()},
    }


def _strongest_triad(curves: Curves) -> dict[str, Any] | None:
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
