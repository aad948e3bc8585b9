"""The horizontal flow at many heights under one point, with the work on each pair done once."""

import math
from typing import NamedTuple

import numba
import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.lines import Lines
from wavetasks.waves.bound import BoundWaves, bound_field
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import Modes, free_modes
from wavetasks.waves.pairs import partners

# Chosen: the distance between nodes in asinh(k h), at which a cubic gives the decay to 1e-5.
_NODE_SPACING = 0.125


class ColumnFlow(NamedTuple):
    """Sinusoids Re c exp(-i omega t) of u, v, ax and ay, each a sum of profiles over height.

    Attributes:
        omega: The frequency of each sinusoid, in rad/s.
        amplitudes: c at still water; shape (field, sinusoid, profile).
        wavenumbers: That of each profile, in rad/m; shape (sinusoid or 1, profile).
    """

    omega: Floats
    amplitudes: Complexes
    wavenumbers: Floats

    def at(self, fields: list[int], z: Floats, depth: float) -> Complexes:
        """Return c of some fields at heights of 0 or less; shape (field, height, sinusoid)."""
        k = self.wavenumbers[..., None]
        decay = (np.exp(k * z) + np.exp(-k * (z + 2 * depth))) / (1 + np.exp(-2 * k * depth))
        amplitudes = self.amplitudes[fields]
        summed = amplitudes @ decay[0] if len(decay) == 1 else amplitudes * decay[:, 0]
        return np.asarray(summed.swapaxes(1, 2))


def _surface_flow(modes: Modes, potential: Complexes) -> Complexes:
    velocity = np.array([modes.kx, modes.ky]) * potential
    return np.concatenate([velocity, -1j * modes.omega * velocity])


def _flow_of(omega: Floats, modes: Modes, potential: Complexes) -> ColumnFlow:
    k = np.hypot(modes.kx, modes.ky)
    return ColumnFlow(omega, _surface_flow(modes, potential)[..., None], k[:, None])


def free_flow(case: SeaCase, waves: Waves) -> ColumnFlow:
    """Return the first-order flow under the origin."""
    modes = free_modes(waves.omega, waves.kx, waves.ky, case.water)
    return _flow_of(waves.omega, modes, modes.potential_kernel * waves.amplitude)


def bound_flows(case: SeaCase, waves: Waves) -> list[ColumnFlow]:
    """Return the second-order flow under the origin, in water of a finite depth, in parts."""
    if not case.n_interacting:
        return []
    bound = bound_field(lambda modes, *_: modes.potential_kernel, case, waves, 0.0)
    if isinstance(case.lattice, Lines):
        both = zip(bound.as_waves(), bound.batches(), strict=True)
        return [_flow_of(pairs.omega, modes, pairs.amplitude) for pairs, (_, modes, _) in both]
    return [_on_nodes(bound)]


def _on_nodes(bound: BoundWaves) -> ColumnFlow:
    """Return bound waves with each shared among four fixed wavenumbers, as a cubic would be."""
    waves, depth, lattice = bound.waves, bound.water.depth, bound.lattice
    largest = 2 * float(np.hypot(waves.kx, waves.ky).max())
    nodes = np.arange(-1, math.asinh(largest * depth) / _NODE_SPACING + 3) * _NODE_SPACING
    count = 2 * (lattice.indices.start + len(waves.omega)) - 1
    sums, others = np.zeros((count, len(nodes), 4), complex), partners(waves.amplitude)
    for pairs, modes, coefficient in bound.batches():
        potential = pairs.products(coefficient, waves.amplitude, others)
        place = np.arcsinh(np.sqrt(modes.kx**2 + modes.ky**2) * depth) / _NODE_SPACING
        rows = sums[pairs.indices.start : pairs.indices.stop]
        _share_out(potential, modes.kx, modes.ky, modes.omega, place, pairs.starts, rows)
    omega = np.arange(count) * (2 * np.pi / lattice.period)
    return ColumnFlow(omega, sums.transpose(2, 0, 1), np.abs(np.sinh(nodes))[None] / depth)


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def _share_out(
    potential: Complexes,
    kx: Floats,
    ky: Floats,
    omega: Floats,
    place: Floats,
    starts: Ints,
    sums: Complexes,
) -> None:
    """Add each pair to `sums` (frequency, node, field). `starts` has each frequency's first."""
    for row in range(len(sums)):
        for pair in range(starts[row], starts[row + 1]):
            node = int(place[pair])
            s = place[pair] - node
            u, v = kx[pair] * potential[pair], ky[pair] * potential[pair]
            ax, ay = -1j * omega[pair] * u, -1j * omega[pair] * v
            weights = (
                -s * (s - 1) * (s - 2) / 6,
                (s + 1) * (s - 1) * (s - 2) / 2,
                -(s + 1) * s * (s - 2) / 2,
                (s + 1) * s * (s - 1) / 6,
            )
            for offset in range(4):
                sums[row, node + offset, 0] += weights[offset] * u
                sums[row, node + offset, 1] += weights[offset] * v
                sums[row, node + offset, 2] += weights[offset] * ax
                sums[row, node + offset, 3] += weights[offset] * ay
