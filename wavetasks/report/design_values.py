"""Panels of the members' maxima: their fractiles, and their distribution beside theory."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.maxima.figures import extreme_figures
from wavetasks.maxima.records import Maxima
from wavetasks.maxima.sums import sums_from_arrays
from wavetasks.maxima.theory import chance_below, median_maximum, theories_of
from wavetasks.report.drawing import (
    MEASURED,
    OTHER,
    TARGET,
    Arrays,
    Panel,
    Table,
    axis_label,
    data_uri,
    new_figure,
)
from wavetasks.report.page import Section
from wavetasks.responses.marginals import Marginal
from wavetasks.text import number_text, usual_units

# All chosen.
_LISTED_SPOTS, _DRAWN = 3, 4  # of each variable, and in all
_FEWEST_PERIODS = 20  # in a record whose levels are drawn
_RAREST = 0.03  # the lowest value on a logarithmic axis, over that of one count


def design_values(ensemble: Ensemble, arrays: Arrays, steps: Mapping[str, float]) -> Section:
    """Return the section on the maxima that validation kept. `steps` are those of packing."""
    names, sums = list(ensemble.variables), dict(sums_from_arrays(arrays))
    spots = {name: sorted({track.spot for track in sums if track.name == name}) for name in names}
    maxima = [
        Maxima(ensemble, track, sums[track], _measure(track.name), steps.get(track.name, 0.0))
        for track in sorted(sums, key=lambda track: (names.index(track.name), track.spot))
        if track.spot in spots[track.name][:_LISTED_SPOTS]
    ]
    if not maxima or ensemble.recipe.members < 2:
        return Section("Design values", [])
    figures = extreme_figures(ensemble, maxima)
    panels = [
        Panel(title, "", table=Table(rows[0], rows[1:]), wide=True)
        for title, rows in figures.tables()
    ]
    by_place = {(each.track.case, each.track.name, each.point): each for each in maxima}
    drawn: dict[str, Maxima] = {}
    for result in figures.listed():
        if (name := result["field"]) == names[0] or name in ensemble.recipe.responses_by_name:
            drawn.setdefault(name, by_place[result["case"], name, result["point"]])
    for each in list(drawn.values())[-_DRAWN:]:
        panels += _beside_theory(each)
    notes = [f"{figures.digest().title}.", *figures["notes"]]
    return Section("Design values", panels, " ".join(notes) + " `wavetasks extremes` gives more.")


def _measure(name: str) -> Any:
    """Return the measure that a design takes: crests, and otherwise either sign."""
    return "highest" if name.startswith("elevation") else "magnitude"


def _beside_theory(maxima: Maxima) -> Iterator[Panel]:
    ensemble, track, levels = maxima.ensemble, maxima.track, maxima.levels
    if not levels.std or maxima.duration * ensemble.cases[track.case].peak < _FEWEST_PERIODS:
        return
    theories, rates = theories_of(maxima), levels.rates(ensemble.sampling.step)
    figure, (density_axes, rate_axes, maximum_axes) = new_figure(3, wide=True)
    seen = levels.levels[levels.visits > 0]
    span = np.linspace(seen[0] - levels.std, seen[-1] + levels.std, 200)
    _plot_logarithm(density_axes, levels.levels + levels.spacing / 2, levels.density, span)
    _plot_logarithm(rate_axes, levels.levels, rates, span)
    ordered = np.sort(maxima.values)
    maximum_axes.plot(ordered, (np.arange(len(ordered)) + 0.5) / len(ordered), ".", color=MEASURED)
    wider = np.linspace(ordered[0] - levels.std, ordered[-1] + levels.std, 200)
    for theory, colour in zip(theories, (TARGET, OTHER), strict=False):
        density_axes.plot(theory.levels, theory.density, color=colour, label=theory.name)
        rate_axes.plot(theory.levels, theory.rates, color=colour)
        if maxima.point:
            maximum_axes.plot(wider, chance_below(theory, maxima, wider), color=colour)
    label = axis_label(track.name, usual_units(maxima.units))
    density_axes.set(xlabel=label, ylabel="probability density")
    rate_axes.set(xlabel=label, ylabel="up-crossings per second")
    maximum_axes.set(xlabel=f"maximum of {label}", ylabel="share of members below")
    figure.set_layout_engine("constrained")
    figure.legend(*density_axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)

    where = f"At {maxima.point}" if maxima.point else "At the first node, with maxima over the grid"
    caption = f"{where}{f', in case {track.case}' if len(ensemble.cases) > 1 else ''}."
    yield Panel(f"Levels and maxima of {track.name}", caption, data_uri(figure), wide=True)
    if theories and maxima.point:
        caption = "Theory is for comparison, and is no check."
        if maxima.limit_times is not None:
            caption += " Its time to a limit can be wrong by orders of magnitude."
        yield Panel(f"Theory of {track.name}", caption, table=_table(maxima, theories), wide=True)


def _plot_logarithm(axes: Any, x: Any, values: Any, span: Any) -> None:
    is_seen = values > 0
    if is_seen.any():
        axes.plot(x[is_seen], values[is_seen], ".", color=MEASURED, label="simulated", zorder=3)
        axes.set(yscale="log", ylim=(_RAREST * values[is_seen].min(), 3 * values.max()))
        axes.minorticks_off()
    axes.set(xlim=(span[0], span[-1]))


def _table(maxima: Maxima, theories: list[Marginal]) -> Table:
    events, seconds = maxima.limit_counts
    simulated = maxima.levels.std, np.median(maxima.values), seconds / events if events else None
    figures: dict[str, tuple[Any, ...]] = {"simulated": simulated}
    for theory in theories:
        figures[theory.name] = theory.std, median_maximum(theory, maxima), theory.limit_time
    header = ["", "standard deviation", "median maximum", "mean time to the limit (s)"]
    columns = 3 if maxima.limit_times is None else 4
    rows = [[name, *map(_cell, values)][:columns] for name, values in figures.items()]
    return Table(header[:columns], rows)


def _cell(value: Any) -> str:
    return number_text(value, 3) if value is not None and math.isfinite(value) else "-"
