"""The report of a measured record."""

import math

import numpy as np

from wavetasks.analysis.channel import MIN_WAVE_SAMPLES, Channel
from wavetasks.analysis.record import Analysis, Gauge
from wavetasks.analysis.summary import Rows, channel_rows, pair_rows, record_facts, transfer_rows
from wavetasks.estimators.curves import HS_FRACTIONS, Curves, around_highest, wave_curves
from wavetasks.estimators.record_spectrum import stretches
from wavetasks.report.drawing import Panel, Table
from wavetasks.report.page import Section, panels, render_page
from wavetasks.report.transfer_panels import transfer_panels
from wavetasks.waves.distributions import naess_heights

_MAX_DRAWN = 12  # chosen: channels, and pairs, that get figures; the tables list all


def record_page(analysis: Analysis) -> str:
    """Return the report of an analysis as one self-contained HTML document."""
    figures = analysis.as_json()
    tables = [_table_panel("Channels", channel_rows(figures))]
    if rows := pair_rows(figures):
        tables.append(_table_panel("Pairs at their peak", rows))
    sections = [Section("", tables)]
    if found := analysis.identification:
        table = _table_panel("Estimates", transfer_rows(figures))
        sections.append(Section("Identification", [table, *transfer_panels(found)]))
    for gauge in analysis.gauges[:_MAX_DRAWN]:
        sections.append(Section(gauge.channel.name, panels(_gauge_curves(gauge).arrays())))
    sections.append(Section("Between channels", _pair_panels(analysis)))

    facts = [("record", record_facts(figures))]
    if depth := analysis.depth:
        facts.append(("depth", "deep" if math.isinf(depth) else f"{depth:g} m"))
    if len(analysis.gauges) > _MAX_DRAWN:
        facts.append(("figures", f"of the first {_MAX_DRAWN} channels; --channel picks others"))
    return render_page(figures["file"], facts, sections, warnings=analysis.warnings)


def _table_panel(title: str, rows: Rows) -> Panel:
    return Panel(title, "", table=Table(header=rows[0], rows=rows[1:]), wide=True)


def _pair_panels(analysis: Analysis) -> list[Panel]:
    """Return the coherence of the first paired channel with each of the others."""
    pairs = [pair for pair in analysis.pairs if pair.first is analysis.pairs[0].first]
    return [panel for pair in pairs[:_MAX_DRAWN] for panel in panels(pair.curves.arrays())]


def _gauge_curves(gauge: Gauge) -> Curves:
    """Return all curves of one channel. Without a spectrum there is only its series."""
    channel = gauge.channel
    spectrum = channel.spectrum
    total = _series_curves(channel)
    if not spectrum:
        return total
    hs = 4 * channel.std
    for stretch in stretches(channel.series, MIN_WAVE_SAMPLES):
        total += wave_curves(channel.series[None, stretch], channel.step, hs)
    total += Curves(given={"height_target": naess_heights(HS_FRACTIONS * hs, hs, *spectrum.waves)})
    total += spectrum.curves + channel.triads
    if gauge.prediction:
        total += gauge.prediction.curves
    return total


def _series_curves(channel: Channel) -> Curves:
    """Return the stretch of the series around its highest value."""
    peak = channel.spectrum.peak if channel.spectrum else None
    gaps_lowest = np.where(np.isnan(channel.series), -np.inf, channel.series)
    shown = around_highest(gaps_lowest, channel.step, peak)
    return Curves(
        given={
            "series": channel.series[shown],
            "series_time": shown * channel.step,
            "series_label": channel.name,
            "units": channel.unit or "m",
        }
    )
