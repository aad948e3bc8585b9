"""Figures of the estimates: spectrum, coherence and phase, bispectrum."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import SymLogNorm

from wavetasks.arrays import Floats
from wavetasks.estimators.bispectrum import bicoherence
from wavetasks.report.drawing import (
    BAND,
    MEASURED,
    TARGET,
    Arrays,
    Panel,
    data_uri,
    new_figure,
    units_of,
)


def _shown_bins(density: Floats) -> slice:
    """Up to a little beyond the last bin within five decades of the peak."""
    last = np.flatnonzero(density >= 1e-5 * density.max())[-1]
    return slice(0, int(1.1 * last) + 2)


def spectrum(curves: Arrays) -> Iterator[Panel]:
    if not np.sum(curves.get("spectrum", 0)) > 0:
        return
    freq, density = curves["freq"], curves["spectrum"] / curves["segments"]
    target = curves.get("spectrum_target")
    shown = _shown_bins(density if target is None else np.maximum(density, target))
    figure, both = new_figure(2, wide=True)
    for axes in both:
        if "spectrum_low" in curves:
            low, high = curves["spectrum_low"], curves["spectrum_high"]
            axes.fill_between(freq[: len(low)], low, high, color=BAND, label="allowed")
        if target is not None:
            axes.plot(freq, target, color=TARGET, label="target, through the window")
        style = "-" if target is None else "."
        axes.plot(freq, density, style, color=MEASURED, markersize=4, label="Welch estimate")
        axes.set(xlabel="frequency (Hz)", xlim=(0, freq[shown][-1]))
    both[0].set(ylabel=f"{units_of(curves)}²/Hz", ylim=(0, None))
    both[0].legend()
    both[1].set(yscale="log", ylim=(1e-5 * density.max(), 3 * density.max()))
    caption = f"From {int(curves['segments']):,} segments, on a linear and a logarithmic scale."
    yield Panel("Spectrum", caption, data_uri(figure), wide=True)


def channels(curves: Arrays) -> Iterator[Panel]:
    if "channel_spectra" not in curves:
        return
    figure, (axes,) = new_figure(wide=True)
    freq, targets = curves["freq"], curves["channel_targets"]
    for place, (sums, target) in enumerate(zip(curves["channel_spectra"], targets, strict=True)):
        unit, colour = np.trapezoid(target, freq), f"C{place}"
        axes.semilogy(freq, target / unit, color=colour, linewidth=1, label=str(place + 1))
        axes.semilogy(freq, sums / curves["segments"] / unit, ".", color=colour, markersize=3)
    shown = _shown_bins((targets / targets.max(axis=1, keepdims=True)).max(axis=0))
    top = axes.get_ylim()[1]
    axes.set(xlabel="frequency (Hz)", ylabel="density over variance (1/Hz)")
    axes.set(xlim=(0, freq[shown][-1]), ylim=(1e-6 * top, top))
    axes.legend(ncols=4)
    names = "; ".join(f"{at + 1}: {name}" for at, name in enumerate(curves["channel_names"]))
    yield Panel(
        "Channels", f"Lines are targets, dots estimates. {names}.", data_uri(figure), wide=True
    )


def pair(curves: Arrays) -> Iterator[Panel]:
    if "pair_cross" not in curves or not curves["pair_power"].min(axis=0).max() > 0:
        return
    level = np.sqrt(curves["pair_power"].prod(axis=0))
    strong = level >= 1e-4 * level.max()
    freq, estimate = curves["freq"][strong], curves["pair_cross"][strong] / level[strong]
    figure, (size, phase) = new_figure(2, wide=True)
    if "pair_target" in curves:
        target = curves["pair_target"][strong]
        size.plot(freq, np.abs(target) ** 2, color=TARGET, label="target")
        degrees = np.degrees(np.angle(target))
        jumps = np.abs(np.diff(degrees, prepend=degrees[0])) > 180
        phase.plot(freq, np.where(jumps, np.nan, degrees), color=TARGET)
    size.plot(freq, np.abs(estimate) ** 2, ".", color=MEASURED, markersize=4, label="estimate")
    phase.plot(freq, np.degrees(np.angle(estimate)), ".", color=MEASURED, markersize=4)
    size.set(xlabel="frequency (Hz)", ylabel="squared coherence", ylim=(0, 1.05))
    phase.set(xlabel="frequency (Hz)", ylabel="phase (°)", ylim=(-190, 190))
    phase.set_yticks(range(-180, 181, 90))
    size.legend()
    caption = f"Of one pair: {curves['pair_label']}. A negative phase means that the second lags."
    yield Panel("Coherence and phase", caption, data_uri(figure), wide=True)


def bispectrum(curves: Arrays) -> Iterator[Panel]:
    if "triad" not in curves:
        return
    estimate = curves["triad"] / curves["triad_segments"] * curves["triad_to_density"]
    planes = {"estimate, real part": estimate.real}
    if "triad_target" in curves:
        planes["theory"] = curves["triad_target"] * curves["triad_to_density"]
    planes["estimate, imaginary part"] = estimate.imag
    size = max(float(np.abs(each).max()) for each in planes.values()) or 1.0
    figure, (*axes, last) = new_figure(len(planes) + 1, wide=True)
    norm = SymLogNorm(size / 30, vmin=-size, vmax=size)
    for each, (title, values) in zip(axes, planes.items(), strict=True):
        image = _plane(each, curves, title, values, cmap="RdBu_r", norm=norm)
    figure.colorbar(image, ax=axes, label=f"{units_of(curves)}³/Hz²", location="bottom", aspect=60)
    squared = bicoherence(curves["triad"], curves["triad_pair_power"], curves["triad_third_power"])
    image = _plane(last, curves, "squared bicoherence", squared, cmap="viridis", vmin=0)
    figure.colorbar(image, ax=last, location="bottom")
    axes[0].set(ylabel="second frequency (Hz)")
    caption = (
        f"From {int(curves['triad_segments']):,} segments. Red triads sharpen crests, and blue "
        "ones lower the water under groups. In a linear sea the theory is zero."
    )
    yield Panel("Bispectrum", caption, data_uri(figure), wide=True)


def _plane(axes: Any, curves: Arrays, title: str, values: Floats, **style: Any) -> Any:
    (first, second), step = curves["triad_cells"], float(curves["triad_step"])
    plane = np.full((second.max() + 1, first.max() + 1), np.nan)
    plane[second, first] = values
    extent = (np.array([0, plane.shape[1], 0, plane.shape[0]]) - 0.5) * step
    axes.set(title=title, xlabel="first frequency (Hz)")
    return axes.imshow(plane, origin="lower", extent=extent, aspect="auto", **style)
