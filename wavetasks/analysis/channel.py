"""Statistics of one channel of a measured record."""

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

Figures = dict[str, float | None]  # statistics by name; None where the record cannot give one

MIN_WAVE_SAMPLES = 4  # derived: a wave needs two up-crossings, each between two samples
_MAX_TRIAD_FREQ = 6  # chosen upper end of the bispectrum, in multiples of the peak frequency


@dataclass(frozen=True, eq=False)
class Channel:
    """One measured series, with its estimates computed on first use."""

    name: str
    unit: str  # empty if the file gives none
    step: float  # s between samples
    values: Floats  # shape (time,); NaN in gaps

    @cached_property
    def series(self) -> Floats:
        """The values with their mean removed."""
        samples = self.values[~np.isnan(self.values)]
        # A rounded mean would leave a constant record slightly off zero.
        mean = samples.mean() if np.ptp(samples) else samples[0]
        return np.asarray(self.values - mean)

    @cached_property
    def std(self) -> float:
        """The standard deviation, in the channel's unit."""
        return float(np.nanstd(self.series))

    @cached_property
    def spectrum(self) -> RecordSpectrum | None:
        """Welch's estimate, or None if the record is flat or too short."""
        return record_spectrum(self.values, self.step)

    @cached_property
    def waves(self) -> SingleWaves:
        """The waves between zero up-crossings, of which none spans a gap."""
        parts = [
            single_waves(self.series[part], self.step)
            for part in stretches(self.series, MIN_WAVE_SAMPLES)
        ]
        return SingleWaves(*np.hstack([np.zeros((3, 0)), *parts]))

    @cached_property
    def bispectrum(self) -> Bispectrum | None:
        """The estimator of the bispectrum, or None if the record is flat or too short."""
        if not self.spectrum:
            return None
        welch = triad_welch(self.spectrum.peak, usual_stretch(self.series), self.step)
        return Bispectrum.up_to(welch, _MAX_TRIAD_FREQ * self.spectrum.peak) if welch else None

    @cached_property
    def triads(self) -> Curves:
        """The sums of the bispectrum over all segments; empty if there is no estimator."""
        if not (estimator := self.bispectrum):
            return Curves()
        parts = stretches(self.series, estimator.welch.segment)
        return sum(
            (bispectrum_curves(self.series[None, part], estimator) for part in parts), Curves()
        )

    def moments(self) -> Figures:
        """Return the mean, Hs, skewness, kurtosis and asymmetry.

        Kurtosis is 3 for a Gaussian sea. Asymmetry is minus the skewness of the Hilbert transform,
        and is positive where wave fronts are steep.
        """
        figures: Figures = {
            "mean": float(np.nanmean(self.values)),
            "hs": 4 * self.std,
            "skewness": None,
            "kurtosis": None,
            "asymmetry": None,
        }
        if not self.std:
            return figures
        standardized = self.series / self.std
        figures["skewness"] = float(np.nanmean(standardized**3))
        figures["kurtosis"] = float(np.nanmean(standardized**4))
        if self.spectrum:
            parts = stretches(standardized, self.spectrum.welch.segment)
            quadrature = np.concatenate([hilbert(standardized[part]).imag for part in parts])
            figures["asymmetry"] = -float(np.mean(quadrature**3))
        return figures

    def periods(self) -> Figures:
        """Return the peak period and the mean periods of the spectrum, in s."""
        if not (spectrum := self.spectrum):
            return dict.fromkeys(("tp", *PERIOD_MOMENTS))
        means = {name: spectrum.period(name) for name in PERIOD_MOMENTS}
        return {"tp": 1 / spectrum.peak, **means}

    def heights(self) -> Figures:
        """Return the number of zero-crossing waves, their mean and extreme heights, and period."""
        crest, height, period = self.waves
        descending = np.sort(height)[::-1]
        subsets = {
            "h_mean": descending,
            "h_third": descending[: len(descending) // 3],
            "h_tenth": descending[: len(descending) // 10],
            "h_max": descending[:1],
            "crest_max": np.sort(crest)[-1:],
            "t_mean": period,
        }
        means = {
            name: float(values.mean()) if len(values) else None for name, values in subsets.items()
        }
        return {"waves": len(descending), **means}
