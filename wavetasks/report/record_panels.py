"""Panels in space and time: the surface, a series, and the statistics of individual waves.

Each public function yields one panel, or nothing if the curves lack its arrays.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from wavetasks.arrays import Floats
from wavetasks.estimators.curves import HS_FRACTIONS
from wavetasks.report.drawing import (
    MEASURED,
    OTHER,
    TARGET,
    Arrays,
    Panel,
    Table,
    data_uri,
    new_figure,
    units_of,
)
from wavetasks.text import number_text

# All these values are chosen.
_MAX_ASPECT = 4  # a longer or narrower surface is not drawn to scale
_FEW_SAMPLES = 20  # a shorter series gets a marker at each sample
_MIN_GROUP_BARS = 5
_COLOUR_TICKS = 6


def surface(curves: Arrays) -> Iterator[Panel]:
    """Yield a map of the elevation, or a profile if the grid is a single line."""
    if "surface" not in curves:
        return
    elevation, x, y = curves["surface"], curves["surface_x"], curves["surface_y"]
    figure, (axes,) = new_figure()
    if min(elevation.shape) == 1:
        position, label = (x, "x (m)") if len(x) > 1 else (y, "y (m)")
        axes.plot(position, elevation.ravel(), color=MEASURED)
        axes.set(xlabel=label, ylabel="elevation (m)")
    else:
        limit = float(np.abs(elevation).max()) or 1.0
        style = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit, "interpolation": "bilinear"}
        aspect = "equal" if 1 / _MAX_ASPECT < np.ptp(x) / np.ptp(y) < _MAX_ASPECT else "auto"
        half_dx, half_dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2  # each point centres its pixel
        extent = x[0] - half_dx, x[-1] + half_dx, y[0] - half_dy, y[-1] + half_dy
        image = axes.imshow(elevation, origin="lower", extent=extent, aspect=aspect, **style)
        figure.colorbar(
            image, label="elevation (m)", fraction=0.2, ticks=MaxNLocator(_COLOUR_TICKS)
        )
        axes.set(xlabel="x, east (m)", ylabel="y, north (m)")
    yield Panel("Surface", "Member 0 at time 0.", data_uri(figure))


def series(curves: Arrays) -> Iterator[Panel]:
    """Yield the time series around its highest value."""
    if "series" not in curves:
        return
    figure, (axes,) = new_figure()
    axes.axhline(0, color=OTHER, linewidth=0.5)
    marker = "." if len(curves["series"]) < _FEW_SAMPLES else ""
    axes.plot(curves["series_time"], curves["series"], color=MEASURED, linewidth=1, marker=marker)
    axes.set(xlabel="time (s)", ylabel=f"value ({units_of(curves)})")
    caption = f"Of {curves['series_label']}, around the highest value of that record."
    yield Panel("Time series", caption, data_uri(figure))


def exceedance(curves: Arrays) -> Iterator[Panel]:
    """Yield the exceedance probabilities of crests and of heights, beside their distributions."""
    if not np.sum(curves.get("heights", 0)):
        return
    figure, (crest_axes, height_axes) = new_figure(2, wide=True)
    rayleigh_crests = np.exp(-8 * HS_FRACTIONS**2)
    rayleigh_heights = np.exp(-2 * HS_FRACTIONS**2)
    _plot_exceedance(crest_axes, curves["crests"], rayleigh_crests, curves.get("crest_target"))
    _plot_exceedance(height_axes, curves["heights"], rayleigh_heights, curves.get("height_target"))
    crest_axes.set(xlabel="crest / Hs", ylabel="share of waves above")
    height_axes.set(xlabel="height / Hs")
    crest_axes.legend(["measured", "Rayleigh", "Forristall, second order"][: len(crest_axes.lines)])
    height_axes.legend(["measured", "Rayleigh", "Næss, with bandwidth"][: len(height_axes.lines)])
    caption = (
        f"{int(curves['heights'].sum()):,} waves between zero up-crossings. A linear sea follows "
        "Rayleigh in its crests, and a second-order sea Forristall. The curves are not checks."
    )
    yield Panel("Crests and wave heights", caption, data_uri(figure), wide=True)


def _plot_exceedance(axes: Any, counts: Floats, rayleigh: Floats, target: Floats | None) -> None:
    """Plot a histogram's exceedance, Rayleigh's, and the target's if that is known everywhere."""
    n_waves = max(1, int(counts.sum()))
    probability = counts[::-1].cumsum()[::-1] / n_waves
    observed = probability > 0
    axes.semilogy(HS_FRACTIONS[observed], probability[observed], ".", color=MEASURED, markersize=4)
    axes.semilogy(HS_FRACTIONS, rayleigh, "--", color=OTHER)
    if target is not None and np.isfinite(target).all():
        axes.semilogy(HS_FRACTIONS, target, color=TARGET)
    axes.set(xlim=(0, 1.1 * HS_FRACTIONS[observed].max(initial=0.5)), ylim=(0.3 / n_waves, 1.3))


def crossing_statistics(curves: Arrays) -> Iterator[Panel]:
    """Yield a table of the heights and periods of all waves, and of the highest."""
    n_waves = int(np.sum(curves.get("heights", 0)))
    if not n_waves:
        return
    counts, units = curves["heights"], units_of(curves)
    height_sums, period_sums = curves["height_sums"], curves["period_sums"]
    hs_label = "Hs of the target" if "spectrum_target" in curves else "Hs, from the variance"
    rows = [(hs_label, f"{number_text(float(curves['hs']), 3)} {units}", "")]
    for name, fraction in (("all waves", 1), ("highest third", 1 / 3), ("highest tenth", 0.1)):
        weights = _weights_of_highest(counts, fraction * n_waves)
        height, period = float(weights @ height_sums), float(weights @ period_sums)
        rows.append((f"mean of {name}", f"{number_text(height, 3)} {units}", f"{period:.3g} s"))
    top = np.flatnonzero(counts)[-1]
    height, period = height_sums[top] / counts[top], period_sums[top] / counts[top]
    rows.append(("highest wave", f"{number_text(height, 3)} {units}", f"{period:.3g} s"))
    table = Table(("", "height", "period"), rows)
    yield Panel("Zero-crossing statistics", f"Of {n_waves:,} waves.", table=table)


def _weights_of_highest(counts: Floats, n_highest: float) -> Floats:
    """Return the weights that turn sums in each bin into a mean over the highest waves.

    The bin in which the `n_highest` waves end is counted in proportion.
    """
    n_above = counts[::-1].cumsum()[::-1] - counts
    n_included = np.clip(n_highest - n_above, 0, counts)
    return np.asarray(n_included / np.maximum(counts, 1) / n_highest)


def groups(curves: Arrays) -> Iterator[Panel]:
    """Yield the distribution of group lengths, beside that for independent wave heights."""
    if not (n_groups := int(np.sum(curves.get("groups", 0)))):
        return
    longest = np.flatnonzero(curves["groups"])[-1]
    counts = curves["groups"][: max(_MIN_GROUP_BARS, longest) + 1]
    lengths = np.arange(len(counts))
    high_fraction = lengths @ counts / curves["heights"].sum()
    figure, (axes,) = new_figure()
    axes.bar(lengths[1:], counts[1:] / n_groups, color=MEASURED, label="measured")
    geometric = (1 - high_fraction) * high_fraction ** (lengths[1:] - 1)
    axes.plot(lengths[1:], geometric, "o--", color=TARGET, label="if heights were independent")
    axes.set(xlabel="waves in a row higher than Hs", ylabel="share of groups")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    caption = f"{n_groups:,} groups, of {lengths @ counts / n_groups:.2f} waves on average."
    yield Panel("Wave groups", caption, data_uri(figure))
