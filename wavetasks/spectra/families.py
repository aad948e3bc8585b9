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
_FLAT_NODES = 1001  # chosen, for the trapezoidal rule to give the mean periods of white noise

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


def _peak_exponent(relative_freq: Floats) -> Floats:
    """Return the exponent of gamma, with JONSWAP's standard widths below and above the peak."""
    sigma = np.where(relative_freq <= 1, 0.07, 0.09)
    return np.asarray(np.exp(-0.5 * ((relative_freq - 1) / sigma) ** 2))


_JONSWAP_EXPONENT = _peak_exponent(_RELATIVE_FREQ)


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


def dnv_gamma(hs: float, tp: float) -> float:
    """Return JONSWAP's gamma by DNV-RP-C205: 5 up to a Tp / √Hs of 3.6, and 1 from 5 on."""
    return min(5.0, max(1.0, math.exp(5.75 - 1.15 * tp / math.sqrt(hs)))) if hs else 1.0


def _jonswap(section: Jonswap, peak: float, *water: float) -> tuple[Floats, Floats]:
    gamma = dnv_gamma(section.hs, 1 / peak) if section.gamma == "dnv" else section.gamma
    return _RELATIVE_FREQ * peak, _gamma_shape(1) * np.exp(math.log(gamma) * _JONSWAP_EXPONENT)


def _torsethaugen_peaks(hs: float, tp: float, gravity: float) -> list[tuple[float, float, float]]:
    """Return the height, the period and gamma of both peaks, after Torsethaugen and Haver."""

    def gamma_of(height: float, period: float) -> float:
        return float(35 * (2 * math.pi * height / (gravity * period**2)) ** (6 / 7))

    developed = 6.6 * math.cbrt(hs)  # the period of a fully developed sea
    if tp <= developed:
        distance = min(1, (developed - tp) / (developed - 2 * math.sqrt(hs)))
        primary = hs * (0.7 + 0.3 * math.exp(-((2 * distance) ** 2)))
        secondary = math.sqrt(max(hs**2 - primary**2, 0))
        gamma, second_period = gamma_of(primary, tp), developed + 2
    else:
        distance = 1 if tp >= 25 else (tp - developed) / (25 - developed)
        primary = hs * (0.6 + 0.4 * math.exp(-((distance / 0.3) ** 2)))
        secondary = math.sqrt(max(hs**2 - primary**2, 0))
        gamma = gamma_of(hs, developed) * (1 + 6 * distance)
        second_period = 6.6 * math.cbrt(secondary)
    return [(primary, tp, max(gamma, 1)), (secondary, second_period, 1)]


def _torsethaugen(
    section: Parametric, peak: float, depth: float, gravity: float
) -> tuple[Floats, Floats]:
    """Return the sum of two peaks, each with the shape y⁻⁴ exp(-y⁻⁴) at y = f T."""
    # Flat water still needs a shape, and takes that of 1 m.
    peaks = [each for each in _torsethaugen_peaks(section.hs or 1, 1 / peak, gravity) if each[0]]
    freq = np.unique([_RELATIVE_FREQ / period for _, period, _ in peaks])
    density = np.zeros(len(freq))
    for height, period, gamma in peaks:
        y = freq * period
        scale = height**2 * period * (1 + 1.1 * math.log(gamma) ** 1.19) / gamma
        density += scale * y**-4 * np.exp(-(y**-4)) * gamma ** _peak_exponent(y)
    return freq, density


def flat_spectrum(low: float, high: float) -> Spectrum:
    """Return white noise of 1 m² between two frequencies in Hz. Its peak is their middle."""
    freq = np.linspace(low, high, _FLAT_NODES)
    return Spectrum(freq, np.full(len(freq), 1 / (high - low)), (low + high) / 2)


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
    "torsethaugen": _torsethaugen,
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
