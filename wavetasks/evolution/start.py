"""The linear sea that a member starts from: a variance for each mode, and its random amplitude.

The directional spectrum is cut into many small parts, and each goes to the nearest mode. That needs
no density, so it serves long crests and the directions of any file alike.
"""

import math

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.evolution.domain import Domain
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lines import lines_between
from wavetasks.waves.components import Waves, typical_waves

# Chosen, so that the variance of an energetic mode is right to about 1%.
_RINGS_PER_MODE = 16
_PARTS_PER_MODE, _FEWEST_PARTS, _MOST_PARTS = 128, 2**17, 2**21


def mode_variances(case: SeaCase, domain: Domain) -> Floats:
    """Return the variance in m² of each mode. They add up to the variance of the band.

    The few waves that have no mode are made up for by all others, in proportion.
    """
    shape = domain.wave_vector.shape
    parts = min(max(_FEWEST_PARTS, _PARTS_PER_MODE * math.prod(shape)), _MOST_PARTS)
    waves = typical_waves(_in_rings(case, domain), parts)
    (rows, columns), held = nearest_modes(waves, domain)
    places = np.ravel_multi_index((rows[held], columns[held]), shape)
    energy = np.bincount(places, np.abs(waves.amplitude[held]) ** 2, math.prod(shape))
    return np.asarray(energy * (case.variance / (energy.sum() or 1.0))).reshape(shape)


def _in_rings(case: SeaCase, domain: Domain) -> SeaCase:
    """Return the case on frequencies whose cells cut each step in wavenumber into equal parts."""
    longest = max(length for length, _ in domain.axes.values())
    width, band = 2 * math.pi / longest / _RINGS_PER_MODE, np.array(case.lattice.band)
    low, high = case.water.wavenumber(band) / width
    k = width * np.arange(math.floor(low) + 1, math.ceil(high))
    freq = np.sqrt(case.water.gravity * domain.vertical_gradient(k)) / (2 * math.pi)
    edges = np.union1d(band, freq.clip(*band))
    return SeaCase(case.index, case.sea, lines_between(edges, case.lattice.step))


def nearest_modes(waves: Waves, domain: Domain) -> tuple[tuple[Ints, Ints], Ints]:
    """Return the row and column of each wave's mode, and the waves whose mode the domain has."""
    y, x = (
        np.rint(k * length / (2 * math.pi)).astype(int)
        for k, length in zip((waves.ky, waves.kx), domain.lengths, strict=True)
    )
    top_y, top_x = domain.highest
    y, x = y * (top_y > 0), x * (top_x > 0)  # a line of nodes has no width
    held = (np.abs(y) <= top_y) & (np.abs(x) <= top_x) & ((y != 0) | (x != 0))
    return (y + top_y, x + top_x), np.flatnonzero(held)


def draw_modes(variances: Floats, stream: RandomStream, amplitudes: str) -> Complexes:
    """Return one member's amplitude in m for each mode, with "random" or "fixed" moduli."""
    noise = unit_noise(stream.uniforms(range(variances.size)), amplitudes)
    return np.asarray(np.sqrt(2 * variances) * noise.reshape(variances.shape))
