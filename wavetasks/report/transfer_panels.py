"""Panels of the transfer functions that were identified from a record."""

from collections.abc import Iterator

import numpy as np

from wavetasks.analysis.identification import Identification
from wavetasks.report.drawing import MEASURED, Panel, data_uri, new_figure

_FREQUENCY = "frequency (Hz)"
_CLEAR = 2  # standard errors


def transfer_panels(found: Identification) -> Iterator[Panel]:
    """Yield the transfer function with its error bars, and the magnitude of each QTF."""
    freq, values, errors = found.transfer.linear
    figure, (gain_axes, phase_axes, coherence_axes) = new_figure(3, wide=True)
    # Half of the squared error lies along a complex value, and half across it.
    bars = _CLEAR * errors / 2**0.5
    turn = np.degrees(np.arctan2(bars, np.abs(values)))
    gain_axes.errorbar(freq, np.abs(values), bars, fmt=".", color=MEASURED)
    phase_axes.errorbar(freq, np.degrees(np.angle(values)), turn, fmt=".", color=MEASURED)
    coherence_axes.plot(freq, found.transfer.coherence, color=MEASURED)
    gain_axes.set(xlabel=_FREQUENCY, ylabel="amplitude")
    phase_axes.set(xlabel=_FREQUENCY, ylabel="phase lead (deg)")
    coherence_axes.set(xlabel=_FREQUENCY, ylabel="squared coherence", ylim=(0, 1.05))
    caption = f"From {found.input.name} to {found.response.name}. Bars are two standard errors."
    yield Panel("Transfer function", caption, data_uri(figure), wide=True)

    for name, (freq, values, errors) in found.qtfs.items():
        figure, all_axes = new_figure(2, wide=True)
        sizes = {"magnitude": np.abs(values), "standard error": errors}
        top = max(float(size.max()) for size in sizes.values()) or 1
        for axes, (label, size) in zip(all_axes, sizes.items(), strict=True):
            figure.colorbar(axes.pcolormesh(freq, freq, size, vmin=0, vmax=top), label=label)
            axes.set(xlabel=_FREQUENCY, ylabel=_FREQUENCY)
        caption = "Over the product of the two waves' amplitudes. Both scales are the same."
        yield Panel(f"The {name} QTF", caption, data_uri(figure), wide=True)
