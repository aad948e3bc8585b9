"""Time steps of a sea on a periodic domain, in units in which g is 1.

The linear motion is an exact rotation of each amplitude. The nonlinear terms are integrated in the
rotating frame, by the fifth-order Runge-Kutta formula of Cash and Karp with a fixed step.
"""

import math

import numba
import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.evolution.any_order import AnyOrder
from wavetasks.evolution.domain import Domain, Planes, opposite
from wavetasks.evolution.third_order import ThirdOrder

STAGES = 6
# Each row weighs the earlier stages. The last one gives the step.
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [3 / 10, -9 / 10, 6 / 5, 0, 0, 0],
        [-11 / 54, 5 / 2, -70 / 27, 35 / 27, 0, 0],
        [1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096, 0],
        [37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771],
    ]
)
FRACTIONS = _WEIGHTS[:STAGES].sum(axis=1)  # of the step, at which each stage is taken
_THIRD_ORDER_TRANSFORMS = 12


def transform_count(domain: Domain, order: int) -> int:
    """Return the number of real fields that one stage transforms."""
    if order == 3:
        return _THIRD_ORDER_TRANSFORMS
    axes = 2 if domain.highest[0] else 1
    return 2 + 2 * axes + (order - 1) * (1 + axes) + math.comb(order, 2)


class Stepper:
    """Advances complex64 amplitudes by steps of one length. It holds working arrays."""

    def __init__(self, domain: Domain, order: int, step: float) -> None:
        self._step, self._vector = step, domain.wave_vector.astype(np.complex64)
        self._rates = ThirdOrder(domain) if order == 3 else AnyOrder(domain, order)
        self._inverse_omega, shape = domain.inverse_omega, domain.omega.shape
        self._turns = np.exp(-1j * step * np.outer(FRACTIONS, domain.omega)).astype(np.complex64)
        # In single precision, the rounding of a whole step's turn would add up over the steps.
        self._whole_turn = np.exp(-1j * step * domain.omega.ravel())
        self._slopes = np.zeros((STAGES, *shape), np.complex64)
        self._stage = np.zeros(shape, np.complex64)
        self._fine = Planes(domain, domain.dealiased_shape(order), 1)

    def advance(self, amplitude: Complexes, strength: Floats) -> Complexes:
        """Return the amplitudes one step later, with a factor on each stage's nonlinear terms."""
        weights = (_WEIGHTS * self._step * strength).astype(np.float32)
        start, slopes = amplitude.reshape(-1), self._slopes.reshape(STAGES, -1)
        for stage, turn in enumerate(self._turns):
            _combine(start, slopes, weights[stage, :stage], turn, self._stage.reshape(-1))
            self._rates(self._stage, self._slopes[stage])
            _turn_back(slopes[stage], turn)
        end = np.empty_like(amplitude)
        _combine(start, slopes, weights[STAGES], self._whole_turn, end.reshape(-1))
        return end

    def steepest_slope(self, amplitude: Complexes) -> float:
        """Return the largest |grad eta| on the dealiased grid."""
        twice = self._fine.sum_modes(self._vector * (amplitude + opposite(amplitude)))
        return float(np.abs(twice).max()) / 2

    def energy(self, amplitude: Complexes, strength: float) -> float:
        """Return the mean of (eta² + psi eta_t) / 2, with that factor on the nonlinear terms."""
        self._rates(amplitude, self._stage)
        modes = amplitude.astype(complex)
        psi = (modes - opposite(modes)) * self._inverse_omega / 2j
        eta_rate = (self._stage + opposite(self._stage)) / 2
        nonlinear = (psi.conj() * eta_rate).real.sum()
        return float((np.abs(modes) ** 2).sum() + strength * nonlinear) / 2


@numba.njit(cache=True, nogil=True, fastmath=True)
def _combine(
    start: Complexes, slopes: Complexes, weights: Floats, turn: Complexes, out: Complexes
) -> None:
    """Set `out` to (start + Σ weights slopes) turn."""
    change = out.view(np.float32)
    change[:] = 0
    for stage, weight in enumerate(weights):
        slope = slopes[stage].view(np.float32)
        for n in range(len(change)):
            change[n] += weight * slope[n]
    for n in range(len(out)):
        out[n] = (start[n] + out[n]) * turn[n]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _turn_back(slope: Complexes, turn: Complexes) -> None:
    for n in range(len(slope)):
        slope[n] *= turn[n].conjugate()
