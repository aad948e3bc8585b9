"""Panels of the whole store's highest and lowest values, and of the series around them.

`extreme_arrays` in validation/checks/extremes.py describes the arrays that they are drawn from.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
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
    new_stack,
    usual_units,
)

# All these values are chosen.
_LISTED_CHANNELS = 32
_DRAWN_RESPONSES = 8
_FEW_SAMPLES = 40  # a shorter series gets a marker at each sample
_DEPTH_COLOURS = (MEASURED, "#3f9e8f", "#a9853a")  # from the highest level down


def extremes_table(ensemble: Ensemble, arrays: Arrays, *, complete: bool) -> Iterator[Panel]:
    """Yield the highest and lowest value of each variable, or of each channel, with its place.

    `complete` says whether every block of the store could be read.
    """
    rows = []
    for name in ensemble.variables:
        for row in range(len(arrays.get(f"highest/{name}", ())[:_LISTED_CHANNELS])):
            for end in ("highest", "lowest"):
                index = arrays[f"{end}_at/{name}"][row]
                label, units = _label_and_units(ensemble, name, index)
                value = f"{_number(arrays[f'{end}/{name}'][row])} {units}".strip()
                where = (str(index[0]), str(index[1]), _time(ensemble, index))
                place = [] if ensemble.inputs.joint else [_place(ensemble, name, index)]
                rows.append((label if end == "highest" else "", end, value, *where, *place))
    if not rows:
        return
    header = ["variable", "", "value", "case", "member", "time", "place"]
    caption = "Of every stored sample" if complete else "Of the blocks that could be read"
    caption += ". Between samples, the continuous process may go further."
    if ensemble.inputs.joint:
        header = ["channel", *header[1:-1]]
        if ensemble.sites.count > _LISTED_CHANNELS:
            caption += f" The first {_LISTED_CHANNELS} channels are listed."
    yield Panel("Highest and lowest values", caption, table=Table(header, rows), wide=True)


def highest_series(ensemble: Ensemble, arrays: Arrays) -> Iterator[Panel]:
    """Yield the elevation, or a joint process's first channel, around its highest value."""
    name = ensemble.layers[0].name
    if f"excerpt/{name}" not in arrays:
        return
    figure, (axes,) = new_figure(wide=True)
    _plot_excerpt(axes, ensemble, arrays, name, marked=True)
    axes.set(xlabel="time (s)")
    index = arrays[f"excerpt_at/{name}"][0]
    label, units = _label_and_units(ensemble, name, index)
    value = f"{_number(arrays[f'excerpt/{name}'].max())} {units}".strip()
    caption = f"Around the highest {label} in the store, {value}: {_whose(ensemble, name, index)}."
    yield Panel("Time series", caption, data_uri(figure), wide=True)


def kinematics_series(ensemble: Ensemble, arrays: Arrays) -> Iterator[Panel]:
    """Yield the submerged fields under the highest crest, beside the elevation."""
    if "excerpt/elevation" not in arrays:
        return
    crest = arrays["excerpt_at/elevation"][0]
    names = [
        name
        for name, variable in ensemble.variables.items()
        if variable.submerged
        and f"excerpt/{name}" in arrays
        and np.array_equal(arrays[f"excerpt_at/{name}"][0, :3], crest[:3])
    ]
    if not names:
        return
    drawn = [name for name in names if not is_negligible(ensemble, arrays, name)]
    figure, all_axes = new_stack(1 + len(drawn))
    for axes, name in zip(all_axes, ["elevation", *drawn], strict=True):
        _plot_excerpt(axes, ensemble, arrays, name, marked=name == "elevation")
        axes.axvline(crest[2] * ensemble.sampling.step, color=TARGET, linewidth=0.6, zorder=0)
    all_axes[-1].set(xlabel="time (s)")
    if drawn:
        figure.legend(*all_axes[1].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    caption = f"Under the highest crest: {_whose(ensemble, 'elevation', crest)}."
    if ensemble.recipe.stretched:
        caption += " A field is zero while its point is above the surface."
    if still := [name for name in names if name not in drawn]:
        caption += f" Not drawn, because zero throughout: {', '.join(still)}."
    yield Panel("Kinematics", caption, data_uri(figure), wide=True)


def is_negligible(ensemble: Ensemble, arrays: Arrays, name: str) -> bool:
    """Return whether a field is mere rounding beside others of its unit, as v in long crests."""
    units = ensemble.variables[name].description.units
    sizes = {
        other: max(arrays[f"highest/{other}"][0], -arrays[f"lowest/{other}"][0])
        for other, variable in ensemble.variables.items()
        if variable.description.units == units and f"highest/{other}" in arrays
    }
    return name in sizes and bool(sizes[name] <= np.finfo(np.float32).eps * max(sizes.values()))


def response_series(ensemble: Ensemble, arrays: Arrays) -> Iterator[Panel]:
    """Yield each response around its value of the largest magnitude."""
    names = [name for name in ensemble.recipe.responses_by_name if f"excerpt/{name}" in arrays]
    if not names:
        return
    drawn = names[:_DRAWN_RESPONSES]
    figure, all_axes = new_stack(len(drawn), same_x=False)
    for axes, name in zip(all_axes, drawn, strict=True):
        _plot_excerpt(axes, ensemble, arrays, name, marked=True)
    all_axes[-1].set(xlabel="time (s)")
    places = (
        f"{name}: {_whose(ensemble, name, arrays[f'excerpt_at/{name}'][0])}" for name in drawn
    )
    caption = f"Each around its largest magnitude in the store. {'; '.join(places)}."
    if len(names) > len(drawn):
        caption += f" These are the first {len(drawn)} of {len(names)} responses."
    yield Panel("Responses", caption, data_uri(figure), wide=True)


def _plot_excerpt(
    axes: Any, ensemble: Ensemble, arrays: Arrays, name: str, *, marked: bool
) -> None:
    """Plot a variable's series at each of its levels; `marked` rings the extreme sample."""
    indices, step = arrays[f"excerpt_at/{name}"], ensemble.sampling.step
    heights = [_height(ensemble, name, index) for index in indices]
    axes.axhline(0, color=OTHER, linewidth=0.5)
    for row, colour in zip(np.argsort(heights)[::-1], _DEPTH_COLOURS, strict=False):
        series, start = arrays[f"excerpt/{name}"][row], arrays[f"excerpt_start/{name}"][row]
        time = (start + np.arange(len(series))) * step
        marker = "." if len(series) < _FEW_SAMPLES else ""
        label = f"z = {heights[row]:g} m"
        axes.plot(time, series, color=colour, linewidth=1, marker=marker, label=label)
        if marked:
            centre = indices[row, 2] - start
            axes.plot(time[centre], series[centre], "o", color=TARGET, fillstyle="none")
    _, units = _label_and_units(ensemble, name, indices[0])
    axes.set(ylabel=axis_label("value" if ensemble.inputs.joint else name, units))
    axes.margins(x=0.01, y=0.1)


def _number(value: float) -> str:
    """Return four significant digits, with an exponent only for very large or small values."""
    return f"{float(f'{value:.4g}') + 0.0:,.7g}"  # adding zero turns -0 into 0


def _label_and_units(ensemble: Ensemble, name: str, index: Sequence[int]) -> tuple[str, str]:
    if joint := ensemble.inputs.joint:
        return joint.names[index[-1]], joint.units[index[-1]]
    return name, usual_units(ensemble.variables[name].description.units)


def _time(ensemble: Ensemble, index: Sequence[int]) -> str:
    return f"{index[2] * ensemble.sampling.step:,.10g} s"


def _height(ensemble: Ensemble, name: str, index: Sequence[int]) -> float:
    *_, level, _, column = index
    if not ensemble.variables[name].submerged:
        return 0.0
    return Layer(name, level).place(ensemble.sites, column).z


def _place(ensemble: Ensemble, name: str, index: Sequence[int]) -> str:
    place = ensemble.sites.label(index[-2], index[-1])
    if ensemble.variables[name].submerged:
        place += f", z = {_height(ensemble, name, index):g} m"
    return place


def _whose(ensemble: Ensemble, name: str, index: Sequence[int]) -> str:
    """Return the case, member, time and place of a sample as a phrase."""
    case = f"case {index[0]}, " if len(ensemble.cases) > 1 else ""
    place = "" if ensemble.inputs.joint else f", {_place(ensemble, name, index)}"
    return f"{case}member {index[1]} at {_time(ensemble, index)}{place}"
