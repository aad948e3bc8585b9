"""Transfer functions from a plane wave to its slope, velocity, acceleration and pressure.

With A = amplitude exp(i (kx x + ky y - omega t)), a wave of either order has

    the elevation   Re[elevation_kernel A]
    the potential   Im[potential_kernel A] cosh k(z + h) / cosh kh

and each field is Re[transfer A]. Every transfer function here takes the modes, the height z in
metres and the water, and returns one number for each mode. Above still water a field goes on in a
straight line, with its gradient there.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.spectra.water import Water


class Modes(NamedTuple):
    """Free or bound plane waves, apart from their amplitudes."""

    omega: Floats  # intrinsic: as seen from the water, if that flows
    kx: Floats
    ky: Floats
    elevation_kernel: Floats
    potential_kernel: Floats


Transfer = Callable[[Modes, float, Water], Array]


def free_modes(omega: Floats, kx: Floats, ky: Floats, water: Water) -> Modes:
    """Return the modes of linear waves, whose potential is g / omega times their elevation."""
    omega = water.intrinsic(omega, kx, ky)
    return Modes(omega, kx, ky, np.ones(len(omega)), water.gravity / omega)


def _depth_profiles(modes: Modes, z: float, depth: float) -> tuple[Floats, Floats, Floats]:
    """Return k, and both cosh k(z + h) and sinh k(z + h) over cosh kh, without overflow."""
    k = np.sqrt(modes.kx**2 + modes.ky**2)
    if z > 0:
        tanh = np.tanh(k * depth)
        return k, 1 + k * z * tanh, tanh + k * z
    direct = np.exp(k * z)
    if math.isinf(depth):
        return k, direct, direct
    reflected = np.exp(-k * (z + 2 * depth))
    scale = 1 / (1 + np.exp(-2 * k * depth))
    return k, (direct + reflected) * scale, (direct - reflected) * scale


def _cosh_profile(modes: Modes, z: float, depth: float) -> Floats | float:
    return _depth_profiles(modes, z, depth)[1] if z else 1.0


def elevation(modes: Modes, z: float, water: Water) -> Array:
    return modes.elevation_kernel


def slope_x(modes: Modes, z: float, water: Water) -> Array:
    return 1j * modes.kx * modes.elevation_kernel


def slope_y(modes: Modes, z: float, water: Water) -> Array:
    return 1j * modes.ky * modes.elevation_kernel


def velocity_x(modes: Modes, z: float, water: Water) -> Array:
    return modes.kx * modes.potential_kernel * _cosh_profile(modes, z, water.depth)


def velocity_y(modes: Modes, z: float, water: Water) -> Array:
    return modes.ky * modes.potential_kernel * _cosh_profile(modes, z, water.depth)


def velocity_z(modes: Modes, z: float, water: Water) -> Array:
    k, _, sinh = _depth_profiles(modes, z, water.depth)
    return -1j * (k * modes.potential_kernel * sinh)


def potential_pressure(modes: Modes, z: float, water: Water) -> Array:
    """Return minus density times the potential's time derivative: all of the linear pressure."""
    cosh = _cosh_profile(modes, z, water.depth)
    return water.density * modes.omega * modes.potential_kernel * cosh


def time_derivative(transfer: Transfer) -> Transfer:
    """Return the transfer function of a field's rate of change, drifting with any current.

    That rate balances the gradient of the pressure, and so drives the inertia force on a body.
    """
    return lambda modes, z, water: -1j * modes.omega * transfer(modes, z, water)
