"""Panels of one case's other variables: profiles of the kinematics, and spectra of responses."""

from collections.abc import Iterator, Sequence

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.report.drawing import (
    MEASURED,
    OTHER,
    TARGET,
    Arrays,
    Panel,
    axis_label,
    axis_units,
    data_uri,
    new_figure,
)
from wavetasks.text import usual_units

# All these values are chosen.
_SPECTRA_IN_A_ROW = 4
_DRAWN_RESPONSES = 8
_SPECTRUM_FLOOR = 1e-5  # the lowest level shown, as a fraction of the highest
_PROFILE_TICKS = 3
_PLAIN_EXPONENTS = (-3, 4)  # axes beyond these powers of ten get a common factor


def profiles(ensemble: Ensemble, curves: Arrays, names: Sequence[str]) -> Iterator[Panel]:
    """Yield the standard deviation and the extremes of the named fields over height."""
    names = [name for name in names if f"profile_sums/{name}" in curves]
    if not names:
        return
    figure, all_axes = new_figure(len(names), wide=True)
    order = np.argsort(curves["profile_z"])
    for axes, name in zip(all_axes, names, strict=True):
        rows = order[curves[f"profile_sums/{name}"][0, order] > 0]
        count, total, squares = curves[f"profile_sums/{name}"][:, rows]
        std = np.sqrt(np.maximum(squares / count - (total / count) ** 2, 0))
        z = curves["profile_z"][rows]
        axes.axvline(0, color=OTHER, linewidth=0.5)
        axes.axhline(0, color=OTHER, linewidth=0.5)
        axes.plot(std, z, ".-", color=MEASURED, label="standard deviation")
        axes.plot(curves[f"profile_highest/{name}"][rows], z, ".-", color=TARGET, label="highest")
        axes.plot(-curves[f"profile_drop/{name}"][rows], z, ".--", color=TARGET, label="lowest")
        axes.set(xlabel=axis_label(name, _units(ensemble, name)))
        axes.locator_params(axis="x", nbins=_PROFILE_TICKS)
        axes.ticklabel_format(axis="x", scilimits=_PLAIN_EXPONENTS)
        axes.tick_params(labelleft=axes is all_axes[0])
    all_axes[0].set(ylabel="height z above still water (m)")
    figure.set_layout_engine("constrained")
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    caption = f"Over all members and times, at {curves['profile_label']}."
    if ensemble.recipe.stretched:
        caption += " Samples above the surface count as zero."
    yield Panel("Kinematics over depth", caption, data_uri(figure), wide=True)


def response_spectra(ensemble: Ensemble, curves: Arrays) -> Iterator[Panel]:
    """Yield the spectra of the responses that move, on logarithmic axes that show slow drift."""
    names = [
        name
        for name in ensemble.recipe.responses_by_name
        if np.any(curves.get(f"response_spectrum/{name}", 0))
    ][:_DRAWN_RESPONSES]
    for start in range(0, len(names), _SPECTRA_IN_A_ROW):
        row = names[start : start + _SPECTRA_IN_A_ROW]
        figure, all_axes = new_figure(len(row), wide=len(row) > 1)
        for axes, name in zip(all_axes, row, strict=True):
            density = curves[f"response_spectrum/{name}"] / curves[f"response_segments/{name}"]
            axes.loglog(curves["response_freq"][1:], density[1:], color=MEASURED, linewidth=1)
            units = axis_units(_units(ensemble, name))
            squared = f"{units}²" if units.isalpha() else f"({units})²"
            axes.set(xlabel="frequency (Hz)", ylabel=axis_label(name, "") + f" ({squared}/Hz)")
            axes.set(ylim=(_SPECTRUM_FLOOR * density.max(), 3 * density.max()))
            axes.minorticks_off()
        caption = f"Welch estimates over all members, at {curves['response_label']}."
        yield Panel("Response spectra", caption, data_uri(figure), wide=len(row) > 1)


def _units(ensemble: Ensemble, name: str) -> str:
    return usual_units(ensemble.variables[name].description.units)
