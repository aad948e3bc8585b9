"""Stochastic averaging of a lightly damped oscillator, whose restoring is odd.

Its energy E changes little in one cycle, and so diffuses. On the free orbit of that energy, with
the period T and the velocity Σ v_j cos(2 pi j t / T), damping takes the power P = <v B(v)>, and the
force spreads the energy at the rate N = Σ v_j² S(j / T) / 4. The stationary solution of the
Fokker-Planck equation is the density q T, with q proportional to exp(-∫ 2 P / N dE).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize

from wavetasks.arrays import Floats
from wavetasks.responses.linearisation import LineSpectrum
from wavetasks.responses.marginals import Marginal
from wavetasks.responses.oscillator import Body

Density = Callable[[Floats], Floats]  # one-sided, at frequencies in Hz

# All chosen.
_ORBITS, _ANGLES, _HARMONICS = 600, 48, (1, 3, 5, 7, 9)
_REACH = 10  # standard deviations
_ODD = 0.02  # the largest even part of the restoring, or mean of the motion, as a share
_WINDOW = 0.03  # a line spectrum is averaged over this share of a frequency to each side
_LOG_SCALES = (-25.0, 25.0)


class _Orbits(NamedTuple):
    amplitude: Floats
    energy: Floats
    period: Floats
    mean_square: Floats  # of the displacement
    power: Floats
    diffusion: Floats


def _work(body: Body, start: Floats, end: Floats) -> Floats:
    """Return the integral of the restoring, which stays precise between close displacements."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    x = start[..., None] + (end - start)[..., None] * (nodes + 1) / 2
    return np.asarray(body.restoring(x) @ weights * (end - start) / 2)


def _orbits(body: Body, force: Density, largest: float) -> _Orbits:
    amplitude = np.linspace(0, largest, _ORBITS + 1)
    amplitude[0] = 1e-3 * amplitude[1]
    amplitude = amplitude[np.logical_and.accumulate(body.restoring(amplitude) > 0)]
    # A quarter of each orbit, as x = amplitude sin(angle).
    angle, peak = (np.arange(_ANGLES) + 0.5) * np.pi / (2 * _ANGLES), amplitude[:, None]
    x, dx = peak * np.sin(angle), peak * np.cos(angle) * np.pi / (2 * _ANGLES)
    v = np.sqrt(2 * _work(body, x, peak))
    dt = dx / v
    period, time = 4 * dt.sum(axis=1), dt.cumsum(axis=1) - dt / 2
    diffusion = np.zeros(len(period))
    for harmonic in _HARMONICS:
        size = 8 / period * (np.cos(2 * np.pi * harmonic * time / period[:, None]) * dx).sum(axis=1)
        diffusion += size**2 * force(harmonic / period) / 4
    mean_square, power = (4 / period * (f * dt).sum(axis=1) for f in (x**2, v * body.damping(v)))
    energy = integrate.cumulative_trapezoid(body.restoring(amplitude), amplitude, initial=0)
    return _Orbits(amplitude, energy, period, mean_square, power, diffusion)


def _stationary(orbits: _Orbits, scale: float) -> tuple[Floats, float]:
    """Return q at each energy, and the standard deviation, with the force's spectrum scaled."""
    decay = 2 * orbits.power / (scale * orbits.diffusion)
    q = np.exp(-integrate.cumulative_trapezoid(decay, orbits.energy, initial=0))
    q /= np.trapezoid(q * orbits.period, orbits.energy)
    return q, math.sqrt(np.trapezoid(q * orbits.period * orbits.mean_square, orbits.energy))


def averaged(body: Body, force: Density, largest: float, std: float | None = None) -> Marginal:
    """Return the marginal of a body whose amplitude stays below `largest`, or its limit.

    With `std`, the spectrum is scaled to give that standard deviation. That corrects for a force
    that is not flat across the resonance.
    """
    orbits, scale = _orbits(body, force, min(largest, body.limits[1])), 1.0
    if std:
        fit = optimize.minimize_scalar(
            lambda log: math.log(_stationary(orbits, math.exp(log))[1] / std) ** 2,
            bounds=_LOG_SCALES,
        )
        scale = math.exp(fit.x)
    (q, std), energy = _stationary(orbits, scale), orbits.energy
    rates = -integrate.cumulative_trapezoid(q[::-1], energy[::-1], initial=0)[::-1]
    speeds = np.linspace(0, 1, _ORBITS) * np.sqrt(2 * (energy[-1] - energy[:, None]))
    density = 2 * np.trapezoid(np.interp(energy[:, None] + speeds**2 / 2, energy, q), speeds)

    limit_time = None
    if largest >= body.limits[1] and q[-1] > 1e-250:
        # Pontryagin's equation, for a start at rest. Its integrand is finite at no energy.
        below = integrate.cumulative_trapezoid(q * orbits.period, energy, initial=0)
        slope = 2 * below / (scale * orbits.diffusion * q * orbits.period)
        slope[0] = slope[1]
        limit_time = float(np.trapezoid(slope, energy))
    levels = np.concatenate([-orbits.amplitude[::-1], orbits.amplitude])
    density, rates = (np.concatenate([each[::-1], each]) for each in (density, rates))
    return Marginal("stochastic averaging", levels, density, rates, std, limit_time)


def averaged_like(body: Body, force: LineSpectrum, motion: LineSpectrum) -> Marginal | None:
    """Return the marginal with the deviation of a linearised motion, if the theory applies."""
    x = np.linspace(0, min(_REACH * motion.std, body.limits[1]), _ORBITS)[1:]
    restoring = body.restoring(x)
    even = np.abs(restoring + body.restoring(-x)).max() / 2
    is_odd = even < _ODD * restoring.max() and abs(motion.mean) < _ODD * motion.std
    if not (is_odd and (restoring[: _ORBITS // 50] > 0).all()):
        return None
    order = force.omega.argsort()
    freq, below = force.omega[order] / (2 * np.pi), force.variance[order].cumsum()
    least = 1e-6 * below[-1] / freq[-1]

    def density(at: Floats) -> Floats:
        high, low = (np.interp(at * (1 + side * _WINDOW), freq, below) for side in (1, -1))
        return np.asarray(np.maximum((high - low) / (2 * _WINDOW * at), least))

    return averaged(body, density, _REACH * motion.std, motion.std)
