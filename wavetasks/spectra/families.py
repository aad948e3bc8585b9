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

# Nodes in f / fp: steps of 0.1% where the energy is, and a tail long enough for Tz to converge.
_RELATIVE = np.concatenate(
    [np.exp(np.arange(-1600, 1600) / 1000), np.geomspace(math.exp(1.6), 1e5, 1000)]
)
_PEAK = np.exp(-0.5 * ((_RELATIVE - 1) / np.where(_RELATIVE <= 1, 0.07, 0.09)) ** 2)

Shape = Callable[[Any, float, float, float], tuple[Floats, Floats]]


@lru_cache(maxsize=8)
def _gamma_shape(shape: float) -> Floats:
    """x^-(4 shape + 1) exp(-(shape + 1/4) x^-4), scaled to 1 at the peak x = 1."""
    return np.asarray(
        np.exp(-(4 * shape + 1) * np.log(_RELATIVE) - (shape + 0.25) * (_RELATIVE**-4 - 1))
    )


def _pierson_moskowitz(_: Parametric, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE * peak, _gamma_shape(1)


def _ochi_hubble(keys: OchiHubble, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE * peak, _gamma_shape(keys.shape)


def _jonswap(keys: Jonswap, peak: float, *water: float) -> tuple[Floats, Floats]:
    return _RELATIVE * peak, _gamma_shape(1) * np.exp(math.log(keys.gamma) * _PEAK)


def _tma(keys: Jonswap, peak: float, depth: float, gravity: float) -> tuple[Floats, Floats]:
    """JONSWAP times Kitaigorodskii's depth function, tanh²(kh) / (1 + 2kh / sinh 2kh)."""
    freq, density = _jonswap(keys, peak)
    k = wavenumber(freq, depth, gravity)
    return freq, density * np.tanh(k * depth) ** 2 / (2 * group_ratio(k, depth))


def _gaussian(keys: GaussianSwell, peak: float, *water: float) -> tuple[Floats, Floats]:
    sigma = keys.sigma or 0.1 * peak
    if sigma > peak / 3:
        raise InputError(
            f"sea.systems: a gaussian spectrum with sigma {sigma:g} Hz reaches below 0 Hz. "
            f"Keep sigma under a third of the peak frequency, here {peak / 3:.3g} Hz."
        )
    freq = np.linspace(max(peak - 8 * sigma, peak / 100), peak + 8 * sigma, 4001)
    return freq, np.exp(-0.5 * ((freq - peak) / sigma) ** 2)


_SHAPES: dict[str, Shape] = {
    "jonswap": _jonswap,
    "tma": _tma,
    "pierson-moskowitz": _pierson_moskowitz,
    "ittc": _pierson_moskowitz,
    "ochi-hubble": _ochi_hubble,
    "gaussian": _gaussian,
}


def unit_spectrum(keys: Parametric, depth: float, gravity: float) -> Spectrum:
    """The family's spectrum with the period asked for, and a variance of 1 m²."""
    name, period = keys.period
    peak = 1 / period
    # One step is exact for shapes that only stretch; the others contract within a few more.
    for _ in range(100):
        spectrum = Spectrum(*_SHAPES[keys.kind](keys, peak, depth, gravity), peak)
        error = spectrum.period(name) / period
        if abs(error - 1) < 1e-10:
            return Spectrum(spectrum.freq, spectrum.density / spectrum.variance, peak)
        peak *= error
    raise InputError(f"sea.systems: no {keys.kind} spectrum has {name} {period:g} s. Give tp.")
