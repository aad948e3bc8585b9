"""What second-order theory makes of a measured spectrum, for long crests."""

import math
from dataclasses import dataclass

import numpy as np

from wavetasks.analysis.channel import Channel, Figures
from wavetasks.ensemble.model import Case
from wavetasks.estimators.curves import HS_FRACTIONS, Curves
from wavetasks.estimators.record_spectrum import RecordSpectrum
from wavetasks.estimators.welch import FINE_STEPS
from wavetasks.planning.warnings import second_order_cautions
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.sea import build_sea
from wavetasks.waves.cumulants import bound_theory
from wavetasks.waves.distributions import forristall_crests
from wavetasks.waves.interaction import coupling

_LOWEST = 0.5  # of the peak frequency; what lies below is itself bound
_MAX_BOUND = 0.5  # of the variance of the free waves
_CELLS_TO_PEAK = 200
_MAX_CELLS = 1000


@dataclass(frozen=True, eq=False)
class Prediction:
    figures: Figures
    curves: Curves
    warnings: list[str]


def predict(channel: Channel, spectrum: RecordSpectrum, depth: float) -> Prediction | None:
    """None where the expansion has no meaning: in the surf zone, or under a wrong unit."""
    if not (case := _case(spectrum, depth)):
        return None
    estimator, hs = channel.bispectrum, 4 * channel.std
    width = (estimator.welch if estimator else spectrum.welch).bin_width
    reach = 1.1 * width * estimator.top if estimator else 0
    theory = bound_theory(case, 1, width / FINE_STEPS, reach)
    if theory.spectra.sum() > _MAX_BOUND * case.variance:
        return None
    t1 = spectrum.period("t1")
    given = {"crest_target": forristall_crests(HS_FRACTIONS * hs, hs, t1, depth, long_crests=True)}
    given |= {"triad_target": estimator.expected(theory.triads)} if estimator else {}
    length = 2 * math.pi / case.sea.peak_wavenumber
    figures: Figures = {
        "skewness": _third_moment(case) / channel.std**3,
        "cutoff": case.cutoff,
        "steepness": hs / length,
        "ursell": hs * length**2 / depth**3,
    }
    return Prediction(figures, Curves(given=given), list(second_order_cautions(case.sea)))


def _third_moment(case: Case) -> float:
    """To leading order. `BoundTheory.third` adds the cube of the bound waves, which a simulated sea
    has in full, but which in real water stands beside terms of third order."""
    waves = np.array([2 * np.pi * case.lattice.freq, case.wavenumber, 0 * case.wavenumber])
    plus, minus = (
        coupling(waves[:, :, None], sign * waves[:, None], case.sea.depth, case.sea.gravity)[0]
        for sign in (1, -1)
    )
    return 3 * float(case.energy @ (plus + minus) @ case.energy)


def _case(spectrum: RecordSpectrum, depth: float) -> Case | None:
    system = {"spectrum": {"kind": "file", "path": "record"}}
    keys = SeaState.model_validate({"systems": [system], "depth": min(depth, 1e9)})
    sea = build_sea(keys, {0: MeasuredSpectrum(*spectrum.waves, None, "")})
    step = spectrum.welch.step
    band = _LOWEST * sea.peak, min(sea.default_cutoff, 0.5 / step)
    if band[1] <= sea.peak:
        return None
    length = math.ceil(min(_CELLS_TO_PEAK / sea.peak, _MAX_CELLS / band[1]) / step)
    indices = range(math.ceil(band[0] * length * step), math.floor(band[1] * length * step) + 1)
    return Case(0, sea, Lattice(length, step, band, indices, indices), band[1])
