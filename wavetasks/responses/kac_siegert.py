"""The distribution of a second-order response to a Gaussian sea, after Kac and Siegert (1947).

In the eigenvectors of its kernel, weighted by the wave amplitudes, the response is a sum of
independent terms: weight z + eigenvalue z², with z standard normal.
"""

import math
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.responses.volterra import Response
from wavetasks.waves.components import Waves

_MOST_WAVES = 800


@dataclass(frozen=True, eq=False)
class KacSiegert:
    eigenvalues: Floats
    weights: Floats  # squared
    gaussian: float  # the variance from waves that do not pair

    def cumulant(self, order: int) -> float:
        value = 2 ** (order - 1) * math.factorial(order - 1) * (self.eigenvalues**order).sum()
        if order > 1:
            linear = self.weights @ self.eigenvalues ** (order - 2)
            value += 2.0 ** (order - 3) * math.factorial(order) * linear
        return float(value + self.gaussian * (order == 2))

    def central_moments(self, count: int) -> Floats:
        """From the zeroth."""
        moments = [1.0, 0.0]
        for n in range(2, count + 1):
            terms = (
                math.comb(n - 1, k - 1) * self.cumulant(k) * moments[n - k] for k in range(2, n + 1)
            )
            moments.append(sum(terms))
        return np.array(moments)

    def characteristic(self, t: Floats) -> Complexes:
        """The mean of exp(i t (response - its mean))."""
        turn = 2j * np.outer(t, self.eigenvalues)
        terms = np.log(1 - turn) + turn + np.outer(t**2, self.weights) / (1 - turn)
        return np.asarray(np.exp(-(terms.sum(axis=1) + self.gaussian * t**2) / 2))


def kac_siegert(response: Response, waves: Waves, energy: Floats) -> KacSiegert:
    """Neighbouring waves are merged if there are many. `energy` is the variance of each."""
    linear = np.abs(response.linear(waves)) ** 2 * energy
    if not (response.kernel and response.n_interacting):
        return KacSiegert(np.zeros(1), np.zeros(1), float(linear.sum()))
    count, stride = response.n_interacting, math.ceil(response.n_interacting / _MOST_WAVES)
    starts = np.arange(0, count, stride)
    size = np.sqrt(np.add.reduceat(energy[:count], starts))
    picked = np.minimum(starts + stride // 2, count - 1)
    kernel, (m, n) = response.kernel(waves), np.meshgrid(picked, picked, indexing="ij")
    plus, minus = (
        kernel(m, n, np.full_like(m, sign)) * np.outer(size, size) / 2 for sign in (1, -1)
    )
    # An amplitude is its size times (u + iv); this is the quadratic form in (u, v).
    form = np.block(
        [[(minus + plus).real, (minus - plus).imag], [-(minus + plus).imag, (minus - plus).real]]
    )
    gains = response.linear(waves)[picked] * size
    if not gains.any():
        values = np.linalg.eigvalsh(form)
        return KacSiegert(values, 0 * values, float(linear.sum()))
    values, vectors = np.linalg.eigh(form)
    weights = (np.concatenate([gains.real, -gains.imag]) @ vectors) ** 2
    return KacSiegert(values, weights, float(linear[count:].sum()))
