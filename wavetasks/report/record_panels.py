"""Figures of the record itself: the surface, a series, and its single waves."""

from collections.abc import Iterator
from typing import Any

import numpy as np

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


def surface(curves: Arrays) -> Iterator[Panel]:
    if "surface" not in curves:
        return
    field, x, y = curves["surface"], curves["surface_x"], curves["surface_y"]
    figure, (axes,) = new_figure()
    if min(field.shape) == 1:
        axes.plot(x if len(x) > 1 else y, field.ravel(), color=MEASURED)
        axes.set(xlabel="x (m)" if len(x) > 1 else "y (m)", ylabel="elevation (m)")
    else:
        size = float(np.abs(field).max()) or 1.0
        style = {"cmap": "RdBu_r", "vmin": -size, "vmax": size, "interpolation": "bilinear"}
        aspect = "equal" if 0.25 < np.ptp(x) / np.ptp(y) < 4 else "auto"
        extent = x[0], x[-1], y[0], y[-1]
        image = axes.imshow(field, origin="lower", extent=extent, aspect=aspect, **style)
        figure.colorbar(image, label="elevation (m)")
        axes.set(xlabel="x, east (m)", ylabel="y, north (m)")
    yield Panel("Surface", "Member 0 at time 0.", data_uri(figure))


def series(curves: Arrays) -> Iterator[Panel]:
    if "series" not in curves:
        return
    figure, (axes,) = new_figure()
    axes.axhline(0, color=OTHER, linewidth=0.5)
    marker = "." if len(curves["series"]) < 20 else ""
    axes.plot(curves["series_time"], curves["series"], color=MEASURED, linewidth=1, marker=marker)
    axes.set(xlabel="time (s)", ylabel=units_of(curves))
    caption = f"Around the highest value: {curves['series_label']}."
    yield Panel("Time series", caption, data_uri(figure))


def exceedance(curves: Arrays) -> Iterator[Panel]:
    if not np.sum(curves.get("heights", 0)):
        return
    figure, (crests, heights) = new_figure(2, wide=True)
    _exceedance(crests, curves["crests"], np.exp(-8 * HS_FRACTIONS**2), curves.get("crest_target"))
    _exceedance(
        heights, curves["heights"], np.exp(-2 * HS_FRACTIONS**2), curves.get("height_target")
    )
    crests.set(xlabel="crest / Hs", ylabel="share of waves above")
    heights.set(xlabel="height / Hs")
    crests.legend(["measured", "Rayleigh", "Forristall, second order"][: len(crests.lines)])
    heights.legend(["measured", "Rayleigh", "Næss, with bandwidth"][: len(heights.lines)])
    caption = (
        f"{int(curves['heights'].sum()):,} waves between zero up-crossings. A linear sea follows "
        "Rayleigh in its crests, and a second-order sea Forristall. The curves are for comparison, "
        "and are not checks."
    )
    yield Panel("Crests and wave heights", caption, data_uri(figure), wide=True)


def _exceedance(axes: Any, counts: Floats, rayleigh: Floats, target: Floats | None) -> None:
    total = max(1, int(counts.sum()))
    above = counts[::-1].cumsum()[::-1] / total
    seen = above > 0
    axes.semilogy(HS_FRACTIONS[seen], above[seen], ".", color=MEASURED, markersize=4)
    axes.semilogy(HS_FRACTIONS, rayleigh, "--", color=OTHER)
    if target is not None and np.isfinite(target).all():
        axes.semilogy(HS_FRACTIONS, target, color=TARGET)
    axes.set(xlim=(0, 1.1 * HS_FRACTIONS[seen].max(initial=0.5)), ylim=(0.3 / total, 1.3))


def crossing_statistics(curves: Arrays) -> Iterator[Panel]:
    if not (count := int(np.sum(curves.get("heights", 0)))):
        return
    counts, units = curves["heights"], units_of(curves)
    rows = [("Hs, from the variance", f"{float(curves['hs']):.3g} {units}", "")]
    for name, share in (("all waves", 1), ("highest third", 1 / 3), ("highest tenth", 0.1)):
        higher = counts[::-1].cumsum()[::-1] - counts
        taken = np.clip(share * count - higher, 0, counts) / np.maximum(counts, 1) / (share * count)
        height, period = taken @ curves["height_sums"], taken @ curves["period_sums"]
        rows.append((f"mean of {name}", f"{height:.3g} {units}", f"{period:.3g} s"))
    top = np.flatnonzero(counts)[-1]
    height, period = (curves[name][top] / counts[top] for name in ("height_sums", "period_sums"))
    rows.append(("highest wave", f"{height:.3g} {units}", f"{period:.3g} s"))
    table = Table(("", "height", "period"), rows)
    yield Panel("Zero-crossing statistics", f"Of {count:,} waves.", table=table)


def groups(curves: Arrays) -> Iterator[Panel]:
    if not (count := int(np.sum(curves.get("groups", 0)))):
        return
    counts = curves["groups"][: max(5, np.flatnonzero(curves["groups"])[-1]) + 1]
    lengths = np.arange(len(counts))
    high = lengths @ counts / curves["heights"].sum()
    figure, (axes,) = new_figure()
    axes.bar(lengths[1:], counts[1:] / count, color=MEASURED, label="measured")
    chance = (1 - high) * high ** (lengths[1:] - 1)
    axes.plot(lengths[1:], chance, "o--", color=TARGET, label="if heights were independent")
    axes.set(xlabel="waves in a row higher than Hs", ylabel="share of groups")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    caption = f"{count:,} groups, of {lengths @ counts / count:.2f} waves on average."
    yield Panel("Wave groups", caption, data_uri(figure))
