"""The force or the overturning moment on a pile, from the flow along it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.variables.fields import ELEVATION
from wavetasks.ensemble.variables.nonlinear import PointModel, series_of
from wavetasks.kernels.point_series import Instants, sum_sinusoids
from wavetasks.numerics.geometry import Course
from wavetasks.recipe.responses import Morison
from wavetasks.recipe.sea import Stretching
from wavetasks.responses.linearisation import LineSpectrum
from wavetasks.responses.morison import (
    diffraction,
    inertia_and_drag,
    integral_up_to,
    panel_edges,
    panel_nodes,
)
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.column import ColumnFlow, bound_flows, free_flow
from wavetasks.waves.components import Waves, typical_waves
from wavetasks.waves.wheeler import largest_wavenumber_of

_TYPICAL_WAVES = 2**12
# All fitted.
_SECONDS_PER_NODE_SAMPLE, _SECONDS_PER_PAIR = 3e-8, 6e-8
_BYTES_PER_INSTANT, _BYTES_PER_FREQUENCY = 600, 12_000


@dataclass(frozen=True, eq=False)
class PileLoad(PointModel):
    """One component of the load on a pile that stands on the bed."""

    section: Morison
    stretching: Stretching

    @property
    def _fields(self) -> list[int]:
        """Of a `ColumnFlow`: the velocity along the force and across it, and the acceleration."""
        return [0, 1, 2] if self.section.along_x else [1, 0, 3]

    def _edges(self, case: SeaCase) -> list[float]:
        edges: list[float] = panel_edges(case.water, largest_wavenumber_of(case)).tolist()
        return edges

    def _lever(self, z: Floats, depth: float) -> Floats:
        return z + depth if self.section.is_moment else np.ones_like(z)

    def _current(self, case: SeaCase, z: Floats) -> Floats:
        """Return the current along the force and across it; shape (2, height)."""
        current = case.water.current_at(z)
        return np.array([current.real, current.imag])[self._fields[:2]]

    def _free_flow(self, case: SeaCase, waves: Waves) -> ColumnFlow:
        flow = free_flow(case, waves)
        flow.amplitudes[2:] *= diffraction(self.section, flow.wavenumbers)
        return flow

    def _per_metre(self, case: SeaCase, flow: Floats) -> Floats:
        inertia, drag = inertia_and_drag(self.section, case.water.density)
        along, across, acceleration = flow
        return np.asarray(inertia * acceleration + drag * np.sqrt(along**2 + across**2) * along)

    def series(self, case: SeaCase, waves: Waves, course: Course, instants: Instants) -> Floats:
        depth, free = case.water.depth, self._free_flow(case, waves)
        flows = [free, *bound_flows(case, waves)]
        omega = np.concatenate([flow.omega for flow in flows])

        def flow_at(z: Floats) -> Floats:
            amplitudes = np.concatenate([each.at(self._fields, z, depth) for each in flows], axis=2)
            values = _summed(case, omega, amplitudes, instants)
            values[:2] += self._current(case, z)[..., None]
            return values

        surface = top = np.zeros(len(instants.indices))
        if self.stretching != "none":
            surface = np.maximum(series_of(ELEVATION, case, waves, course, instants), -depth)
            top = top if self.stretching == "wheeler" else surface.astype(float)
        total = np.zeros(len(top))
        for low, high in itertools.pairwise(self._edges(case)):
            z, _ = panel_nodes(low, high)
            load = self._per_metre(case, flow_at(z)) * self._lever(z, depth)[:, None]
            total += integral_up_to(top, low, high, load)
        if self.stretching == "wheeler":
            # The whole column is stretched evenly, and the levers with it.
            total *= (1 + surface / depth) ** (2 if self.section.is_moment else 1)
        elif self.stretching != "none":
            total += self._in_crests(case, free, flow_at(np.zeros(1))[:, 0], top, instants)
        return np.asarray(self.section.factor * total[None])

    def _in_crests(
        self, case: SeaCase, free: ColumnFlow, still: Floats, surface: Floats, instants: Instants
    ) -> Floats:
        """Return the load above still water, from the flow `still` (field, time) at that level."""
        depth, height, gradient = case.water.depth, np.maximum(surface, 0), np.zeros_like(still)
        if self.stretching == "extrapolation":
            k = free.wavenumbers[:, 0]
            amplitudes = free.at(self._fields, np.zeros(1), depth) * k * np.tanh(k * depth)
            gradient = _summed(case, free.omega, amplitudes, instants)[:, 0]
        total = np.zeros_like(height)
        for share, weight in zip(*panel_nodes(0, 1), strict=True):
            z = share * height
            total += weight * self._per_metre(case, still + z * gradient) * self._lever(z, depth)
        return np.asarray(total * height)

    def spectra(self, case: SeaCase, course: Course) -> list[LineSpectrum]:
        """Return the spectrum up to still water, with the drag made linear at each height."""
        depth, flow = case.water.depth, self._free_flow(case, typical_waves(case, _TYPICAL_WAVES))
        panels = (panel_nodes(*ends) for ends in itertools.pairwise(self._edges(case)))
        z, weights = map(np.concatenate, zip(*panels, strict=True))
        weights = weights * self._lever(z, depth) * self.section.factor
        along, across, acceleration = flow.at(self._fields, z, depth)
        current = self._current(case, z)
        variance = (np.abs(along) ** 2 + np.abs(across) ** 2).sum(axis=1) / 2
        # Both are exact for waves alone along the force, and for a current alone.
        slope = np.sqrt(8 / math.pi * variance + 4 * current[0] ** 2 + current[1] ** 2)
        mean = current[0] * np.sqrt(8 / math.pi * variance + (current**2).sum(axis=0))
        inertia, drag = inertia_and_drag(self.section, case.water.density)
        load = weights @ (inertia * acceleration + drag * slope[:, None] * along)
        return [LineSpectrum.of(flow.omega, load, drag * weights @ mean)]

    def cost(self, case: SeaCase, course: Course, instants: Instants) -> tuple[float, int]:
        count = instants.indices.stop - instants.indices.start
        seconds = _node_count(self._edges(case)) * count * _SECONDS_PER_NODE_SAMPLE
        held = count * _BYTES_PER_INSTANT + case.n_interacting * _BYTES_PER_FREQUENCY
        return seconds + case.n_interacting**2 * _SECONDS_PER_PAIR, held

    def describe(self, case: SeaCase, course: Course) -> str:
        top = "still water" if self.stretching == "none" else "the surface"
        return f"Morison's load at {_node_count(self._edges(case))} heights, from the bed to {top}"


def _node_count(edges: Sequence[float]) -> int:
    return (len(edges) - 1) * len(panel_nodes(0, 1)[0])


def _summed(case: SeaCase, omega: Floats, amplitudes: Complexes, instants: Instants) -> Floats:
    """Return the series of sinusoids (field, height, sinusoid); shape (field, height, instant)."""
    series = sum_sinusoids(omega, amplitudes.reshape(-1, len(omega)), case.lattice, instants)
    return series.reshape(*amplitudes.shape[:2], -1)
