"""The nonlinear terms at order 3, the usual one, by six complex FFTs and no new arrays.

In units in which g is 1, let A = k tanh(k h), W = A psi, L = ∇² psi and q = A (eta W). The terms of
`any_order.py` then add up to

    eta_t = -q - div(eta grad psi) + A (eta q + eta² L / 2) + ∇²(eta² W) / 2
    psi_t = (W² - |grad psi|²) / 2 - W q - eta W L

Each transform carries one real field as its real part and another as its imaginary part. They share
its rounding, so lengths should be in units that make them alike in size.
"""

from typing import Any

import numba
import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.evolution.domain import Domain, Planes

_SURFACE, _VELOCITY, _PRODUCTS, _SECOND = range(4)  # the planes
_HALF: Any = np.float32(0.5)  # a Python float would turn the loops to double precision


class ThirdOrder:
    """Gives the rate at which the nonlinear terms change the amplitude of each mode."""

    def __init__(self, domain: Domain) -> None:
        shape = domain.dealiased_shape(3)
        self._planes, self._nodes = Planes(domain, shape, 4), shape[0] * shape[1]
        self._flat = self._planes.values.reshape(4, -1)
        rows = domain.wave_vector.real, domain.wave_vector.imag, domain.omega, domain.inverse_omega
        self._table = np.array(rows, np.float32).reshape(len(rows), -1)
        gradient = domain.vertical_gradient(np.abs(domain.wave_vectors_of(shape)))
        self._gradient = (gradient / self._nodes).astype(np.float32)

    def __call__(self, amplitude: Complexes, out: Complexes) -> None:
        planes, flat, modes = self._planes, self._flat, amplitude.reshape(-1)
        both, pairs = slice(_SURFACE, _VELOCITY + 1), flat.view(np.float32)
        flat.view(np.uint8)[both] = 0
        _place_first_order(modes, self._table, planes.places, flat)
        planes.to_space(both)
        _multiply_first(pairs[_SURFACE], pairs[_PRODUCTS])
        # q reaches twice as far as the modes do, and all of it counts.
        planes.to_coefficients(_PRODUCTS, modes_only=False)
        _place_q(planes.values[_PRODUCTS], self._gradient, planes.values[_SECOND])
        _add_laplacian(modes, self._table, planes.places, flat[_SECOND])
        planes.to_space(_SECOND, modes_only=False)
        _multiply_second(pairs[_SURFACE], pairs[_VELOCITY], pairs[_SECOND])
        planes.to_coefficients(both)
        _collect(flat, self._table, planes.places, np.float32(1 / self._nodes), out.reshape(-1))


# The loops over modes take k and -k together, as n and -1 - n. The one in the middle is k = 0.


@numba.njit(inline="always")
def _parts(value: complex, at_minus_k: complex) -> tuple[complex, complex]:
    """Return the coefficients of the real part and of the imaginary part of a complex field."""
    mirrored = at_minus_k.conjugate()
    return (value + mirrored) * _HALF, _times_i(mirrored - value) * _HALF


@numba.njit(inline="always")
def _joined(real: complex, imaginary: complex) -> tuple[complex, complex]:
    """Return the coefficients at k and at -k of the complex field that has these parts."""
    return real + _times_i(imaginary), (real - _times_i(imaginary)).conjugate()


@numba.njit(inline="always")
def _times_i(value: complex) -> complex:
    return complex(-value.imag, value.real)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _place_first_order(modes: Complexes, table: Floats, places: Ints, planes: Complexes) -> None:
    """Set the coefficients of eta + i W, and of psi_x + i psi_y."""
    surface, velocity = planes[_SURFACE], planes[_VELOCITY]
    for n in range(len(modes) // 2):
        here, there = places[n], places[-1 - n]
        kx, ky, omega, inverse_omega = table[0, n], table[1, n], table[2, n], table[3, n]
        eta, omega_psi = _parts(modes[n], modes[-1 - n])
        surface[here], surface[there] = _joined(eta, omega_psi * omega)
        i_psi = _times_i(omega_psi) * inverse_omega
        velocity[here], velocity[there] = _joined(i_psi * kx, i_psi * ky)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _multiply_first(surface: Floats, products: Floats) -> None:
    """Set eta W + i eta² W at the nodes."""
    for node in range(len(surface) // 2):
        eta, w = surface[2 * node], surface[2 * node + 1]
        products[2 * node], products[2 * node + 1] = eta * w, eta * eta * w


@numba.njit(cache=True, nogil=True, fastmath=True)
def _place_q(products: Complexes, gradient: Floats, out: Complexes) -> None:
    rows, columns = gradient.shape
    for y in range(rows):
        row, mirror, weights, target = products[y], products[-y], gradient[y], out[y]
        target[0] = _parts(row[0], mirror[0])[0] * weights[0]
        for x in range(1, columns):
            target[x] = _parts(row[x], mirror[np.uint64(columns - x)])[0] * weights[x]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _add_laplacian(modes: Complexes, table: Floats, places: Ints, plane: Complexes) -> None:
    """Add the coefficients of i L."""
    for n in range(len(modes) // 2):
        _, omega_psi = _parts(modes[n], modes[-1 - n])
        squared = table[0, n] * table[0, n] + table[1, n] * table[1, n]
        laplacian = omega_psi * (-squared * table[3, n])
        plane[places[n]] += _times_i(laplacian)
        plane[places[-1 - n]] += _times_i(laplacian.conjugate())


@numba.njit(cache=True, nogil=True, fastmath=True)
def _multiply_second(surface: Floats, velocity: Floats, second: Floats) -> None:
    """Set eta q + eta² L / 2 + i psi_t, and eta (psi_x + i psi_y), at the nodes."""
    for node in range(len(surface) // 2):
        real, imaginary = 2 * node, 2 * node + 1
        eta, w, u, v = surface[real], surface[imaginary], velocity[real], velocity[imaginary]
        q, eta_laplacian = second[real], eta * second[imaginary]
        surface[real] = eta * (q + _HALF * eta_laplacian)
        surface[imaginary] = _HALF * (w * w - u * u - v * v) - w * (q + eta_laplacian)
        velocity[real], velocity[imaginary] = eta * u, eta * v


@numba.njit(cache=True, nogil=True, fastmath=True)
def _collect(
    planes: Complexes, table: Floats, places: Ints, scale: np.float32, out: Complexes
) -> None:
    """Set eta_t + i omega psi_t for each mode."""
    surface, velocity, products = planes[_SURFACE], planes[_VELOCITY], planes[_PRODUCTS]
    out[len(out) // 2] = 0
    for n in range(len(out) // 2):
        here, there = places[n], places[-1 - n]
        kx, ky, omega = table[0, n], table[1, n], table[2, n]
        cubic, psi_rate = _parts(surface[here], surface[there])
        flux_x, flux_y = _parts(velocity[here], velocity[there])
        eta_w, eta2_w = _parts(products[here], products[there])
        eta_rate = (cubic - eta_w) * (omega * omega) - eta2_w * (_HALF * (kx * kx + ky * ky))
        eta_rate -= _times_i(flux_x * kx + flux_y * ky)
        out[n], out[-1 - n] = _joined(eta_rate * scale, psi_rate * (omega * scale))
