"""How far the Hs of one member, taken from its own samples, lies from the Hs of its case."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import diric

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.components import typical_waves

_MAX_SCATTER = 0.1  # chosen: of Hs, as one standard deviation
# Chosen, for an estimate within a few per cent of itself near that limit.
_WAVES, _PAIRS, _MAX_POINTS = 2**14, 2**14, 64


def clip_warnings(ensemble: Ensemble, case: SeaCase) -> Iterator[str]:
    """Warn if members hold so few waves that the case's Hs is a poor label for them."""
    if ensemble.condition or ensemble.sites.moving or ensemble.recipe.has_given_waves:
        return  # a design wave is meant to stand out, and a moving point meets other periods
    if ensemble.recipe.evolves:
        return  # a member keeps the energy of its start, and the method warns of a small domain
    if (scatter := hs_scatter(ensemble, case)) > _MAX_SCATTER:
        yield (
            f"Members are so short or small that the Hs of each scatters by about {scatter:.0%} "
            f"around the {case.sea.hs:.3g} m of its sea state. Make them longer or wider, or "
            "label each with 4 times its own root mean square."
        )


def hs_scatter(ensemble: Ensemble, case: SeaCase) -> float:
    """Return the standard deviation of a member's 4 rms over its mean, to first order.

    The mean square of a linear sea over a window has the relative variance
    E[|W(a - b)|² + |W(a + b)|²], where W is the window's mean of exp(i (k x - omega t)), and a and
    b are waves drawn in proportion to their energy. Hs scatters by half the root of that.
    """
    waves, sampling = typical_waves(case, _WAVES), ensemble.sampling
    energy = np.abs(waves.amplitude) ** 2
    first, second = np.random.default_rng(0).choice(
        len(energy), (2, _PAIRS), p=energy / energy.sum()
    )
    variance = 0.0
    for sign in (-1, 1):
        omega, kx, ky = (
            each[first] + sign * each[second] for each in (waves.omega, waves.kx, waves.ky)
        )
        gains = diric(omega * sampling.step, sampling.samples) ** 2 * _gain(sampling.sites, kx, ky)
        # A member has one wave at each frequency, and only a random amplitude varies its energy.
        is_same_wave = waves.omega[first] == waves.omega[second]
        variance += float(np.where(is_same_wave, 0, gains).mean())
    if ensemble.recipe.amplitudes != "fixed":
        variance += case.concentration
    return math.sqrt(variance) / 2


def _gain(sites: Sites, kx: Floats, ky: Floats) -> Floats:
    """Return the squared magnitude of the mean of exp(i (kx x + ky y)) over the sites."""
    if sites.spacing:
        (dy, dx), (ny, nx) = sites.spacing, sites.shape
        return np.asarray((diric(kx * dx, nx) * diric(ky * dy, ny)) ** 2)
    some = slice(None, None, math.ceil(sites.count / _MAX_POINTS))
    phase = np.outer(kx, sites.column_x[some]) + np.outer(ky, sites.column_y[some])
    return np.asarray(np.abs(np.exp(1j * phase).mean(axis=1)) ** 2)
