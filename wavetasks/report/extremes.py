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
    SURFACE,
    TARGET,
    Arrays,
    Panel,
    Table,
    axis_label,
    data_uri,
    new_figure,
    new_stack,
)
from wavetasks.text import number_text, usual_units

# All these values are chosen.
_LISTED_CHANNELS = 32
_DRAWN_RESPONSES = 8
_KINEMATICS_PERIODS = 8  # peak periods, few enough to tell the levels apart
_FEW_SAMPLES = 40  # a shorter series gets a marker at each sample
_DEPTH_COLOURS = (MEASURED, "#3f9e8f", "#a9853a")  # from the highest level down


def extremes_table(ensemble: Ensemble, arrays: Arrays, *, complete: bool) -> Iterator[Panel]:
    """Yield the highest and lowest value of each variable, or of each channel, with its place.

    `complete` says whether every block of the store could be read.
    """
    names = [name for name in ensemble.variables if f"highest/{name}" in arrays]
    still = [name for name in names[1:] if is_negligible(ensemble, arrays, name)]
    rows = [
        _extreme_row(ensemble, arrays, name, end, channel)
        for name in names
        if name not in still
        for channel in range(min(len(arrays[f"highest/{name}"]), _LISTED_CHANNELS))
        for end in ("highest", "lowest")
    ]
    if not rows:
        return
    caption = "Of every stored sample" if complete else "Of the blocks that could be read"
    caption += ". Between samples, the continuous process may go further."
    if still:
        caption += f" Zero throughout: {', '.join(still)}."
    if ensemble.inputs.joint and ensemble.sites.count > _LISTED_CHANNELS:
        caption += f" The first {_LISTED_CHANNELS} channels are listed."
    table = Table(list(rows[0]), [list(row.values()) for row in rows])
    yield Panel("Highest and lowest values", caption, table=table, wide=True)


def _extreme_row(
    ensemble: Ensemble, arrays: Arrays, name: str, end: str, channel: int
) -> dict[str, str]:
    """Return the cells of one extreme by their headings, without those that never vary."""
    index, is_joint = arrays[f"{end}_at/{name}"][channel], bool(ensemble.inputs.joint)
    label, units = _label_and_units(ensemble, name, index)
    row = {
        "channel" if is_joint else "variable": label if end == "highest" else "",
        "": end,
        "value": f"{number_text(arrays[f'{end}/{name}'][channel])} {units}".strip(),
    }
    if len(ensemble.cases) > 1:
        row["case"] = str(index[0])
    row |= {"member": str(index[1]), "time": _time(ensemble, index)}
    if not is_joint:
        row["place"] = _place(ensemble, name, index)
    return row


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
    value = f"{number_text(arrays[f'excerpt/{name}'].max())} {units}".strip()
    caption = f"The highest {label} in the store is {value}: {_whose(ensemble, name, index)}."
    if ensemble.inputs.joint:
        caption = f"The highest value of {label} is {value}: {_whose(ensemble, name, index)}."
    yield Panel("Around the highest value", caption, data_uri(figure), wide=True)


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
        is_surface = name == "elevation"
        colours = (SURFACE,) if is_surface else _DEPTH_COLOURS
        _plot_excerpt(axes, ensemble, arrays, name, marked=is_surface, colours=colours)
        axes.axvline(crest[2] * ensemble.sampling.step, color=TARGET, linewidth=0.6, zorder=0)
    all_axes[-1].set(xlabel="time (s)", xlim=_around_crest(ensemble, crest, all_axes[0].get_xlim()))
    figure.align_ylabels()
    if drawn:
        figure.legend(*all_axes[1].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    caption = f"Under the highest crest: {_whose(ensemble, 'elevation', crest)}."
    if ensemble.recipe.stretched:
        caption += " A field is zero while its point is above the surface."
    yield Panel("Kinematics", caption, data_uri(figure), wide=True)


def _around_crest(
    ensemble: Ensemble, crest: Sequence[int], drawn: tuple[float, float]
) -> tuple[float, float]:
    """Return the part of the `drawn` times, in s, that lies within a few periods of a crest."""
    time = crest[2] * ensemble.sampling.step
    reach = _KINEMATICS_PERIODS / 2 / ensemble.cases[crest[0]].peak
    return max(drawn[0], time - reach), min(drawn[1], time + reach)


def is_negligible(ensemble: Ensemble, arrays: Arrays, name: str) -> bool:
    """Return whether a field is mere rounding beside others of its unit, as v in long crests.

    Responses take no part, because two of one unit may differ in size by any factor.
    """
    units, responses = ensemble.variables[name].description.units, ensemble.recipe.responses_by_name
    sizes = {
        other: max(arrays[f"highest/{other}"][0], -arrays[f"lowest/{other}"][0])
        for other, variable in ensemble.variables.items()
        if variable.description.units == units
        and f"highest/{other}" in arrays
        and other not in responses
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
    figure.align_ylabels()
    places = (
        f"{name}: {_whose(ensemble, name, arrays[f'excerpt_at/{name}'][0])}" for name in drawn
    )
    caption = f"Each around its largest magnitude in the store. {'; '.join(places)}."
    if len(names) > len(drawn):
        caption += f" These are the first {len(drawn)} of {len(names)} responses."
    yield Panel("Responses", caption, data_uri(figure), wide=True)


def _plot_excerpt(
    axes: Any,
    ensemble: Ensemble,
    arrays: Arrays,
    name: str,
    *,
    marked: bool,
    colours: Sequence[str] = _DEPTH_COLOURS,
) -> None:
    """Plot a variable's series at each of its levels; `marked` rings the extreme sample."""
    indices, step = arrays[f"excerpt_at/{name}"], ensemble.sampling.step
    heights = [_height(ensemble, name, index) for index in indices]
    axes.axhline(0, color=OTHER, linewidth=0.5)
    for row, colour in zip(np.argsort(heights)[::-1], colours, strict=False):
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
    if not ensemble.variables[name].at_each_site:
        return "the whole domain"
    place = ensemble.sites.label(index[-2], index[-1])
    if ensemble.variables[name].submerged:
        place += f", z = {_height(ensemble, name, index):g} m"
    return place


def _whose(ensemble: Ensemble, name: str, index: Sequence[int]) -> str:
    """Return the case, member, time and place of a sample as a phrase."""
    case = f"case {index[0]}, " if len(ensemble.cases) > 1 else ""
    place = "" if ensemble.inputs.joint else f", {_place(ensemble, name, index)}"
    return f"{case}member {index[1]} at {_time(ensemble, index)}{place}"
