"""Parametric spectra. Each family gives a shape; Hs and the period are applied in one place."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.recipe.sea import GaussianSwell, Jonswap, OchiHubble, Parametric
from wavetasks.spectra.spectrum import Spectrum
from wavetasks.spectra.water import group_ratio, wavenumber

# Chosen nodes in f / fp: steps of 0.1% near the peak, and a tail long enough for Tz to converge.
_RELATIVE_FREQ = np.concatenate(
    [np.exp(np.arange(-1600, 1600) / 1000), np.geomspace(math.exp(1.6), 1e5, 1000)]
)
# JONSWAP's standard widths below and above the peak, and the exponent of gamma that they give.
_JONSWAP_SIGMA = np.where(_RELATIVE_FREQ <= 1, 0.07, 0.09)
_JONSWAP_EXPONENT = np.exp(-0.5 * ((_RELATIVE_FREQ - 1) / _JONSWAP_SIGMA) ** 2)

# Chosen for a Gaussian swell: its default sigma over fp, and the extent and size of its table.
_SWELL_RELATIVE_SIGMA = 0.1
_SWELL_SIGMAS = 8
_SWELL_NODES = 4001

# Chosen limits of the iteration that matches the period.
_MAX_ITERATIONS = 100
_PERIOD_TOLERANCE = 1e-10

# Takes the section, the peak frequency in Hz, the depth and gravity. Returns frequencies in Hz and
# a density of any scale.
Shape = Callable[[Any, float, float, float], tuple[Floats, Floats]]


@lru_cache(maxsize=8)
def _gamma_shape(shape: float) -> Floats:
    """Return x^-(4 shape + 1) exp(-(shape + 1/4) x^-4) at x = f / fp, scaled to 1 at the peak."""
    return np.asarray(
        np.exp(
            -(4 * shape + 1) * np.log(_RELATIVE_FREQ) - (shape + 0.25) * (_RELATIVE_FREQ**-4 - 1)
        )
    )


def _pierson_moskowitz(_: Parametric, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE_FREQ * peak, _gamma_shape(1)


def _ochi_hubble(section: OchiHubble, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE_FREQ * peak, _gamma_shape(section.shape)


def _jonswap(section: Jonswap, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE_FREQ * peak, _gamma_shape(1) * np.exp(
        math.log(section.gamma) * _JONSWAP_EXPONENT
    )


def _tma(section: Jonswap, peak: float, depth: float, gravity: float) -> tuple[Floats, Floats]:
    """Return JONSWAP times Kitaigorodskii's depth function, tanh²(kh) / (1 + 2kh / sinh 2kh)."""
    freq, density = _jonswap(section, peak)
    k = wavenumber(freq, depth, gravity)
    return freq, density * np.tanh(k * depth) ** 2 / (2 * group_ratio(k, depth))


def _gaussian(section: GaussianSwell, peak: float, *water: float) -> tuple[Floats, Floats]:
    sigma = section.sigma or _SWELL_RELATIVE_SIGMA * peak
    if sigma > peak / 3:
        raise InputError(
            f"sea.systems: a gaussian spectrum with sigma {sigma:g} Hz reaches below 0 Hz. "
            f"Keep sigma under a third of the peak frequency, here {peak / 3:.3g} Hz."
        )
    half_width = _SWELL_SIGMAS * sigma
    lowest = max(peak - half_width, peak / 100)  # stays above 0 Hz
    freq = np.linspace(lowest, peak + half_width, _SWELL_NODES)
    return freq, np.exp(-0.5 * ((freq - peak) / sigma) ** 2)


_SHAPES: dict[str, Shape] = {
    "jonswap": _jonswap,
    "tma": _tma,
    **dict.fromkeys(
        ("pierson-moskowitz", "ittc", "bretschneider", "issc", "pm"), _pierson_moskowitz
    ),
    "ochi-hubble": _ochi_hubble,
    "gaussian": _gaussian,
}


def unit_spectrum(section: Parametric, depth: float, gravity: float) -> Spectrum:
    """Return the family's spectrum with the section's period and a variance of 1 m².

    Args:
        section: The family and its parameters. Its Hs is not applied.
        depth: In m; may be infinite. Only TMA depends on it.
        gravity: In m/s².

    Raises:
        InputError: No spectrum of the family has that period, or a Gaussian swell is too wide.
    """
    name, period = section.period
    peak = 1 / period
    # One step is exact for shapes that scale with the peak; the others converge in a few more.
    for _ in range(_MAX_ITERATIONS):
        spectrum = Spectrum(*_SHAPES[section.kind](section, peak, depth, gravity), peak)
        period_ratio = spectrum.period(name) / period
        if abs(period_ratio - 1) < _PERIOD_TOLERANCE:
            return Spectrum(spectrum.freq, spectrum.density / spectrum.variance, peak)
        peak *= period_ratio
    raise InputError(f"sea.systems: no {section.kind} spectrum has {name} {period:g} s. Give tp.")
