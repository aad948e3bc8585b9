"""The curves of a report, as named arrays that add up over members, tasks or stretches of a record.

Each function here gives the `measured` arrays of one figure. A caller may add what theory
expects, as `given`; a figure shows what there is.

| figure | may be given |
|---|---|
| all | `units` (text; "m" if absent) |
| surface | `surface` (y, x), `surface_x`, `surface_y` |
| series | `series`, `series_time`, `series_label`; `series_linear` |
| spectrum | `spectrum_target`, and its band `spectrum_low`, `spectrum_high`, in each bin |
| pair | `pair_target`: the cross-spectrum over the root of the two spectra, in each bin |
| bispectrum | `triad_target`: the mean triple product in each cell |
| waves | `crest_target`, `height_target`: exceedance at `LEVELS` times Hs |
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.estimators.bispectrum import Bispectrum
from wavetasks.estimators.crossings import group_lengths, single_waves
from wavetasks.estimators.welch import Welch

HS_FRACTIONS = np.arange(301) / 100  # of Hs
_LONGEST_GROUP = 30


@dataclass(frozen=True, eq=False)
class Curves:
    measured: dict[str, Any] = field(default_factory=dict)  # sums
    given: dict[str, Any] = field(default_factory=dict)  # the same in every part

    def __add__(self, other: "Curves") -> "Curves":
        shared = self.measured.keys() & other.measured.keys()
        added = {name: self.measured[name] + other.measured[name] for name in shared}
        return Curves(self.measured | other.measured | added, other.given | self.given)

    def arrays(self) -> dict[str, Array]:
        return {name: np.asarray(each) for name, each in (self.given | self.measured).items()}


def spectrum_curves(records: Floats, welch: Welch) -> Curves:
    """`records` is (record, time), here and below, with no gaps."""
    total = Curves(given={"freq": welch.freq})
    for _, spectra in welch.batches(records[:, None]):
        power = (np.abs(spectra) ** 2).sum(axis=(0, 1, 2), dtype=float) / welch.bin_width
        total += Curves({"spectrum": power, "segments": spectra[..., 0].size})
    return total


def pair_curves(first: Floats, second: Floats, welch: Welch, label: str) -> Curves:
    """The cross-spectrum is that of `scipy.signal.csd(first, second)`."""
    total = Curves(given={"freq": welch.freq, "pair_label": label})
    for _, spectra in welch.batches(np.stack([first, second], axis=1)):
        cross = (spectra[:, 0].conj() * spectra[:, 1]).sum(axis=(0, 1), dtype=complex)
        power = (np.abs(spectra) ** 2).sum(axis=(0, 2), dtype=float)
        total += Curves({"pair_cross": cross, "pair_power": power})
    return total


def bispectrum_curves(records: Floats, estimator: Bispectrum) -> Curves:
    first, second = estimator.cells
    layout = {"triad_cells": np.array([first, second]), "triad_step": estimator.welch.bin_width}
    total = Curves(given=layout | {"triad_to_density": estimator.to_density})
    for _, batch in estimator.welch.batches(records[:, None]):
        spectra = batch.reshape(1, -1, batch.shape[-1]).astype(complex)
        triple, pair_power = estimator.sums(spectra)
        third_power = (np.abs(spectra[0]) ** 2).sum(axis=0)[first + second]
        powers = {"triad_pair_power": pair_power[0], "triad_third_power": third_power}
        total += Curves(powers | {"triad": triple[0], "triad_segments": spectra.shape[1]})
    return total


def wave_curves(records: Floats, step: float, hs: float) -> Curves:
    """Counts of crests and heights from each of `LEVELS` to the next, and of groups by length.
    A group is a run of waves higher than `hs`."""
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
