"""A periodic sea stepped by the recursion of West et al. (1987), in SI units and double precision.

A sea is the complex amplitude in metres of each mode, as (ky, kx) with k = 0 in the middle.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.recipe.sampling import Grid
from wavetasks.validation.reference.currents import Water

# Cash and Karp (1990): the time of each stage, its weights on the earlier ones, and the step's.
_STAGES = (
    (0, ()),
    (0.2, (0.2,)),
    (0.3, (0.075, 0.225)),
    (0.6, (0.3, -0.9, 1.2)),
    (1, (-11 / 54, 2.5, -70 / 27, 35 / 27)),
    (0.875, (1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096)),
)
_STEP_WEIGHTS = (37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771)
_SAFE_SLOPE, _DAMPING_PER_RADIAN = 0.7, 40  # the conventions of the guard


def mode_axes(grid: Grid) -> tuple[Floats, Floats]:
    """Return the wavenumbers of a grid's modes along y and along x."""
    ky, kx = (
        2 * np.pi / (nodes * spacing) * np.arange(-((nodes - 1) // 2), (nodes + 1) // 2)
        for nodes, spacing in ((grid.ny, grid.dy), (grid.nx, grid.dx))
    )
    return ky, kx


def _at_nodes(coefficients: Complexes, shape: tuple[int, int]) -> Floats:
    """Return the real field that has these coefficients, on a grid of any shape."""
    top_y, top_x = (size // 2 for size in coefficients.shape)
    half = np.zeros((shape[0], shape[1] // 2 + 1), complex)
    half[np.arange(-top_y, top_y + 1), : top_x + 1] = coefficients[:, top_x:]
    return np.asarray(fft.irfft2(half, shape, norm="forward"))


@dataclass(frozen=True, eq=False)
class PeriodicSea:
    """The equations of the surface on one grid and water, cut at one order."""

    grid: Grid
    water: Water
    order: int

    def surface(self, amplitude: Complexes) -> tuple[Floats, Floats]:
        """Return the elevation and the potential on it, at the nodes of the grid."""
        eta, psi = self._coefficients(amplitude)
        shape = self.grid.ny, self.grid.nx
        return _at_nodes(eta, shape), _at_nodes(psi, shape)

    def energy(self, amplitude: Complexes) -> float:
        """Return the energy per area over the water's specific weight, in m²."""
        eta, psi = self._coefficients(amplitude)
        eta_rate = self._omega**2 / self.water.gravity * psi + self._nonlinear_rates(amplitude)[0]
        return float(np.vdot(eta, eta).real + np.vdot(psi, eta_rate).real / self.water.gravity) / 2

    def step(self, start: Complexes, dt: float, strength: Callable[[float], float]) -> Complexes:
        """Return the sea a step later. `strength` weighs the nonlinear terms, by time into it."""
        changes: list[Complexes] = []
        for fraction, weights in _STAGES:
            turn = np.exp(-1j * self._omega * fraction * dt)
            stage = start + sum(w * change for w, change in zip(weights, changes, strict=True))
            eta_rate, psi_rate = self._nonlinear_rates(stage * turn)
            rate = eta_rate + 1j * self._omega / self.water.gravity * psi_rate
            changes.append(dt * strength(fraction * dt) * rate / turn)
        end = start + sum(w * change for w, change in zip(_STEP_WEIGHTS, changes, strict=True))
        return np.asarray(end * np.exp(-1j * self._omega * dt))

    def guarded(self, amplitude: Complexes, peak_radians: float) -> Complexes:
        """Return the sea after the guard has acted for so many radians of the peak wave."""
        slope = np.hypot(*self._gradient(self._coefficients(amplitude)[0])).max()
        excess = max(0.0, slope - _SAFE_SLOPE)
        shortness = (self._k / self._k.max()) ** 4
        damping = _DAMPING_PER_RADIAN * peak_radians * excess * shortness
        return np.asarray(amplitude * np.exp(-damping))

    def _nonlinear_rates(self, amplitude: Complexes) -> tuple[Complexes, Complexes]:
        """Return the coefficients of the nonlinear parts of the rates of eta and psi."""
        eta, psi = self._coefficients(amplitude)
        (eta_y, eta_x), (psi_y, psi_x) = self._gradient(eta), self._gradient(psi)
        w = self._vertical_velocity(_at_nodes(eta, self._fine), _at_nodes(psi, self._fine))
        slope_squared, order = eta_x**2 + eta_y**2, self.order

        def w_squared(highest: int) -> Floats:
            pairs = ((m, n) for m in w for n in w if m + n <= highest)
            return sum((w[m] * w[n] for m, n in pairs), np.zeros(self._fine))

        eta_rate = sum(w[n] for n in w if n > 1) - eta_x * psi_x - eta_y * psi_y
        eta_rate += slope_squared * sum(w[n] for n in w if n <= order - 2)
        psi_rate = w_squared(order) + slope_squared * w_squared(order - 2) - psi_x**2 - psi_y**2
        return self._modes_of(eta_rate), self._modes_of(psi_rate / 2)

    def _vertical_velocity(self, eta: Floats, psi: Floats) -> dict[int, Floats]:
        """Return each order of the vertical velocity on the surface, by Taylor series in z."""
        orders = range(1, self.order + 1)
        taylor = [np.ones_like(eta)]
        for n in orders[:-1]:
            taylor.append(taylor[-1] * eta / n)
        potential = {n: psi if n == 1 else np.zeros_like(eta) for n in orders}  # at still water
        w = {n: np.zeros_like(eta) for n in orders}
        for n in orders:
            coefficients = fft.rfft2(potential[n])
            for times in range(1, self.order - n + 2):
                derivative = fft.irfft2(coefficients * self._d_dz[times], self._fine)
                w[n + times - 1] += taylor[times - 1] * derivative
                if n + times <= self.order:
                    potential[n + times] -= taylor[times] * derivative
        return w

    def _coefficients(self, amplitude: Complexes) -> tuple[Complexes, Complexes]:
        mirrored = amplitude[::-1, ::-1].conj()
        gain = self.water.gravity / np.where(self._k > 0, self._omega, np.inf)
        return (amplitude + mirrored) / 2, gain * (amplitude - mirrored) / 2j

    def _gradient(self, coefficients: Complexes) -> tuple[Floats, Floats]:
        ky, kx = mode_axes(self.grid)
        along_y, along_x = 1j * ky[:, None] * coefficients, 1j * kx * coefficients
        return _at_nodes(along_y, self._fine), _at_nodes(along_x, self._fine)

    def _modes_of(self, field: Floats) -> Complexes:
        top_y, top_x = (size // 2 for size in self._k.shape)
        half = fft.rfft2(field, norm="forward")[np.arange(-top_y, top_y + 1), : top_x + 1]
        return np.where(self._k > 0, np.hstack([half[::-1, :0:-1].conj(), half]), 0)

    def _tanh(self, k: Floats) -> Floats:
        return np.ones_like(k) if math.isinf(self.water.depth) else np.tanh(k * self.water.depth)

    @cached_property
    def _k(self) -> Floats:
        ky, kx = mode_axes(self.grid)
        return np.asarray(np.hypot(ky[:, None], kx))

    @cached_property
    def _omega(self) -> Floats:
        return np.asarray(np.sqrt(self.water.gravity * self._k * self._tanh(self._k)))

    @cached_property
    def _fine(self) -> tuple[int, int]:
        """The shape of a grid on which no product aliases into a mode."""
        rows, columns = (
            fft.next_fast_len((self.order + 1) * (size // 2) + 1, real=True)
            for size in self._k.shape
        )
        return rows, columns

    @cached_property
    def _d_dz(self) -> list[Floats]:
        """The factor of each derivative in z at still water, for the FFT of the fine grid."""
        (rows, columns), grid = self._fine, self.grid
        fy = fft.fftfreq(rows, grid.ny * grid.dy / rows)
        k = 2 * np.pi * np.hypot(fy[:, None], fft.rfftfreq(columns, grid.nx * grid.dx / columns))
        return [k**n * self._tanh(k) ** (n % 2) for n in range(self.order + 1)]
