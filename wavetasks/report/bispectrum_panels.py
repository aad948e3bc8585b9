"""Panels of the bispectrum: how far it stands out from chance, and its density where it does.

Each public function yields one panel, or nothing if the curves lack its arrays.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, SymLogNorm

from wavetasks.arrays import Complexes, Floats
from wavetasks.estimators.bispectrum import bicoherence
from wavetasks.report.drawing import Arrays, Panel, data_uri, new_figure, units_of
from wavetasks.text import rounded_down

# The steps of the fixed scale, in standard errors, with a colour below, between and above them.
_STEPS = (-20, -10, -5, -3, -2, 2, 3, 5, 10, 20)
_BLUES = ("#053061", "#2166ac", "#4393c3", "#a6cfe4", "#e1edf3")
_REDS = ("#fae9df", "#f7b799", "#d6604d", "#b2182b", "#67001f")
_PURPLES = ("#9e9ac8", "#6a51a3", "#3f007d")
_CHANCE_COLOUR = "#f3f3f3"
_CHANCE_LIMIT = 3  # standard errors, which 0.3% of normal values exceed
# Chosen: without a theory, the density is drawn if this share of cells is beyond chance.
_COUPLED_SHARE = 0.05
# Chosen: the density's colours are logarithmic down to its largest value over this.
_LOG_RANGE = 30
# The place of a colour bar, in parts of the height of its maps.
_BELOW: dict[str, Any] = {
    "location": "bottom",
    "fraction": 0.07,
    "pad": 0.22,
    "use_gridspec": False,
}


def standard_scores(curves: Arrays) -> Complexes:
    """Return each cell's triple product over the standard error that a Gaussian sea gives it.

    There X1 X2 and X3 are independent, so a sum of n products has the variance
    Σ|X1 X2|² Σ|X3|² / n, half of it in the real part and half in the imaginary part.
    """
    variance = curves["triad_pair_power"] * curves["triad_third_power"] / curves["triad_segments"]
    return np.asarray(curves["triad"] / np.sqrt(np.maximum(variance / 2, 1e-300)))


def _share_beyond_chance(scores: Complexes) -> float:
    return float(np.mean(np.abs([scores.real, scores.imag]) > _CHANCE_LIMIT))


def significance(curves: Arrays) -> Iterator[Panel]:
    """Yield maps of the bispectrum in standard errors, and of the bicoherence, on fixed scales."""
    if "triad" not in curves:
        return
    scores = standard_scores(curves)
    figure, (*score_axes, bicoherence_axes) = new_figure(3, wide=True)
    colours = ListedColormap([*_BLUES, _CHANCE_COLOUR, *_REDS])
    norm = BoundaryNorm(_STEPS, colours.N, extend="both")
    parts = {"real part": scores.real, "imaginary part": scores.imag}
    for axes, (title, values) in zip(score_axes, parts.items(), strict=True):
        image = _plot_cells(axes, curves, title, values, cmap=colours, norm=norm)
    label = "standard errors of a Gaussian sea"
    figure.colorbar(image, ax=score_axes, ticks=_STEPS, label=label, aspect=40, **_BELOW)
    score_axes[0].set(ylabel="second frequency (Hz)")

    squared = bicoherence(curves["triad"], curves["triad_pair_power"], curves["triad_third_power"])
    shades = LinearSegmentedColormap.from_list("bicoherence", [_CHANCE_COLOUR, *_PURPLES])
    image = _plot_cells(
        bicoherence_axes, curves, "squared bicoherence", squared, cmap=shades, vmin=0, vmax=1
    )
    figure.colorbar(image, ax=bicoherence_axes, **_BELOW)
    caption = (
        f"From {int(curves['triad_segments']):,} segments. A linear sea has no bispectrum, so its "
        f"maps are pale noise, with about 0.3% of the values beyond {_CHANCE_LIMIT} standard "
        f"errors. Here {_share_beyond_chance(scores):.1%} are. In the real part, red triads "
        "sharpen crests, and blue ones lower the water under groups."
    )
    yield Panel("Bispectrum", caption, data_uri(figure), wide=True)


def density(curves: Arrays) -> Iterator[Panel]:
    """Yield maps of the bispectral density and of its theory, unless the sea looks linear."""
    if "triad" not in curves:
        return
    has_theory = np.any(curves.get("triad_target", 0))
    if not has_theory and _share_beyond_chance(standard_scores(curves)) < _COUPLED_SHARE:
        return
    estimate = curves["triad"] / curves["triad_segments"] * curves["triad_to_density"]
    planes = {"estimate, real part": estimate.real}
    if has_theory:
        planes["second-order theory"] = curves["triad_target"] * curves["triad_to_density"]
    planes["estimate, imaginary part"] = estimate.imag
    limit = max(float(np.abs(values).max()) for values in planes.values()) or 1.0
    figure, all_axes = new_figure(len(planes), wide=True)
    norm = SymLogNorm(limit / _LOG_RANGE, vmin=-limit, vmax=limit)
    for axes, (title, values) in zip(all_axes, planes.items(), strict=True):
        image = _plot_cells(axes, curves, title, values, cmap="RdBu_r", norm=norm)
    # Matplotlib's own ticks crowd around zero. These two lie a decade apart, and clear of it.
    top = rounded_down(limit, 1)
    figure.colorbar(
        image,
        ax=list(all_axes),
        ticks=[-top, -top / 10, 0, top / 10, top],
        format="%g",
        label=f"{units_of(curves)}³/Hz²",
        aspect=60,
        **_BELOW,
    ).minorticks_off()
    all_axes[0].set(ylabel="second frequency (Hz)")
    caption = "The same estimate in physical units. Where waves are strongest, so is its noise."
    yield Panel("Bispectral density", caption, data_uri(figure), wide=True)


def _plot_cells(axes: Any, curves: Arrays, title: str, values: Floats, **style: Any) -> Any:
    """Draw one value for each cell of the bispectrum as a map, and return the image."""
    first, second = curves["triad_cells"]
    step = float(curves["triad_step"])
    plane = np.full((second.max() + 1, first.max() + 1), np.nan)
    plane[second, first] = values
    extent = (np.array([0, plane.shape[1], 0, plane.shape[0]]) - 0.5) * step
    axes.set(title=title, xlabel="first frequency (Hz)")
    return axes.imshow(
        plane, origin="lower", extent=extent, aspect="auto", interpolation="nearest", **style
    )
