"""What theory says of a variable's levels and maxima. It is shown, and never judges a store."""

import math

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.fields import ELEVATION
from wavetasks.ensemble.variables.nonlinear import ModelOutput, spectrum_of
from wavetasks.ensemble.variables.responses import WAVE_INPUTS, ResponseVariable
from wavetasks.ensemble.variables.stepped import oscillator_of
from wavetasks.maxima.records import Maxima
from wavetasks.responses.averaging import averaged_like
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.responses.marginals import Marginal, quadratic, rice
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.components import example_members


def theories_of(maxima: Maxima) -> list[Marginal]:
    """Return the theories of the elevation or a response, at one site of a random sea."""
    ensemble, track = maxima.ensemble, maxima.track
    case, variable = ensemble.cases[track.case], ensemble.variables[track.name]
    variable = WAVE_INPUTS["elevation"] if variable is ELEVATION else variable
    if (
        not isinstance(case, SeaCase)
        or not isinstance(variable, ResponseVariable | ModelOutput)
        or ensemble.recipe.has_given_waves
        or ensemble.condition
    ):
        return []
    course = ensemble.sites.course(max(track.spot.column, 0))
    if not (spectrum := spectrum_of(variable, case, course)).std:
        return []
    if isinstance(variable, ResponseVariable):
        if not (response := variable.response(case, course)).n_interacting:
            return [rice("Rice", spectrum)]
        distribution = kac_siegert(response, next(example_members(case, 1)), case.energy)
        return [quadratic(distribution, spectrum)]

    linear = rice("linearised", spectrum)
    if (model := oscillator_of(variable)) is None:
        return [linear]
    if not model.linearised(case, course).is_solution:
        return []
    limit_rate = float(linear.rate_at(np.array(model.body.limits)).sum())
    linear = linear._replace(limit_time=1 / limit_rate if limit_rate else None)
    averaged = averaged_like(model.body, model.force_spectrum(case, course), spectrum)
    return [linear, averaged] if averaged else [linear]


def chance_below(theory: Marginal, maxima: Maxima, x: Floats) -> Floats:
    """Return the chance that a record's maximum is below x, if its crossings are independent."""
    signs = {"highest": [1], "lowest": [-1], "magnitude": [1, -1]}[maxima.measure]
    centre = float(theory.levels[theory.rates.argmax()])
    rates = (theory.rate_at(sign * np.maximum(x, sign * centre)) for sign in signs)
    return np.asarray(np.exp(-maxima.duration * sum(rates)))


def median_maximum(theory: Marginal, maxima: Maxima) -> float:
    """Return the level that half of the records stay below, or NaN if theory reaches none."""
    reach = float(np.abs(theory.levels).max())
    x = np.linspace(-reach, reach, 20 * len(theory.levels))
    chance = chance_below(theory, maxima, x)
    return float(np.interp(0.5, chance, x, left=math.nan, right=math.nan))
