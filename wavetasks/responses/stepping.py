"""Stepping a nonlinear oscillator through time, with control of the error.

Each step is taken by the classical Runge-Kutta method twice: whole, and in two halves. A fifteenth
of the difference estimates the error of the halves, and is added to them, which gives the fifth
order. A step whose estimate is too large is cut into pieces, as at a corner of a table or in a
stiff moment. The force is given at the ends and quarters of each step.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from wavetasks.arrays import Floats
from wavetasks.responses.linearisation import Linearised, LineSpectrum
from wavetasks.responses.oscillator import Body

FORCES_PER_STEP = 4

# All these values are chosen. tests/wavetasks/responses/test_stepping.py measures what they give.
_FREE_PHASE, _FORCE_PHASE = 0.4, 1.0  # radians in a step, of the free motion and of the force
_REACH = 2.0  # standard deviations within which the stiffness sets the step
# The estimated errors may add up to the first within the time that the body remembers. That of one
# step stays between the others. All are in standard deviations.
_ERROR, _LEAST_STEP_ERROR, _MOST_STEP_ERROR = 5e-4, 1e-9, 1e-5
_LEAD_DECAYS = 12  # leave 6e-6 of the start from rest
_MAX_LEAD = 2**17  # stored samples
_MAX_PIECES = 2**12
_TINY = 1e-30

_Coefficients = tuple[float, float, float, float, float]
_Table = tuple[Floats, Floats, Floats] | None  # displacements, values and slopes
_Forces = tuple[float, float, float, float, float]
_compiled = numba.njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
_inlined = numba.njit(inline="always", fastmath={"contract"}, error_model="numpy")


class Stepping(NamedTuple):
    """How the members of a case are stepped. It follows from theory, and not from any member."""

    substeps: int  # in one stored interval
    lead: int  # stored intervals before the record, in which the start from rest is forgotten
    settles: bool  # whether that lead is long enough
    tolerance: float  # of one step, in the two units below
    displacement: float
    velocity: float
    mean: float


def plan_stepping(body: Body, linear: Linearised, force: LineSpectrum, interval: float) -> Stepping:
    """Return the stepping of a body whose motion is stored every `interval` seconds."""
    mean, natural = linear.motion.mean, math.sqrt(linear.stiffness)
    std = max(linear.motion.std, 1e-6 * abs(mean), _TINY)
    speed = max(linear.motion.derivative().std, 1e-6 * natural * abs(mean), _TINY)
    free = max(body.highest_frequency(mean - _REACH * std, mean + _REACH * std), linear.damping)
    rate = max(free / _FREE_PHASE, force.frequency(8) / _FORCE_PHASE)
    substeps = max(1, math.ceil(rate * interval))
    tolerance = _ERROR * linear.decay_rate * interval / substeps
    lead = math.ceil(_LEAD_DECAYS / (linear.decay_rate * interval)) if force.std else 0
    return Stepping(
        substeps,
        min(lead, _MAX_LEAD),
        lead <= _MAX_LEAD,
        min(max(tolerance, _LEAST_STEP_ERROR), _MOST_STEP_ERROR),
        # An error in either turns into one in the other, at the natural frequency.
        min(std, speed / natural),
        min(speed, std * natural),
        mean,
    )


def step_through(body: Body, stepping: Stepping, force: Floats, step: float, early: int) -> Floats:
    """Return x and v at the start of the first step and the end of each; shape (2, step + 1).

    A body that passes a limit stays there, with no velocity. Within the first `early` steps it
    starts from rest again instead, so that every record begins inside the limits.

    Raises:
        ArithmeticError: The motion is too stiff to follow.
    """
    table = None
    if body.table:
        x, values = body.table.displacement, body.table.restoring
        table = x, values, np.diff(values) / np.diff(x)
    states = np.empty((2, len(force) // FORCES_PER_STEP + 1))
    coefficients = body.b1, body.b2, body.b3, body.k1, body.k3
    scales = stepping.tolerance, 1 / stepping.displacement, 1 / stepping.velocity, stepping.mean
    if not _march(coefficients, table, body.limits, scales, force, step, early, states):
        raise ArithmeticError("an oscillator is too stiff to step. Check its coefficients")
    return states


@_compiled
def _row(table: _Table, x: float) -> int:
    """Return the row of a table at which the straight piece through x begins."""
    low = 0
    if table is not None:
        high = len(table[2])
        while high - low > 1:
            middle = (low + high) // 2
            if table[0][middle] <= x:
                low = middle
            else:
                high = middle
    return low


@_inlined
def _acceleration(c: _Coefficients, table: _Table, x: float, v: float, force: float) -> float:
    if table is None:
        net = (force - c[3] * x) - (c[4] * x) * (x * x)
    else:
        row = _row(table, x)
        net = force - table[1][row] - table[2][row] * (x - table[0][row])
    return net - v * ((c[0] + c[1] * abs(v)) + (c[2] * v) * v)


@_inlined
def _runge_kutta(
    c: _Coefficients, table: _Table, x: float, v: float, f: tuple[float, float, float], h: float
) -> tuple[float, float]:
    a1 = _acceleration(c, table, x, v, f[0])
    v2 = v + h / 2 * a1
    a2 = _acceleration(c, table, x + h / 2 * v, v2, f[1])
    v3 = v + h / 2 * a2
    a3 = _acceleration(c, table, x + h / 2 * v2, v3, f[1])
    v4 = v + h * a3
    a4 = _acceleration(c, table, x + h * v3, v4, f[2])
    return x + h / 6 * (v + 2 * (v2 + v3) + v4), (v + h / 6 * (a1 + 2 * (a2 + a3))) + h / 6 * a4


@_inlined
def _doubled_step(
    c: _Coefficients, table: _Table, x: float, v: float, f: _Forces, h: float
) -> tuple[float, float, float, float]:
    """Return x and v after a step, and the estimates of their errors."""
    whole_x, whole_v = _runge_kutta(c, table, x, v, (f[0], f[2], f[4]), h)
    half_x, half_v = _runge_kutta(c, table, x, v, (f[0], f[1], f[2]), h / 2)
    end_x, end_v = _runge_kutta(c, table, half_x, half_v, (f[2], f[3], f[4]), h / 2)
    error_x, error_v = (end_x - whole_x) * (1 / 15), (end_v - whole_v) * (1 / 15)
    corner = 0.0
    if table is not None:
        # At a corner the two results may agree by chance, so its own error is added.
        middle = table[2][_row(table, half_x)]
        bend = abs(table[2][_row(table, x)] - middle) + abs(table[2][_row(table, end_x)] - middle)
        corner = bend * (abs(half_x - x) + abs(end_x - half_x)) * h / 100
    return end_x + error_x, end_v + error_v, abs(error_x), abs(error_v) + corner


@_inlined
def _quartic(f: _Forces, share: float) -> float:
    """Return the force at a share of the step, from Newton's forward differences."""
    s = 4 * share
    third = f[3] - 3 * f[2] + 3 * f[1] - f[0]
    third += (s - 3) / 4 * (f[4] - 4 * f[3] + 6 * f[2] - 4 * f[1] + f[0])
    return f[0] + s * (f[1] - f[0] + (s - 1) / 2 * (f[2] - 2 * f[1] + f[0] + (s - 2) / 3 * third))


@_compiled
def _step_in_pieces(
    c: _Coefficients,
    table: _Table,
    limits: tuple[float, float],
    state: tuple[float, float],
    f: _Forces,
    h: float,
    pieces: int,
) -> tuple[float, float, float, float]:
    """Return what `_doubled_step` does, but stop at the piece that passes a limit."""
    x, v = state
    errors_x = errors_v = 0.0
    for piece in range(pieces):
        forces = (
            _quartic(f, piece / pieces),
            _quartic(f, (piece + 0.25) / pieces),
            _quartic(f, (piece + 0.5) / pieces),
            _quartic(f, (piece + 0.75) / pieces),
            _quartic(f, (piece + 1) / pieces),
        )
        x, v, error_x, error_v = _doubled_step(c, table, x, v, forces, h / pieces)
        errors_x += error_x
        errors_v += error_v
        if not limits[0] < x < limits[1]:
            break
    return x, v, errors_x, errors_v


@_compiled
def _march(
    c: _Coefficients,
    table: _Table,
    limits: tuple[float, float],
    scales: tuple[float, float, float, float],
    force: Floats,
    h: float,
    early: int,
    states: Floats,
) -> bool:
    """Fill `states`, and return whether every step met the tolerance."""
    tolerance, per_x, per_v, mean = scales
    x, v = mean, 0.0
    if not limits[0] < x < limits[1]:
        x = 0.0
    rest = states[0, 0] = x
    states[1, 0] = 0.0
    for step in range(1, states.shape[1]):
        i = FORCES_PER_STEP * step
        f = (
            np.float64(force[i - 4]),
            np.float64(force[i - 3]),
            np.float64(force[i - 2]),
            np.float64(force[i - 1]),
            np.float64(force[i]),
        )
        allowed = tolerance * (1 + 0.1 * (abs(x - mean) * per_x + abs(v) * per_v))
        new_x, new_v, error_x, error_v = _doubled_step(c, table, x, v, f, h)
        # A turning point within the step may lie beyond a limit, although both ends are inside.
        overshoot = x + v * h / 2
        pieces = 1
        if not limits[0] < overshoot < limits[1]:
            error_x, pieces = math.inf, 16
        while not error_x * per_x + error_v * per_v <= allowed and pieces < _MAX_PIECES:
            pieces *= 2
            new_x, new_v, error_x, error_v = _step_in_pieces(c, table, limits, (x, v), f, h, pieces)

        if limits[0] < new_x < limits[1]:
            if not error_x * per_x + error_v * per_v <= allowed:
                return False
            x, v = new_x, new_v
        else:
            limit = limits[1] if (new_x if math.isfinite(new_x) else x) > 0 else limits[0]
            if math.isinf(limit):
                return False
            if step > early:
                states[0, step:], states[1, step:] = limit, 0.0
                break
            x, v = rest, 0.0
        states[0, step], states[1, step] = x, v
    return True
