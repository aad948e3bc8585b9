"""The maximum-entropy distribution of direction that has a buoy's first two moments.

The truncated Fourier series of the same moments goes negative; this estimate cannot. It is the
spectrum of a second-order autoregression in angle (Lygre and Krogstad).
"""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.spectra.spreading import nearest_bins, tabulate_quantiles

# Moments rounded to two digits may belong to no distribution. This chosen limit on the reflection
# coefficients makes them valid again, and leaves the mean direction alone.
_MAX_REFLECTION = 0.995

# Nodes at which the density is tabulated. Their number is chosen.
_UNIT_CIRCLE = np.exp(1j * np.linspace(-np.pi, np.pi, 1024, endpoint=False))


def _limit_modulus(values: Complexes) -> Complexes:
    """Return the values with their phases kept, and their moduli at most `_MAX_REFLECTION`."""
    return np.asarray(values * _MAX_REFLECTION / np.maximum(np.abs(values), _MAX_REFLECTION))


@dataclass(frozen=True, eq=False)
class MaxEntropy:
    """A `Spreading` of maximum entropy, with one distribution at each measured frequency.

    Each frequency takes the distribution of the nearest measured frequency.

    Attributes:
        freq: The measured frequencies, in Hz.
        first: The mean of exp(i heading), which is the first reflection coefficient.
        reflection: The second reflection coefficient of the autoregression.
    """

    freq: Floats
    first: Complexes
    reflection: Complexes

    @classmethod
    def fit(cls, freq: Floats, first: Complexes, second: Complexes) -> "MaxEntropy":
        """Return the distribution with these means of exp(i heading) and exp(2i heading)."""
        first = _limit_modulus(first)
        return cls(freq, first, _limit_modulus((second - first**2) / (1 - np.abs(first) ** 2)))

    def _coefficients(self, nearest: Ints) -> tuple[Complexes, Complexes]:
        """Return the autoregression's coefficients at lags 1 and 2, for some measured bins."""
        first, reflection = self.first[nearest], self.reflection[nearest]
        return first - reflection * first.conj(), reflection

    def mean(self, freq: Floats) -> Floats:
        """Return the mean heading at each frequency, in radians."""
        nearest, rows = nearest_bins(self.freq, freq)
        return np.asarray(np.angle(self.first[nearest])[rows])

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Return rows of headings at `QUANTILE_LEVELS`, and the row for each frequency."""
        nearest, rows = nearest_bins(self.freq, freq)
        models = zip(self.first[nearest], *self._coefficients(nearest), strict=True)
        return np.array([_quantiles(*model) for model in models]), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        """Return the mean of exp(i n heading) for n = 0 to `order`; shape (freq, n)."""
        nearest, rows = nearest_bins(self.freq, freq)
        lag_one, lag_two = self._coefficients(nearest)
        moments = [np.ones(len(nearest), complex), self.first[nearest]]
        while len(moments) <= order:
            moments.append(lag_one * moments[-1] + lag_two * moments[-2])
        return np.array(moments[: order + 1]).T[rows]


def _quantiles(first: complex, lag_one: complex, lag_two: complex) -> Floats:
    """Return the quantiles of the density 1 / |1 - lag_one e^(-iθ) - lag_two e^(-2iθ)|²."""
    mean = np.angle(first)
    # Each pole makes a peak that may be very sharp. A Möbius map of the circle by that pole
    # concentrates the nodes in the peak; the pole at 0 keeps an even set as well.
    poles = [0, *np.roots(np.array([1, -lag_one, -lag_two]))]
    nodes = np.concatenate(
        [(_UNIT_CIRCLE + pole) / (1 + np.conj(pole) * _UNIT_CIRCLE) for pole in poles]
    )
    angles = mean + np.sort(np.append(np.angle(nodes * np.exp(-1j * mean)), [-np.pi, np.pi]))
    phasor = np.exp(-1j * angles)
    return tabulate_quantiles(angles, np.abs(1 - lag_one * phasor - lag_two * phasor**2) ** -2)
