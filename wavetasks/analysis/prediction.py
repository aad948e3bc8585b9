"""What second-order theory predicts from a measured spectrum, for long crests."""

import math
from dataclasses import dataclass

import numpy as np

from wavetasks.analysis.channel import Channel, Figures
from wavetasks.estimators.curves import HS_FRACTIONS, Curves
from wavetasks.estimators.record_spectrum import RecordSpectrum
from wavetasks.estimators.welch import FINE_STEPS
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.sea import build_sea
from wavetasks.waves.cumulants import bound_theory
from wavetasks.waves.distributions import forristall_crests
from wavetasks.waves.interaction import sum_and_difference_kernels
from wavetasks.waves.validity import second_order_warnings, ursell_number

_LOWEST_FREE = 0.5  # of the peak frequency; what lies below is itself bound
_MAX_BOUND_SHARE = 0.5  # of the variance of the free waves
_CELLS_UP_TO_PEAK = 200
_MAX_CELLS = 1000
_DEEPEST = 1e9  # m; stands for deep water, which a recipe spells as a word


@dataclass(frozen=True, eq=False)
class Prediction:
    """The theory's counterparts to a channel's figures and curves."""

    figures: Figures
    curves: Curves
    warnings: list[str]


def predict(channel: Channel, spectrum: RecordSpectrum, depth: float) -> Prediction | None:
    """Return the prediction, or None where the theory has no meaning, as in the surf zone."""
    if not (case := _case(spectrum, depth)):
        return None
    estimator, hs = channel.bispectrum, 4 * channel.std
    bin_width = (estimator.welch if estimator else spectrum.welch).bin_width
    reach = 1.1 * bin_width * estimator.top if estimator else 0
    theory = bound_theory(case, 1, bin_width / FINE_STEPS, reach)
    if theory.spectra.sum() > _MAX_BOUND_SHARE * case.variance:
        return None

    crests = forristall_crests(
        HS_FRACTIONS * hs, hs, spectrum.period("t1"), depth, long_crests=True
    )
    targets = {"crest_target": crests}
    if estimator:
        targets["triad_target"] = estimator.expected(theory.triads)
    figures: Figures = {
        "skewness": _third_moment(case) / channel.std**3,
        "cutoff": case.cutoff,
        "steepness": hs * case.sea.peak_wavenumber / (2 * math.pi),
        "ursell": 0.0 if math.isinf(depth) else ursell_number(hs, case.sea),
    }
    return Prediction(figures, Curves(given=targets), list(second_order_warnings(case.sea)))


def _third_moment(case: SeaCase) -> float:
    """Return the third moment of the elevation, to leading order.

    `BoundTheory.third` adds the cube of the bound waves. A simulated sea has that in full, but in
    real water it stands beside terms of third order.
    """
    k = case.wavenumber
    waves = np.array([2 * np.pi * case.lattice.freq, k, np.zeros_like(k)])
    sums, differences = sum_and_difference_kernels(waves, case.water)
    return 3 * float(case.energy @ (sums + differences) @ case.energy)


def _case(spectrum: RecordSpectrum, depth: float) -> SeaCase | None:
    """Return the free waves of a measured spectrum as a long-crested sea of order 2."""
    system = {"spectrum": {"kind": "file", "path": "record"}}
    section = SeaState.model_validate({"systems": [system], "depth": min(depth, _DEEPEST)})
    sea = build_sea(section, {0: MeasuredSpectrum(*spectrum.waves, None, "")})
    step = spectrum.welch.step
    low, high = _LOWEST_FREE * sea.peak, min(sea.default_cutoff, 0.5 / step)
    if high <= sea.peak:
        return None
    length = math.ceil(min(_CELLS_UP_TO_PEAK / sea.peak, _MAX_CELLS / high) / step)
    indices = range(math.ceil(low * length * step), math.floor(high * length * step) + 1)
    return SeaCase(0, sea, Lattice(length, step, (low, high), indices, indices), high)
