"""The maximum-entropy distribution of direction that has a buoy's first two moments.

The truncated Fourier series of the same moments goes negative; this estimate cannot. It is the
spectrum of a second-order autoregression in angle (Lygre and Krogstad).
"""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.spectra.spreading import nearest_bins, tabulate_quantiles

# Moments rounded to two digits can lie just outside what any distribution has. Reflection
# coefficients inside the unit circle bring them back, and leave the mean direction alone.
_MAX_REFLECTION = 0.995

_CIRCLE = np.exp(1j * np.linspace(-np.pi, np.pi, 1024, endpoint=False))


def _inside_circle(values: Complexes) -> Complexes:
    return np.asarray(values * _MAX_REFLECTION / np.maximum(np.abs(values), _MAX_REFLECTION))


@dataclass(frozen=True, eq=False)
class MaxEntropy:
    """A frequency takes the distribution of the nearest measured bin."""

    freq: Floats
    first: Complexes  # mean of exp(i heading) in each bin
    reflection: Complexes

    @classmethod
    def fit(cls, freq: Floats, first: Complexes, second: Complexes) -> "MaxEntropy":
        first = _inside_circle(first)
        return cls(freq, first, _inside_circle((second - first**2) / (1 - np.abs(first) ** 2)))

    def _coefficients(self, bins: Ints) -> tuple[Complexes, Complexes]:
        first, reflection = self.first[bins], self.reflection[bins]
        return first - reflection * first.conj(), reflection

    def mean(self, freq: Floats) -> Floats:
        bins, rows = nearest_bins(self.freq, freq)
        return np.asarray(np.angle(self.first[bins])[rows])

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        bins, rows = nearest_bins(self.freq, freq)
        rows_of = zip(self.first[bins], *self._coefficients(bins), strict=True)
        return np.array([_quantiles(*row) for row in rows_of]), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        bins, rows = nearest_bins(self.freq, freq)
        lag_one, lag_two = self._coefficients(bins)
        moments = [np.ones(len(bins), complex), self.first[bins]]
        while len(moments) <= order:
            moments.append(lag_one * moments[-1] + lag_two * moments[-2])
        return np.array(moments[: order + 1]).T[rows]


def _quantiles(first: complex, lag_one: complex, lag_two: complex) -> Floats:
    mean = np.angle(first)
    # Each pole makes a peak that may be very sharp. Mapping the circle by that pole crowds
    # the nodes into its peak.
    poles = [0, *np.roots(np.array([1, -lag_one, -lag_two]))]
    nodes = np.concatenate([(_CIRCLE + pole) / (1 + np.conj(pole) * _CIRCLE) for pole in poles])
    angles = mean + np.sort(np.append(np.angle(nodes * np.exp(-1j * mean)), [-np.pi, np.pi]))
    turn = np.exp(-1j * angles)
    return tabulate_quantiles(angles, np.abs(1 - lag_one * turn - lag_two * turn**2) ** -2)
