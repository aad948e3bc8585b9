"""A recipe's currents, by quadrature of their profiles, and the waves that they block."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.sea import SeaState

# Conventions.
_EXPONENT, _REFERENCE_DEPTH = 1 / 7, 50.0

# Chosen sizes. A column's nodes crowd at both ends, where the weight and the profile are steep.
_WAVENUMBERS = np.geomspace(1e-5, 1e4, 400)
_STEPS = np.linspace(-3, 3, 121)
_NODES = (1 + np.tanh(np.pi / 2 * np.sinh(_STEPS))) / 2
_WEIGHTS = np.pi / 4 * np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2 * 0.05
_DECAY_LENGTHS = 20  # below so many, a wave feels nothing


class Flow(NamedTuple):
    """One current."""

    velocity: complex  # at the surface, east + i north
    profile: str
    exponent: float
    reference_depth: float


class Water(NamedTuple):
    """The depth in m, gravity in m/s², density in kg/m³, and the currents."""

    depth: float
    gravity: float
    density: float
    flows: tuple[Flow, ...] = ()
    doppler: bool | str = False


def flows_of(sea: SeaState, numbers: Mapping[str, float]) -> tuple[Flow, ...]:
    """Return the currents of the case whose `numbers`, by coordinate name, override the sea's."""
    flows = []
    for index, section in enumerate(sea.current):
        suffix = f"_{index}" if len(sea.current) > 1 else ""
        speed = numbers.get(f"current_speed{suffix}", section.speed)
        bearing = math.radians(numbers.get(f"current_to_direction{suffix}", section.to_direction))
        velocity = speed * complex(math.sin(bearing), math.cos(bearing))
        shape = section.exponent or _EXPONENT, section.reference_depth or _REFERENCE_DEPTH
        flows.append(Flow(velocity, section.profile, *shape))
    return tuple(flows)


def _share(flow: Flow, below: Floats, depth: float) -> Floats:
    """Return a current's speed at distances below still water, over that at the surface."""
    if flow.profile == "wind":
        return np.asarray(np.clip(1 - below / flow.reference_depth, 0, 1))
    power = flow.exponent if flow.profile == "power-law" else 0
    return np.asarray(np.clip(1 - below / depth, 0, 1) ** power)


def current(water: Water, z: Floats | float) -> Complexes:
    """Return the current at some heights, as east + i north."""
    below = -np.asarray(z, float)
    parts = (flow.velocity * _share(flow, below, water.depth) for flow in water.flows)
    return np.asarray(sum(parts, np.zeros(below.shape, complex)))


@lru_cache(maxsize=16)
def _felt_share(flow: Flow, depth: float) -> CubicSpline:
    """Return the integral of the profile times 2k cosh 2k(z + h) / sinh 2kh, over log k."""
    k = _WAVENUMBERS[:, None]
    lowest = min(depth, flow.reference_depth) if flow.profile == "wind" else depth
    reach = np.minimum(lowest, _DECAY_LENGTHS / k)
    below = reach * _NODES
    mirrored = np.exp(-2 * k * (2 * depth - below))
    weight = 2 * k * (np.exp(-2 * k * below) + mirrored) / -np.expm1(-4 * k * depth)
    means = (_share(flow, below, depth) * weight * reach) @ _WEIGHTS
    return CubicSpline(np.log(_WAVENUMBERS), means)


def doppler_shift(water: Water, kx: Floats, ky: Floats) -> Floats:
    """Return what the current adds to the angular frequency of each wave."""
    shift = np.zeros(np.shape(kx))
    for flow in water.flows if water.doppler else ():
        part = kx * flow.velocity.real + ky * flow.velocity.imag
        if flow.profile != "uniform" and water.doppler != "surface":
            log_k = np.log(np.hypot(kx, ky).clip(*_WAVENUMBERS[[0, -1]]))
            part = part * _felt_share(flow._replace(velocity=0j), water.depth)(log_k)
        shift += part
    return shift


def frequency_on_current(water: Water, kx: Floats, ky: Floats) -> Floats:
    """Return the angular frequency at a fixed point of waves with these wavenumbers."""
    k = np.hypot(kx, ky)
    tanh = 1.0 if math.isinf(water.depth) else np.tanh(k * water.depth)
    return np.asarray(np.sqrt(water.gravity * k * tanh) + doppler_shift(water, kx, ky))


def highest_frequency(water: Water, heading: Floats) -> Floats:
    """Return the angular frequency above which waves of each heading are blocked, by a search."""
    kx, ky = np.outer(np.cos(heading), _WAVENUMBERS), np.outer(np.sin(heading), _WAVENUMBERS)
    omega = frequency_on_current(water, kx, ky)
    has_fallen = np.logical_or.accumulate(np.diff(omega, prepend=0) < 0, axis=1)
    return np.asarray(np.where(has_fallen, 0, omega).max(axis=1))
