"""Wheeler stretching: the field of the still water column, mapped onto the moving one."""

import math
from collections.abc import Callable

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.case import SeaCase

# The column is cut into panels, each this many decay lengths 1 / k of the shortest wave deep.
# Eight Chebyshev nodes on such a panel interpolate that wave to 1e-5.
_PANEL_DECAY_LENGTHS = 4.0
_NODES = (1 - np.cos(np.pi * (np.arange(8) + 0.5) / 8)) / 2


def stretched_height(z: float, elevation: Floats, depth: float) -> Floats:
    """Return (z - elevation) / (1 + elevation / depth), a wet point's height in the still column.

    It is 0 at the surface and -depth at the bed.
    """
    relative_depth = 1.0 if math.isinf(depth) else np.maximum(1 + elevation / depth, 1e-6)
    return np.asarray(np.clip((z - elevation) / relative_depth, -depth, 0))


def largest_wavenumber_of(case: SeaCase) -> float:
    """Return the wavenumber of the shortest wave, free or bound, in rad/m."""
    k = case.wavenumber
    return float(max(k.max(), 2 * k[: case.n_interacting].max(initial=0)))


def stretch(
    fill_still: Callable[[float, Floats], None],
    z: float,
    elevation: Floats,
    case: SeaCase,
    out: Floats,
) -> None:
    """Fill `out` with the stretched field at the height z, and with 0 where that is dry.

    `fill_still(height, array)` fills an array with the field at one height of the still column.
    Each sample has a stretched height of its own, so it is interpolated between fields at fixed
    heights. Those are the same in every block.
    """
    depth = case.water.depth
    thickness = _PANEL_DECAY_LENGTHS / largest_wavenumber_of(case)
    if not math.isinf(depth):
        thickness = depth / math.ceil(depth / thickness)
    wet = elevation >= np.float64(z)
    panels_down = -stretched_height(z, elevation, depth) / np.float32(thickness)
    panel_of = np.minimum(np.floor(panels_down), np.float32(np.rint(depth / thickness) - 1))
    out[...] = 0
    linear = np.empty_like(panels_down)
    for panel in range(int(panel_of.min()), int(panel_of.max()) + 1):
        inside = wet & (panel_of == panel)
        if not inside.any():
            continue
        within = panels_down[inside] - np.float32(panel)
        total = np.zeros_like(within)
        for node in _NODES:
            fill_still(-(panel + node) * thickness, linear)
            lagrange_term = linear[inside]
            for other in _NODES[node != _NODES].tolist():
                lagrange_term *= (within - other) / float(node - other)
            total += lagrange_term
        out[inside] = total
