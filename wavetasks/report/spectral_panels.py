"""Panels in frequency: spectra, coherence and phase.

Each public function yields one panel, or nothing if the curves lack its arrays.
"""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.report.drawing import (
    BAND,
    MEASURED,
    OTHER,
    TARGET,
    Arrays,
    Panel,
    data_uri,
    new_figure,
    units_of,
)

# Chosen: the lowest level that each figure shows, as a fraction of its highest.
_SPECTRUM_FLOOR = 1e-5
_CHANNELS_FLOOR = 1e-6
_COHERENCE_FLOOR = 1e-4
_HEADROOM = 2  # chosen: the linear axis of a spectrum ends at most at this multiple of its peak


def _shown_bins(density: Floats) -> slice:
    """Return the bins up to a little beyond the last one above `_SPECTRUM_FLOOR`."""
    last = np.flatnonzero(density >= _SPECTRUM_FLOOR * density.max())[-1]
    return slice(0, int(1.1 * last) + 2)


def spectrum(curves: Arrays) -> Iterator[Panel]:
    """Yield the estimated spectrum with its target and limits, on linear and logarithmic axes."""
    if not np.sum(curves.get("spectrum", 0)) > 0:
        return
    freq, density = curves["freq"], curves["spectrum"] / curves["segments"]
    target = curves.get("spectrum_target")
    shown = _shown_bins(density if target is None else np.maximum(density, target))
    figure, (linear_axes, log_axes) = new_figure(2, wide=True)
    for axes in (linear_axes, log_axes):
        if "spectrum_low" in curves:
            low, high = curves["spectrum_low"], curves["spectrum_high"]
            axes.fill_between(freq[: len(low)], low, high, color=BAND, label="allowed")
        if "spectrum_linear" in curves:
            axes.plot(freq, curves["spectrum_linear"], "--", color=OTHER, label="first order")
            axes.plot(freq, target, color=TARGET, label="second order")
        elif target is not None:
            axes.plot(freq, target, color=TARGET, label="target, through the window")
        style = "-" if target is None else "."
        axes.plot(freq, density, style, color=MEASURED, markersize=4, label="Welch estimate")
        axes.set(xlabel="frequency (Hz)", xlim=(0, freq[shown][-1]))
    # The wide limits of a short record would flatten the spectrum, so they may leave the axes.
    highest = density.max() if target is None else max(density.max(), target.max())
    top = min(linear_axes.get_ylim()[1], _HEADROOM * highest)
    linear_axes.set(ylabel=f"spectral density ({units_of(curves)}²/Hz)", ylim=(0, top))
    linear_axes.legend()
    log_axes.set(yscale="log", ylim=(_SPECTRUM_FLOOR * density.max(), 3 * density.max()))
    caption = f"From {int(curves['segments']):,} segments, on a linear and a logarithmic scale."
    yield Panel("Spectrum", caption, data_uri(figure), wide=True)


def channels(curves: Arrays) -> Iterator[Panel]:
    """Yield the spectra of several channels with their targets, each divided by its variance."""
    if "channel_spectra" not in curves:
        return
    figure, (axes,) = new_figure(wide=True)
    freq, targets = curves["freq"], curves["channel_targets"]
    for index, (sums, target) in enumerate(zip(curves["channel_spectra"], targets, strict=True)):
        variance = np.trapezoid(target, freq)
        colour = f"C{index}"
        axes.semilogy(freq, target / variance, color=colour, linewidth=1, label=str(index + 1))
        axes.semilogy(freq, sums / curves["segments"] / variance, ".", color=colour, markersize=3)
    shown = _shown_bins((targets / targets.max(axis=1, keepdims=True)).max(axis=0))
    top = axes.get_ylim()[1]
    axes.set(xlabel="frequency (Hz)", ylabel="density over variance (1/Hz)")
    axes.set(xlim=(0, freq[shown][-1]), ylim=(_CHANNELS_FLOOR * top, top))
    axes.legend(ncols=4)
    names = "; ".join(f"{index + 1}: {name}" for index, name in enumerate(curves["channel_names"]))
    yield Panel(
        "Channels", f"Lines are targets, dots estimates. {names}.", data_uri(figure), wide=True
    )


def pair(curves: Arrays) -> Iterator[Panel]:
    """Yield the squared coherence and the phase of two series, where both have energy."""
    if "pair_cross" not in curves or not curves["pair_power"].min(axis=0).max() > 0:
        return
    mean_power = np.sqrt(curves["pair_power"].prod(axis=0))
    strong = mean_power >= _COHERENCE_FLOOR * mean_power.max()
    freq = curves["freq"][strong]
    estimate = curves["pair_cross"][strong] / mean_power[strong]
    figure, (coherence_axes, phase_axes) = new_figure(2, wide=True)
    if "pair_target" in curves:
        target = curves["pair_target"][strong]
        coherence_axes.plot(freq, np.abs(target) ** 2, color=TARGET, label="target")
        degrees = np.degrees(np.angle(target))
        # The line is broken where the phase wraps around.
        wraps = np.abs(np.diff(degrees, prepend=degrees[0])) > 180
        phase_axes.plot(freq, np.where(wraps, np.nan, degrees), color=TARGET)
    coherence_axes.plot(
        freq, np.abs(estimate) ** 2, ".", color=MEASURED, markersize=4, label="estimate"
    )
    phase_axes.plot(freq, np.degrees(np.angle(estimate)), ".", color=MEASURED, markersize=4)
    coherence_axes.set(xlabel="frequency (Hz)", ylabel="squared coherence", ylim=(0, 1.05))
    phase_axes.set(xlabel="frequency (Hz)", ylabel="phase (°)", ylim=(-190, 190))
    phase_axes.set_yticks(range(-180, 181, 90))
    coherence_axes.legend()
    label = str(curves["pair_label"]).removeprefix("between ")
    caption = f"Of one pair: {label}. A negative phase means that the second lags."
    if "pair_target" in curves and np.isnan(curves["pair_target"][strong]).any():
        caption += " The target is drawn only where linear waves dominate."
    yield Panel("Coherence and phase", caption, data_uri(figure), wide=True)
