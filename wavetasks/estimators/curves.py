"""The curves of a report, as named arrays that add up over members, tasks or parts of a record.

Each `*_curves` function returns the `measured` arrays of one figure. Its `records` have the shape
(record, time) and no gaps. A caller may add what theory expects as `given` arrays, and a figure
shows whichever are present.

| figure | may be given |
|---|---|
| all | `units` (text; "m" if absent) |
| surface | `surface` (y, x), `surface_x`, `surface_y` |
| series | `series`, `series_time`, `series_label` |
| spectrum | `spectrum_target`, and its band `spectrum_low`, `spectrum_high`, in each bin |
| pair | `pair_target`: the cross-spectrum over the root of the two spectra, in each bin |
| bispectrum | `triad_target`: the mean triple product in each cell |
| waves | `crest_target`, `height_target`: exceedance at `HS_FRACTIONS` times Hs |
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wavetasks.arrays import Array, Floats, Ints
from wavetasks.estimators.bispectrum import Bispectrum
from wavetasks.estimators.crossings import group_lengths, single_waves
from wavetasks.estimators.welch import Welch

HS_FRACTIONS = np.arange(301) / 100  # chosen levels of the histograms, from 0 to 3 Hs
_LONGEST_GROUP = 30  # chosen; longer groups are counted as this long
# Chosen length of a plotted series: so many peak periods, but no more than so many samples.
_PLOTTED_PERIODS = 30
_MAX_PLOTTED_SAMPLES = 4000


@dataclass(frozen=True, eq=False)
class Curves:
    """Named arrays for figures. Adding two combines the parts of the data that they describe.

    Attributes:
        measured: Sums over the data, which are added.
        given: Axes, labels and targets. They are the same in every part, so the first is kept.
        maxima: Largest values in the data, of which the larger is kept, element by element.
    """

    measured: dict[str, Any] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)
    maxima: dict[str, Any] = field(default_factory=dict)

    def __add__(self, other: "Curves") -> "Curves":
        return Curves(
            _combined(self.measured, other.measured, operator.add),
            other.given | self.given,
            _combined(self.maxima, other.maxima, np.maximum),
        )

    def arrays(self) -> dict[str, Array]:
        """Return all entries as arrays, in the form that is stored and drawn."""
        entries = self.given | self.measured | self.maxima
        return {name: np.asarray(values) for name, values in entries.items()}


def _combined(
    first: dict[str, Any], second: dict[str, Any], combine: Callable[[Any, Any], Any]
) -> dict[str, Any]:
    shared = first.keys() & second.keys()
    return first | second | {name: combine(first[name], second[name]) for name in shared}


def around_highest(series: Floats, step: float, peak: float | None) -> Ints:
    """Return the indices of the stretch to plot, which is centred on the highest value.

    Near either end of the series the stretch is shifted, so as to keep its length.

    Args:
        series: Shape (time,). A NaN counts as the highest value, so give gaps as -inf.
        step: The time between samples, in s.
        peak: The peak frequency in Hz, which sets the length. None gives the longest stretch.
    """
    shown = stretch_around(int(series.argmax()), len(series), step, peak)
    return np.arange(shown.start, shown.stop)


def stretch_around(centre: int, samples: int, step: float, peak: float | None) -> range:
    """Return the stretch to plot around one of `samples` indices, as `around_highest` does."""
    length = _MAX_PLOTTED_SAMPLES
    if peak is not None:
        length = min(length, round(_PLOTTED_PERIODS / (peak * step)))
    half = max(1, length // 2)
    start = max(0, min(centre - half, samples - 2 * half))
    return range(start, min(samples, start + 2 * half))


def spectrum_curves(records: Floats, welch: Welch) -> Curves:
    """Return the spectral density summed over all segments, and the number of segments."""
    total = Curves(given={"freq": welch.freq})
    for _, spectra in welch.batches(records[:, None]):
        power = (np.abs(spectra) ** 2).sum(axis=(0, 1, 2), dtype=float) / welch.bin_width
        total += Curves({"spectrum": power, "segments": spectra[..., 0].size})
    return total


def pair_curves(first: Floats, second: Floats, welch: Welch, label: str) -> Curves:
    """Return the cross-spectrum and both auto-spectra of two records, summed over segments.

    The phase has the sign of `scipy.signal.csd(first, second)`.
    """
    total = Curves(given={"freq": welch.freq, "pair_label": label})
    for _, spectra in welch.batches(np.stack([first, second], axis=1)):
        cross = (spectra[:, 0].conj() * spectra[:, 1]).sum(axis=(0, 1), dtype=complex)
        power = (np.abs(spectra) ** 2).sum(axis=(0, 2), dtype=float)
        total += Curves({"pair_cross": cross, "pair_power": power})
    return total


def bispectrum_curves(records: Floats, estimator: Bispectrum) -> Curves:
    """Return the sums over segments from which the bispectrum and the bicoherence follow."""
    first, second = estimator.cells
    total = Curves(
        given={
            "triad_cells": np.array([first, second]),
            "triad_step": estimator.welch.bin_width,
            "triad_to_density": estimator.to_density,
        }
    )
    for _, batch in estimator.welch.batches(records[:, None]):
        spectra = batch.reshape(1, -1, batch.shape[-1]).astype(complex)
        triple, pair_power = estimator.sums(spectra)
        third_power = (np.abs(spectra[0]) ** 2).sum(axis=0)[first + second]
        total += Curves(
            {
                "triad_pair_power": pair_power[0],
                "triad_third_power": third_power,
                "triad": triple[0],
                "triad_segments": spectra.shape[1],
            }
        )
    return total


def wave_curves(records: Floats, step: float, hs: float) -> Curves:
    """Return histograms of the crests, heights and groups of the zero-crossing waves.

    Crests and heights are counted from each of `HS_FRACTIONS` times `hs` to the next. Groups, which
    are runs of waves higher than `hs`, are counted by their length.
    """
    total = Curves(given={"hs": hs})
    edges = np.append(HS_FRACTIONS * hs, np.inf)
    for record in records:
        crest, height, period = single_waves(record, step)
        lengths = np.minimum(group_lengths(height, hs), _LONGEST_GROUP)
        total += Curves(
            {
                "crests": np.histogram(crest, edges)[0],
                "heights": np.histogram(height, edges)[0],
                "height_sums": np.histogram(height, edges, weights=height)[0],
                "period_sums": np.histogram(height, edges, weights=period)[0],
                "groups": np.bincount(lengths, minlength=_LONGEST_GROUP + 1),
            }
        )
    return total
