"""The variance that a recipe gives the modes of a periodic grid.

A mode takes the energy of its cell of wave vectors. So the share of the energy beyond the edge of a
cell does not depend on the size of the cells, and follows from the spectrum and its spreading.
"""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.sampling import Grid
from wavetasks.validation.reference.comparison import RELATIVE, Comparison, worst_of
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.directions import circular_moments
from wavetasks.validation.reference.evolution import mode_axes
from wavetasks.validation.reference.spectra import (
    NEGLIGIBLE_SHARE,
    System,
    compare_height,
    energies,
    is_resolved,
    wavenumbers,
)

_CELLS, _HARMONICS = 1024, 128  # chosen: of the band, and of the Fourier series in direction
_EDGES = np.array([0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.3, 1.7])  # over the median wavenumber
# Up to 1% of the energy may have no mode, and the sums here are good to less than as much again.
_SHARE_TOLERANCE = 0.02
_START_TOLERANCE = 1e-6  # of the largest amplitude; the solver holds them in single precision


def compare_modes(
    variance: Floats, grid: Grid, systems: list[System], water: Water, band: tuple[float, float]
) -> Iterator[Comparison]:
    """Compare the variance of each mode, as (ky, kx), with the recipe's wave systems."""
    edges = np.geomspace(max(band[0], band[1] / _CELLS), band[1], _CELLS + 1)
    freq = (edges[1:] + edges[:-1]) / 2
    edges[0] = band[0]
    parts, wholes = zip(*(energies(system.spectrum, edges) for system in systems), strict=True)
    total, whole = float(np.sum(parts)), sum(wholes)
    allowed = 2 * RELATIVE * total + NEGLIGIBLE_SHARE * whole
    yield compare_height("the linear start", float(variance.sum()), total, allowed, True)
    if not (variance.any() and is_resolved(total, whole)):
        return

    # At each frequency, the energy times the mean of exp(i n bearing).
    moments = sum(
        energy[:, None] / total * circular_moments(system, freq, _HARMONICS)[0]
        for energy, system in zip(parts, systems, strict=True)
    )
    if not np.isfinite(moments).all():
        return
    k = wavenumbers(freq, water)
    median = k[np.searchsorted(np.sum(parts, axis=0).cumsum(), total / 2)]
    # Waves that travel along +y come from the south, and those along +x from the west.
    axes = zip("yx", mode_axes(grid), (np.pi, 1.5 * np.pi), (1, 0), strict=True)
    for name, modes, bearing, other_axis in axes:
        if len(modes) == 1:
            continue
        spacing = modes[1] - modes[0]
        limits = np.unique(
            (np.floor(np.append(-_EDGES, _EDGES) * median / spacing) + 0.5) * spacing
        )
        found = (modes > limits[:, None]) @ variance.sum(axis=other_axis) / variance.sum()
        expected = [_share_beyond(limit, k, np.asarray(moments), bearing) for limit in limits]
        detail = f"share of the start's energy beyond one wavenumber along {name}"
        yield worst_of(detail, 100 * found, 100 * np.array(expected), 100 * _SHARE_TOLERANCE, "%")


def compare_start(
    amplitude: Complexes, variance: Floats, uniforms: Floats, fixed: bool
) -> Comparison:
    """Compare a member's modes, flattened, with those that its own random numbers pick."""
    modulus = np.sqrt(2 * variance * (1.0 if fixed else -np.log(uniforms[:, 0])))
    error = np.abs(amplitude - modulus * np.exp(2j * np.pi * uniforms[:, 1])).max()
    detail = "largest error in the amplitude of a mode, at the start"
    return Comparison(detail, float(error), 0.0, _START_TOLERANCE * float(modulus.max()), "m")


def _share_beyond(limit: float, k: Floats, moments: Complexes, bearing: float) -> float:
    """Return the share of the energy whose wavenumber along an axis is above a limit."""
    half_angle, n = np.arccos(np.clip(limit / k, -1, 1)), np.arange(1, moments.shape[1])
    cosines = (moments[:, 1:] * np.exp(-1j * n * bearing)).real
    series = (cosines * np.sin(np.outer(half_angle, n)) / n).sum()
    return float(moments[:, 0].real @ half_angle + 2 * series) / np.pi
