"""The nonlinear terms of the surface conditions at any order, in units in which g is 1.

With psi the potential on the surface, the elevation changes as G psi, where G is the
Dirichlet-to-Neumann operator. Green's identity gives its terms of each degree j in the elevation:

    G_j psi = -D_(j-1) div(eta^j / j! grad psi) - Σ_(n=1..j) D_n (eta^n / n! G_(j-n) psi)

D_n is the n-th derivative in z at still water. With N = G psi + grad eta · grad psi, the potential
changes as -eta - |grad psi|² / 2 + N² / (2 (1 + |grad eta|²)), which is cut at the same order.
"""

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.evolution.domain import Domain, opposite


class AnyOrder:
    """Gives the rate at which the nonlinear terms change the amplitude of each mode."""

    def __init__(self, domain: Domain, order: int) -> None:
        self._order, self._shape = order, domain.dealiased_shape(order)
        (top_y, top_x), (rows, columns) = domain.highest, self._shape
        # Real transforms keep the modes with kx >= 0.
        self._held = np.arange(-top_y, top_y + 1) % rows, slice(top_x + 1)
        vector = domain.wave_vectors_of(self._shape)[:, : columns // 2 + 1]
        k, gradient = np.abs(vector), domain.vertical_gradient(np.abs(vector))
        self._nabla = np.array([1j * vector.real, 1j * vector.imag], np.complex64)
        if rows == 1:
            self._nabla = self._nabla[:1]
        self._d_dz = [
            (k ** (n - n % 2) * gradient ** (n % 2)).astype(np.float32) for n in range(order)
        ]
        self._omega = domain.omega.astype(np.float32)
        self._inverse_omega = domain.inverse_omega.astype(np.float32)

    def __call__(self, amplitude: Complexes, out: Complexes) -> None:
        mirrored = opposite(amplitude)
        eta = self._padded((amplitude + mirrored) / 2)
        psi = self._padded((amplitude - mirrored) * self._inverse_omega / 2j)
        velocity = self._to_space(self._nabla * psi)
        eta_rate, terms = self._expand(self._to_space(eta), velocity, self._d_dz[1] * psi)
        psi_rate = self._potential_rate(terms, self._to_space(self._nabla * eta), velocity)
        out[...] = self._modes(eta_rate) + 1j * self._omega * self._modes(self._to_modes(psi_rate))
        out[self._omega == 0] = 0

    def _expand(
        self, eta: Floats, velocity: Floats, linear: Complexes
    ) -> tuple[Complexes, list[Floats]]:
        """Return the coefficients of the nonlinear part of G psi, and all terms but the last."""
        powers = [np.ones_like(eta)]
        term, total, terms = linear, np.zeros_like(linear), list[Floats]()
        for degree in range(1, self._order):
            terms.append(self._to_space(term))
            powers.append(powers[-1] * eta / degree)
            divergence = (self._nabla * self._to_modes(powers[degree] * velocity)).sum(axis=0)
            term = -self._d_dz[degree - 1] * divergence
            for n in range(1, degree + 1):
                term -= self._d_dz[n] * self._to_modes(powers[n] * terms[degree - n])
            total += term
        return total, terms

    def _potential_rate(self, terms: list[Floats], slope: Floats, velocity: Floats) -> Floats:
        """Return the nonlinear part of the rate of psi, from the terms of G psi."""
        flux, squared_slope = list(terms), (slope * slope).sum(axis=0)
        if len(flux) > 1:
            flux[1] = flux[1] + (slope * velocity).sum(axis=0)
        vertical: list[Floats] = []  # the terms of N / (1 + |grad eta|²), the vertical velocity
        twice = -(velocity * velocity).sum(axis=0)
        for degree, term in enumerate(flux):
            vertical.append(term - squared_slope * vertical[degree - 2] if degree > 1 else term)
            twice += vertical[degree] * sum(flux[: len(flux) - degree])
        return np.asarray(twice / 2)

    def _padded(self, modes: Complexes) -> Complexes:
        coefficients = np.zeros(self._nabla.shape[1:], np.complex64)
        coefficients[self._held] = modes[:, modes.shape[1] // 2 :]
        return coefficients

    def _modes(self, coefficients: Complexes) -> Complexes:
        half = coefficients[self._held]
        return np.hstack([opposite(half[:, 1:]), half])

    def _to_space(self, coefficients: Complexes) -> Floats:
        return np.asarray(fft.irfft2(coefficients, self._shape, norm="forward"))

    def _to_modes(self, values: Floats) -> Complexes:
        return np.asarray(fft.rfft2(values, norm="forward"))
