"""Wheeler stretching: the linear field of the still water column, mapped onto the moving one."""

import math
from collections.abc import Callable

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case

# Eight Chebyshev nodes on a panel four decay lengths deep give the shortest wave to 1e-5.
_NODES = (1 - np.cos(np.pi * (np.arange(8) + 0.5) / 8)) / 2
_PANEL_PHASE = 4.0


def stretched_height(z: float, elevation: Floats, depth: float) -> Floats:
    """Where in the still column a wet point lies: 0 at the surface, -depth at the bed."""
    column = 1.0 if math.isinf(depth) else np.maximum(1 + elevation / depth, 1e-6)
    return np.asarray(np.clip((z - elevation) / column, -depth, 0))


def stretch(
    at_height: Callable[[float, Floats], None], z: float, elevation: Floats, case: Case, out: Floats
) -> None:
    """Fills `out`, with 0 where the point is dry. `at_height` fills an array with the linear field.

    Each sample has a height of its own, so it is interpolated between fields at fixed heights.
    Those are the same in every block.
    """
    depth = case.sea.depth
    panel = _PANEL_PHASE / float(case.wavenumber[-1])
    panel = panel if math.isinf(depth) else depth / math.ceil(depth / panel)
    wet = elevation >= np.float64(z)
    place = -stretched_height(z, elevation, depth) / np.float32(panel)
    number = np.minimum(np.floor(place), np.float32(np.rint(depth / panel) - 1))
    out[...] = 0
    field = np.empty_like(place)
    for index in range(int(number.min()), int(number.max()) + 1):
        inside = wet & (number == index)
        within = place[inside] - np.float32(index)
        total = np.zeros_like(within)
        for node in _NODES if len(within) else ():
            at_height(-(index + node) * panel, field)
            term = field[inside]
            for other in _NODES[node != _NODES].tolist():
                term *= (within - other) / float(node - other)
            total += term
        out[inside] = total
