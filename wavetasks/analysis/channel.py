"""What one channel of a record shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import hilbert

from wavetasks.arrays import Floats
from wavetasks.estimators.bispectrum import Bispectrum
from wavetasks.estimators.crossings import SingleWaves, single_waves
from wavetasks.estimators.curves import Curves, bispectrum_curves
from wavetasks.estimators.record_spectrum import (
    RecordSpectrum,
    record_spectrum,
    stretches,
    usual_stretch,
)
from wavetasks.estimators.welch import triad_welch
from wavetasks.spectra.spectrum import PERIOD_MOMENTS

Figures = dict[str, float | None]

_TRIAD_REACH = 6  # peak frequencies


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str
    step: float
    values: Floats  # NaN in gaps

    @cached_property
    def series(self) -> Floats:
        """About the mean."""
        known = self.values[~np.isnan(self.values)]
        return np.asarray(self.values - (known.mean() if np.ptp(known) else known[0]))

    @cached_property
    def std(self) -> float:
        return float(np.nanstd(self.series))

    @cached_property
    def spectrum(self) -> RecordSpectrum | None:
        return record_spectrum(self.values, self.step)

    @cached_property
    def waves(self) -> SingleWaves:
        """No wave spans a gap."""
        parts = [single_waves(self.series[at], self.step) for at in stretches(self.series, 4)]
        return SingleWaves(*np.hstack([np.zeros((3, 0)), *parts]))

    @cached_property
    def bispectrum(self) -> Bispectrum | None:
        if not self.spectrum:
            return None
        welch = triad_welch(self.spectrum.peak, usual_stretch(self.series), self.step)
        return Bispectrum.up_to(welch, _TRIAD_REACH * self.spectrum.peak) if welch else None

    @cached_property
    def triads(self) -> Curves:
        if not (estimator := self.bispectrum):
            return Curves()
        parts = stretches(self.series, estimator.welch.segment)
        return sum((bispectrum_curves(self.series[None, at], estimator) for at in parts), Curves())

    def moments(self) -> Figures:
        """Kurtosis is 3 for a Gaussian sea. Asymmetry is positive where fronts are steep."""
        figures: Figures = {"mean": float(np.nanmean(self.values)), "hs": 4 * self.std}
        figures |= dict.fromkeys(("skewness", "kurtosis", "asymmetry"))
        if self.std:
            scaled = self.series / self.std
            figures["skewness"] = float(np.nanmean(scaled**3))
            figures["kurtosis"] = float(np.nanmean(scaled**4))
            if self.spectrum:
                parts = stretches(scaled, self.spectrum.welch.segment)
                turned = np.concatenate([hilbert(scaled[at]).imag for at in parts])
                figures["asymmetry"] = -float(np.mean(turned**3))
        return figures

    def periods(self) -> Figures:
        if not (spectrum := self.spectrum):
            return dict.fromkeys(("tp", *PERIOD_MOMENTS))
        means = {name: spectrum.period(name) for name in PERIOD_MOMENTS}
        return {"tp": 1 / spectrum.peak, **means}

    def heights(self) -> Figures:
        """Of the waves between zero up-crossings."""
        crest, height, period = self.waves
        ranked = np.sort(height)[::-1]
        parts = {
            "h_mean": ranked,
            "h_third": ranked[: len(ranked) // 3],
            "h_tenth": ranked[: len(ranked) // 10],
            "h_max": ranked[:1],
            "crest_max": np.sort(crest)[-1:],
            "t_mean": period,
        }
        means = {name: float(each.mean()) if len(each) else None for name, each in parts.items()}
        return {"waves": len(ranked), **means}
