"""The bound waves of many submerged fields and levels at once, with each pair worked out once.

For one frequency, the sums over its pairs are a matrix product: the coefficients (layer, pair)
times the products of the amplitudes (pair, site).
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.waves.bound import BoundWaves, mean_pressure
from wavetasks.waves.kinematics import (
    Modes,
    Transfer,
    free_modes,
    velocity_x,
    velocity_y,
    velocity_z,
)
from wavetasks.waves.pairs import Pairs, partners

# Chosen. Tiles are cut from the whole grid, so that a site has the same bits in any block.
_TILE_SIDE = 8
_PAIRS_AT_ONCE = 2**13


class SubmergedField(NamedTuple):
    """What a field's bound waves are, apart from their height."""

    transfer: Transfer
    is_vertical: bool  # it decays as sinh k(z + h), and not as cosh
    has_bernoulli: bool  # it is the pressure, which has the square of the velocity too


def layer_bins(
    bound: BoundWaves,
    fields: Sequence[SubmergedField],
    heights: Sequence[float],
    sites: Sites,
    window: Window,
) -> Complexes:
    """Return FFT bins, conj(c) / 2, in the shape (field, height, lattice index, y, x).

    Only the waves, the lattice and the water of `bound` are used. No height may be above 0.
    """
    waves, water = bound.waves, bound.water
    count = 2 * (bound.lattice.indices.start + len(waves.omega)) - 1
    tiles = [
        (y, x)
        for y, x in itertools.product(*(spans(range(side), _TILE_SIDE) for side in sites.shape))
        if set(y).intersection(window.y) and set(x).intersection(window.x)
    ]
    amplitudes = [_amplitudes_on(bound, sites, *tile) for tile in tiles]
    shape = len(fields), len(heights), count
    sums = [
        np.zeros((count, shape[0] * shape[1], 2 * each.shape[1]), "f4") for each, _ in amplitudes
    ]

    free = free_modes(waves.omega, waves.kx, waves.ky, water)
    axes = velocity_x, velocity_y, velocity_z
    velocity = np.array([[axis(free, z, water) for z in heights] for axis in axes])
    phases, ones = np.ones(len(fields), np.complex64), np.ones(len(waves.omega), complex)
    for pairs, modes, _ in bound.batches(_PAIRS_AT_ONCE):
        if not pairs.starts[-1]:
            continue
        rows = _coefficients(bound, fields, np.array(heights), pairs, modes, velocity, phases)
        rows *= pairs.products(np.ones(rows.shape[1]), ones, partners(ones)).real.astype("f4")
        first, partner = pairs.wave_indices
        for (own, others), total in zip(amplitudes, sums, strict=True):
            products = (own.take(first, axis=0) * others.take(partner, axis=0)).view(np.float32)
            for index, start, stop in zip(
                pairs.indices, pairs.starts, pairs.starts[1:], strict=False
            ):
                np.matmul(rows[:, start:stop], products[start:stop], out=total[index])

    top, left = tiles[0][0].start, tiles[0][1].start
    bins = np.empty((*shape, tiles[-1][0].stop - top, tiles[-1][1].stop - left), np.complex64)
    for (y, x), total in zip(tiles, sums, strict=True):
        by_site = total.view(np.complex64).reshape(count, *shape[:2], len(y), len(x))
        factor = phases.conj()[:, None, None, None, None] / 2
        part = bins[..., as_slice(y, top), as_slice(x, left)]
        np.multiply(by_site.transpose(1, 2, 0, 3, 4), factor, out=part)
    for field, of_field in zip(fields, bins, strict=True):
        if field.has_bernoulli:
            of_field[:, 0] = mean_pressure(velocity[2], waves, water)[:, None, None]
    return bins[..., as_slice(window.y, top), as_slice(window.x, left)]


def _amplitudes_on(bound: BoundWaves, sites: Sites, y: range, x: range) -> tuple[Complexes, ...]:
    """Return the conjugate amplitudes of the waves and of their partners; shape (wave, site)."""
    rows, columns = (each.ravel() for each in np.meshgrid(y, x, indexing="ij"))
    own = bound.waves.amplitudes_at(*sites.position(rows, columns)).conj().astype(np.complex64)
    return own.T.copy(), partners(own).T.copy()


def _coefficients(
    bound: BoundWaves,
    fields: Sequence[SubmergedField],
    heights: Floats,
    pairs: Pairs,
    modes: Modes,
    velocity: Complexes,
    phases: Complexes,
) -> Floats:
    """Return real coefficients (layer, pair). A field's that are imaginary set its phase to i."""
    water, z = bound.water, heights.astype(np.float32)[:, None]
    k = np.sqrt(modes.kx**2 + modes.ky**2).astype(np.float32)
    depth = np.float32(min(water.depth, 1e30))
    # Values too small for float32 would be slow, and add nothing.
    direct, gap = np.exp(np.maximum(k * z, -50)), np.expm1(np.maximum(-2 * k * (z + depth), -50))
    bed = np.expm1(np.maximum(-2 * k * depth, -50))
    decays = {
        False: direct * ((2 + gap) / (2 + bed)),
        True: direct * (gap / np.minimum(bed, -1e-30)),
    }
    rows = np.empty((len(fields), len(z), len(k)), np.float32)
    for index, field in enumerate(fields):
        at_surface = field.transfer(modes, 0.0, water)
        if np.iscomplexobj(at_surface) and at_surface.imag.any():
            at_surface, phases[index] = at_surface.imag, 1j
        np.multiply(decays[field.is_vertical], at_surface.real.astype(np.float32), out=rows[index])
        if field.has_bernoulli:
            rows[index] -= np.float32(water.density / 2) * _velocity_products(pairs, velocity)
    return rows.reshape(-1, len(k))


def _velocity_products(pairs: Pairs, velocity: Complexes) -> Floats:
    """Return each pair's part in the squared velocity, from that of the waves (axis, z, wave)."""
    others = partners(velocity)
    # Only w is imaginary.
    own = np.array([*velocity[:2].real, -velocity[2].imag], np.float32)
    other = np.array([*others[:2].real, others[2].imag], np.float32)
    runs = (run for run in pairs.runs.reshape(-1, 3).tolist() if run[2])
    parts = [(own[..., a : a + n] * other[..., b : b + n]).sum(axis=0) for a, b, n in runs]
    return np.concatenate(parts, axis=1)
