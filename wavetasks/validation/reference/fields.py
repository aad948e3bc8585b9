"""The fields of the water by Airy's formulas, at the recipe's own places and times."""

import math

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.recipe.model import Recipe
from wavetasks.validation.reference.comparison import (
    EXACT,
    RELATIVE,
    TINY,
    Comparison,
    decay_of,
    worst_of,
)
from wavetasks.validation.reference.currents import Water, current, doppler_shift
from wavetasks.validation.reference.draws import PlaneWaves

_PACKING = 0.51  # steps: half of one, and the rounding of float32
_FLOAT32 = 1e-6  # of a current, whose rounding may exceed the waves at depth
_GRADIENT_STEP = 1e-4  # in decay lengths


def airy(name: str, waves: PlaneWaves, water: Water, z: Floats | float) -> tuple[Array, Array]:
    """Return a field's complex amplitudes apart from depth, and their decay to the height z.

    Above still water the decay goes on along its tangent.
    """
    omega, kx, ky, amplitude = waves
    if name in ("elevation", "elevation_linear"):
        return amplitude, np.ones(1)
    if name in ("slope_x", "slope_y"):
        return 1j * (kx if name == "slope_x" else ky) * amplitude, np.ones(1)
    k = np.sqrt(kx**2 + ky**2)
    decay = _decay(name, k, water.depth, np.minimum(z, 0))
    if np.max(z) > 0:
        above, below = (_decay(name, k, water.depth, side * _GRADIENT_STEP / k) for side in (1, -1))
        decay = decay + np.maximum(z, 0) * (above - below) * k / (2 * _GRADIENT_STEP)
    if name == "pressure":
        return water.density * water.gravity * amplitude, decay
    omega = omega - doppler_shift(water, kx, ky)
    along = {"u": kx, "ax": kx, "v": ky, "ay": ky}
    velocity = omega * amplitude * (along[name] / k if name in along else -1j)
    return -1j * omega * velocity if name in ("ax", "ay", "az") else velocity, decay


def _decay(name: str, k: Floats, depth: float, z: Floats) -> Floats:
    """Return cosh k(z + h) or sinh k(z + h), over sinh kh or for the pressure cosh kh."""
    decay = decay_of(-k * z)
    if not math.isinf(depth):
        mirrored, bed = decay_of(2 * k * (z + depth)), decay_of(2 * k * depth)
        decay *= 1 - mirrored if name in ("w", "az") else 1 + mirrored
        decay /= 1 + bed if name == "pressure" else 1 - bed
    return decay


def steady_part(name: str, water: Water, z: Floats | float) -> Floats:
    """Return what the current adds to a field."""
    flow = current(water, z)
    return np.asarray({"u": flow.real, "v": flow.imag}.get(name, np.zeros(flow.shape)))


def _rounding(name: str, water: Water) -> float:
    """Return the rounding error of a current, which the component across it has too."""
    return _FLOAT32 * sum(abs(flow.velocity) for flow in water.flows) if name in ("u", "v") else 0.0


def phasors_at(
    recipe: Recipe, waves: PlaneWaves, row: int, column: int, samples: Ints
) -> Complexes:
    """Return exp(i (kx x + ky y - omega t)) at some samples of one site; shape (sample, wave)."""
    time, x, y = recipe.time.step * samples, np.zeros(len(samples)), np.zeros(len(samples))
    if recipe.grid:
        x, y = x + column * recipe.grid.dx, y + row * recipe.grid.dy
    elif recipe.points:
        point = recipe.points[column]
        course, distance = math.radians(point.heading or 0), point.speed * time
        x, y = point.x + distance * math.sin(course), point.y + distance * math.cos(course)
    turns = (np.array([x, y, -time]).T / (2 * np.pi)) @ np.array([waves.kx, waves.ky, waves.omega])
    # Once whole turns are gone single precision is enough, and its sines are much faster.
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    phasors = np.empty(angle.shape, complex)
    phasors.real, phasors.imag = np.cos(angle), np.sin(angle)
    return phasors


def _std(amplitude: Array) -> float:
    return math.sqrt(np.vdot(amplitude, amplitude).real / 2)


def linear_field(
    name: str, waves: PlaneWaves, water: Water, z: float, phasors: Complexes
) -> tuple[Floats, Floats | float]:
    """Return a field's first-order values at the samples of `phasors`, and their tolerance."""
    amplitude, decay = airy(name, waves, water, z)
    terms, steady = amplitude * decay, float(steady_part(name, water, z))
    tolerance = RELATIVE * _std(terms) + EXACT * _std(amplitude) + _rounding(name, water)
    return (phasors @ terms).real + steady, tolerance


def stretched_field(
    name: str, waves: PlaneWaves, water: Water, z: float, phasors: Complexes, method: str
) -> tuple[Floats, Floats]:
    """Return a field's values with a method of stretching, and the tolerance of each."""
    elevation, uncertainty = linear_field("elevation", waves, water, 0.0, phasors)
    column = np.maximum(1 + elevation / water.depth, RELATIVE)  # wet depth over still depth
    heights = np.full(len(elevation), z if method == "extrapolation" else min(z, 0))
    if method == "wheeler":
        heights = ((z - elevation) / column).clip(-water.depth, 0)
    amplitude, decay = airy(name, waves, water, heights[:, None])
    steady = steady_part(name, water, heights)
    values = np.where(elevation >= z, (phasors * decay @ amplitude).real + steady, 0)
    surface = amplitude * airy(name, waves, water, 0.0)[1]
    gradient = _std(surface * np.hypot(waves.kx, waves.ky))
    tolerance = RELATIVE * _std(surface) + gradient * uncertainty / column**2
    lower, upper = (steady_part(name, water, heights + s * uncertainty / column) for s in (-1, 1))
    tolerance += np.abs(upper - lower) + _rounding(name, water)
    # Rounding decides whether a point at the very surface is wet.
    return values, np.where(np.abs(elevation - z) > uncertainty, tolerance, np.inf)


def compare_field(
    detail: str,
    stored: Floats,
    expected: Floats,
    tolerance: Floats | float,
    step: float,
    units: str,
) -> Comparison:
    """Compare stored samples with a field's values. `step` is that of their packing, or 0."""
    return worst_of(detail, stored, expected, tolerance + step * _PACKING, units)


def compare_terms(
    detail: str, found: Complexes, name: str, waves: PlaneWaves, water: Water, z: float
) -> Comparison:
    """Compare the first-order amplitudes of a field, for samples that also hold bound waves."""
    amplitude, decay = airy(name, waves, water, z)
    size = _std(amplitude * decay) + EXACT / RELATIVE * _std(amplitude) + TINY
    return Comparison(detail, 100 * _std(found - amplitude * decay) / size, 0, 100 * RELATIVE, "%")
