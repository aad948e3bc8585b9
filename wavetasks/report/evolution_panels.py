"""The panel of a sea that is stepped through time. `evolution_curves.py` makes its arrays."""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.report.drawing import MEASURED, OTHER, TARGET, Arrays, Panel, data_uri, new_figure


def _shape(second: Floats, third: Floats, fourth: Floats) -> list[Floats]:
    """Return Hs, the skewness and the excess kurtosis, from cumulants."""
    return [4 * np.sqrt(second), third / second**1.5, fourth / second**2]


def evolution(curves: Arrays) -> Iterator[Panel]:
    """Yield Hs, skewness and kurtosis in time beside theory, and the energy that was lost."""
    if "evolution_lost" not in curves or not (curves["evolution_sums"][2] > 0).all():
        return
    frames = curves["evolution_sums"][0]
    time, second, third, fourth = curves["evolution_sums"][1:] / frames
    figure, (*moment_axes, lost_axes) = new_figure(4, wide=True)
    measured = _shape(second, third, fourth - 3 * second**2)
    rows = zip(measured, _shape(*curves["evolution_cumulants"].T), strict=True)
    labels = ("Hs (m)", "skewness", "excess kurtosis")
    for axes, label, (values, (linear, bound)) in zip(moment_axes, labels, rows, strict=True):
        axes.plot(time, values, ".-", color=MEASURED, markersize=3, label="measured")
        axes.axhline(linear, linestyle="--", color=OTHER, label="first order")
        axes.axhline(bound, color=TARGET, label="second order")
        axes.set(xlabel="time (s)", ylabel=label)
    moment_axes[1].legend()
    most = 100 * curves["evolution_most_lost"]
    lost_axes.plot(time, 100 * curves["evolution_lost"] / frames, color=MEASURED, label="mean")
    lost_axes.plot(time, most, ":", color=MEASURED, label="worst member")
    lost_axes.set(xlabel="time (s)", ylabel="energy lost (%)", ylim=(0, 1.1 * max(most.max(), 0.1)))
    lost_axes.legend()
    caption = (
        f"Over all nodes and members. The guard against breaking took at most {most.max():.2g}% of "
        "a member's energy. The sea is not stationary, so the theories are guides, and no checks."
    )
    yield Panel("Evolution", caption, data_uri(figure), wide=True)
