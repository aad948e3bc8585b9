"""Each field of a plane wave, from its elevation and its potential. Both orders use this.

A wave has the elevation Re[rise A] and the potential Im[potential A] cosh k(z + h) / cosh kh,
with A = amplitude exp(i (kx x + ky y - omega t)). A field is Re[transfer A].
"""

import math
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.spectra.sea import Sea
from wavetasks.waves.components import Waves


class Modes(NamedTuple):
    omega: Floats
    kx: Floats
    ky: Floats
    rise: Floats
    potential: Floats


def free_modes(waves: Waves, sea: Sea) -> Modes:
    rise = np.ones(len(waves.omega))
    return Modes(waves.omega, waves.kx, waves.ky, rise, sea.gravity / waves.omega)


def depth_decay(k: Floats, z: float, depth: float) -> tuple[Floats, Floats]:
    """cosh k(z + h) and sinh k(z + h), over cosh kh, without overflow."""
    direct = np.exp(k * z)
    if math.isinf(depth):
        return direct, direct
    reflected, scale = np.exp(-k * (z + 2 * depth)), 1 / (1 + np.exp(-2 * k * depth))
    return (direct + reflected) * scale, (direct - reflected) * scale


def transfer(name: str, modes: Modes, z: float, sea: Sea) -> Array:
    omega, kx, ky, rise, potential = modes
    if name.startswith("elevation"):
        return rise
    if name.startswith("slope"):
        return 1j * (kx if name == "slope_x" else ky) * rise
    k = np.sqrt(kx**2 + ky**2)
    cosh, sinh = depth_decay(k, z, sea.depth)
    if name == "pressure":
        return sea.density * omega * potential * cosh
    if name in ("w", "az"):
        velocity: Array = -1j * (k * potential * sinh)
    else:
        velocity = (kx if name in ("u", "ax") else ky) * potential * cosh
    return -1j * omega * velocity if name.startswith("a") else velocity
