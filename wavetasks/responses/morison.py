"""Morison's load on a fixed vertical pile, and the quadrature that sums it over the height.

    f = density cm pi D² / 4 · a + density cd D / 2 · |U| U

U is the horizontal velocity, with the current, and a the horizontal acceleration.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.responses import Morison
from wavetasks.spectra.current import DEFAULT_REFERENCE_DEPTH
from wavetasks.spectra.water import Water

# All chosen. Panels grow downwards from a few decay lengths of the shortest wave.
_TOP_PANEL_DECAYS, _GROWTH = 2.0, 3.0
_BED_PANELS = (0.01, 0.1)  # shares of the depth, for the steep foot of a power-law current
_NODES, _WEIGHTS = legendre.leggauss(6)
# The Legendre coefficients of the integral from -1 of each node's Lagrange polynomial.
_INTEGRALS = legendre.legint(np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)), lbnd=-1)


def inertia_and_drag(section: Morison, density: float) -> tuple[float, float]:
    """Return the factors on the acceleration and on |U| U, for one metre of pile."""
    diameter = section.diameter
    return density * section.cm * math.pi * diameter**2 / 4, density * section.cd * diameter / 2


def diffraction(section: Morison, k: Floats) -> Complexes:
    """Return the factor on each wave's inertia force: 1, or that of MacCamy and Fuchs over 2."""
    if not section.maccamy_fuchs:
        return np.ones(k.shape, complex)
    x = k * section.diameter / 2
    return np.asarray(2j / (np.pi * x**2 * special.h1vp(1, x)))


@lru_cache(maxsize=32)
def panel_edges(water: Water, largest_wavenumber: float) -> Floats:
    """Return the heights at which the still column is cut into panels, from the bed up."""
    depth, edges = water.depth, {0.0, water.depth}
    below = _TOP_PANEL_DECAYS / largest_wavenumber
    while below < depth:
        edges.add(below)
        below *= _GROWTH
    for current in water.currents:
        if current.profile == "power-law":
            edges |= {depth * (1 - share) for share in _BED_PANELS}
        elif current.profile == "wind":
            edges.add(min(depth, current.reference_depth or DEFAULT_REFERENCE_DEPTH))
    return -np.array(sorted(edges, reverse=True))


def panel_nodes(low: float, high: float) -> tuple[Floats, Floats]:
    """Return the heights and the weights of Gauss's rule on a panel."""
    return low + (high - low) * (_NODES + 1) / 2, _WEIGHTS * (high - low) / 2


def integral_up_to(top: Floats, low: float, high: float, values: Floats) -> Floats:
    """Return the integral over the part of a panel below `top`, of `values` (node, time)."""
    total = panel_nodes(low, high)[1] @ values
    (cut,) = np.nonzero(top < high)
    place = np.maximum(2 * (top[cut] - low) / (high - low) - 1, -1)
    total[cut] = (legendre.legval(place, _INTEGRALS) * values[:, cut]).sum(0) * (high - low) / 2
    return np.asarray(total)
