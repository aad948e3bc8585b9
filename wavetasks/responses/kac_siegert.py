"""The distribution of a second-order response to a Gaussian sea, after Kac and Siegert (1947).

In the eigenvectors of its kernel, weighted by the wave amplitudes, the response is a sum of
independent terms: weight z + eigenvalue z², with z standard normal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.responses.volterra import Response
from wavetasks.waves.components import Waves

_MAX_WAVES = 800  # chosen, to bound the cost of the eigenvalue problem


@dataclass(frozen=True, eq=False)
class KacSiegert:
    """The distribution of a sum of independent terms, weight z + eigenvalue z².

    Attributes:
        eigenvalues: The coefficient of z² in each term, in the unit of the response.
        squared_weights: The square of the coefficient of z in each term.
        gaussian_variance: The variance of the linear response that those terms leave out.
    """

    eigenvalues: Floats
    squared_weights: Floats
    gaussian_variance: float

    def cumulant(self, order: int) -> float:
        """Return the cumulant of an order: 1 is the mean, and 2 the variance."""
        value = 2 ** (order - 1) * math.factorial(order - 1) * (self.eigenvalues**order).sum()
        if order > 1:
            linear = self.squared_weights @ self.eigenvalues ** (order - 2)
            value += 2.0 ** (order - 3) * math.factorial(order) * linear
        if order == 2:
            value += self.gaussian_variance
        return float(value)

    def central_moments(self, count: int) -> Floats:
        """Return the central moments of orders 0 to `count`, by recursion from the cumulants."""
        moments = [1.0, 0.0]
        for n in range(2, count + 1):
            terms = (
                math.comb(n - 1, k - 1) * self.cumulant(k) * moments[n - k] for k in range(2, n + 1)
            )
            moments.append(sum(terms))
        return np.array(moments)

    def characteristic(self, t: Floats) -> Complexes:
        """Return the characteristic function about the mean, E exp(i t (response - mean))."""
        scaled = 2j * np.outer(t, self.eigenvalues)
        terms = np.log(1 - scaled) + scaled + np.outer(t**2, self.squared_weights) / (1 - scaled)
        return np.asarray(np.exp(-(terms.sum(axis=1) + self.gaussian_variance * t**2) / 2))


def kac_siegert(response: Response, waves: Waves, energy: Floats) -> KacSiegert:
    """Return the distribution of a response to waves with Gaussian amplitudes.

    If very many components interact at second order, neighbours are merged into groups, each
    represented by its middle component.

    Args:
        response: The linear transfer function and, if any, the quadratic kernel.
        waves: The wave components, in order of frequency.
        energy: The variance of each component, in m²; shape (wave,).
    """
    linear_variance = np.abs(response.linear(waves)) ** 2 * energy
    n_interacting = response.n_interacting
    if not (response.kernel and n_interacting):
        return KacSiegert(np.zeros(1), np.zeros(1), float(linear_variance.sum()))

    group_size = math.ceil(n_interacting / _MAX_WAVES)
    starts = np.arange(0, n_interacting, group_size)
    std = np.sqrt(np.add.reduceat(energy[:n_interacting], starts))
    middles = np.minimum(starts + group_size // 2, n_interacting - 1)
    form = _quadratic_form(response.kernel(waves), middles, std)
    gains = response.linear(waves)[middles] * std
    if not gains.any():
        eigenvalues = np.linalg.eigvalsh(form)
        return KacSiegert(eigenvalues, 0 * eigenvalues, float(linear_variance.sum()))
    eigenvalues, eigenvectors = np.linalg.eigh(form)
    squared_weights = (np.concatenate([gains.real, -gains.imag]) @ eigenvectors) ** 2
    return KacSiegert(eigenvalues, squared_weights, float(linear_variance[n_interacting:].sum()))


def _quadratic_form(
    kernel: Callable[[Ints, Ints, Ints], Array], indices: Ints, std: Floats
) -> Floats:
    """Return the matrix of the second-order response as a quadratic form in (u, v).

    The complex amplitude of each component is std (u + iv), with u and v standard normal.
    """
    m, n = np.meshgrid(indices, indices, indexing="ij")
    plus = kernel(m, n, np.full_like(m, 1)) * np.outer(std, std) / 2  # sum frequencies
    minus = kernel(m, n, np.full_like(m, -1)) * np.outer(std, std) / 2  # difference frequencies
    return np.block(
        [[(minus + plus).real, (minus - plus).imag], [-(minus + plus).imag, (minus - plus).real]]
    )
