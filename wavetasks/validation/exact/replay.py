"""Every stored interval of an oscillator, taken again from its stored start by another solver.

The solver is Butcher's Runge-Kutta method of the fifth order, which shares no code with the
stepping. A whole record is never run again, since a sensitive one would differ after a while.
"""

from functools import cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.responses.oscillator import Body

_QUARTERS = (0, 1, 1, 2, 3, 4)  # the time of each stage, in quarters of a step
_TABLEAU = np.array(
    [
        [1 / 4, 0, 0, 0, 0, 0],
        [1 / 8, 1 / 8, 0, 0, 0, 0],
        [0, -1 / 2, 1, 0, 0, 0],
        [3 / 16, 0, 0, 9 / 16, 0, 0],
        [-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7, 0],
        [7 / 90, 0, 32 / 90, 12 / 90, 32 / 90, 7 / 90],
    ]
)


def replay(body: Body, start: Floats, force: Floats, interval: float, pieces: int) -> Floats:
    """Return x and v at the end of some intervals. A body that passes a limit is held there.

    Args:
        body: The equation.
        start: x and v at the start of each interval; shape (2, interval).
        force: At the ends and quarters of some equal steps; shape (4 steps + 1, interval).
        interval: The length of each, in s.
        pieces: How many steps to take for each of those, with the force interpolated.
    """
    state, steps = start, len(force) // 4
    passed = np.zeros(start.shape[1])
    with np.errstate(over="ignore", invalid="ignore"):  # a step that is too long may run away
        for step in range(steps):
            given = force[4 * step : 4 * step + 5]
            for weights in _interpolation(pieces):
                forces = weights @ given if pieces > 1 else given
                state = _step(body, state, forces, interval / (steps * pieces))
                for limit in filter(np.isfinite, body.limits):
                    passed[(state[0] / limit >= 1) & (passed == 0)] = limit
    if passed.any():
        state[0, passed != 0], state[1, passed != 0] = passed[passed != 0], 0
    return state


def _step(body: Body, start: Floats, force: Floats, step: float) -> Floats:
    rates, state = np.empty((len(_QUARTERS), *start.shape)), start
    for stage, quarter in enumerate(_QUARTERS):
        x, v = state
        rates[stage, 0] = v
        np.subtract(force[quarter], body.damping(v) + body.restoring(x), out=rates[stage, 1])
        weights = step * _TABLEAU[stage, : stage + 1]
        state = start + (weights @ rates[: stage + 1].reshape(stage + 1, -1)).reshape(start.shape)
    return state


@cache
def _interpolation(pieces: int) -> Floats:
    """Return the weights of a step's five forces in those of each piece; (piece, 5, 5)."""
    nodes = np.linspace(0, 1, 5)
    times = (np.arange(pieces)[:, None] + nodes) / pieces
    return np.asarray(times[..., None] ** np.arange(4, -1, -1) @ np.linalg.inv(np.vander(nodes)))
