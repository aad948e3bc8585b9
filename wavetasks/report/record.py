"""The report of a measured record."""

import math

import numpy as np

from wavetasks.analysis.record import Analysis, Gauge
from wavetasks.analysis.summary import channel_rows, pair_rows, record_facts
from wavetasks.estimators.curves import HS_FRACTIONS, Curves, wave_curves
from wavetasks.estimators.record_spectrum import stretches
from wavetasks.report.drawing import Panel, Table
from wavetasks.report.page import Section, panels, render_page
from wavetasks.waves.distributions import naess_heights

_MAX_DRAWN = 12  # channels; the tables have all
_SHOWN_PERIODS = 30
_SHOWN_SAMPLES = 4000


def record_page(analysis: Analysis) -> str:
    figures, drawn = analysis.as_json(), analysis.gauges[:_MAX_DRAWN]
    tables = {"Channels": channel_rows(figures), "Pairs at their peak": pair_rows(figures)}
    overview = [
        Panel(title, "", table=Table(rows[0], rows[1:]), wide=True)
        for title, rows in tables.items()
        if rows
    ]
    sections = [Section("", overview)]
    sections += [Section(gauge.channel.name, panels(_curves(gauge).arrays())) for gauge in drawn]
    pairs = [curves for first, _, curves in analysis.pairs if first is analysis.pairs[0][0]]
    crossed = [panel for curves in pairs[:_MAX_DRAWN] for panel in panels(curves.arrays())]
    facts = [("record", record_facts(figures))]
    if depth := analysis.depth:
        facts.append(("depth", "deep" if math.isinf(depth) else f"{depth:g} m"))
    if len(drawn) < len(analysis.gauges):
        facts.append(("figures", f"of the first {len(drawn)} channels; --channel picks others"))
    sections.append(Section("Between channels", crossed))
    return render_page(figures["file"], facts, sections, warnings=analysis.warnings)


def _curves(gauge: Gauge) -> Curves:
    channel, spectrum = gauge.channel, gauge.channel.spectrum
    periods = round(_SHOWN_PERIODS / (spectrum.peak * channel.step)) if spectrum else _SHOWN_SAMPLES
    count = min(periods, _SHOWN_SAMPLES, len(channel.series))
    start = np.clip(np.nanargmax(channel.series) - count // 2, 0, len(channel.series) - count)
    shown = np.arange(start, start + count)
    given = {"series": channel.series[shown], "series_time": shown * channel.step}
    total = Curves(given={**given, "series_label": channel.name, "units": channel.unit or "m"})
    if not spectrum:
        return total
    hs = 4 * channel.std
    for at in stretches(channel.series, 4):
        total += wave_curves(channel.series[None, at], channel.step, hs)
    total += Curves(given={"height_target": naess_heights(HS_FRACTIONS * hs, hs, *spectrum.waves)})
    total += spectrum.curves + channel.triads
    return total + gauge.prediction.curves if gauge.prediction else total
