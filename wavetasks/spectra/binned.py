"""The distribution of direction of a spectrum that is given in bins of direction."""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.spectra.spreading import QUANTILE_LEVELS, nearest_bins


@dataclass(frozen=True, eq=False)
class Binned:
    """A `Spreading` that is uniform within each bin of direction.

    Each frequency takes the distribution of the nearest measured frequency.

    Attributes:
        freq: The measured frequencies, in Hz.
        edges: The two headings that bound each bin, in degrees and descending; shape (bin, 2).
        shares: The fraction of a frequency's energy in each bin; shape (freq, bin).
    """

    freq: Floats
    edges: Floats
    shares: Floats

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Return rows of headings at `QUANTILE_LEVELS`, and the row for each frequency."""
        nearest, rows = nearest_bins(self.freq, freq)
        return np.array([self._quantiles(shares) for shares in self.shares[nearest]]), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        """Return the mean of exp(i n heading) for n = 0 to `order`; shape (freq, n)."""
        nearest, rows = nearest_bins(self.freq, freq)
        moments = self.shares[nearest] @ bin_moments(self.edges, np.arange(order + 1))
        return np.asarray(moments[rows])

    def _quantiles(self, shares: Floats) -> Floats:
        """Return the headings at `QUANTILE_LEVELS` for one frequency, in radians."""
        has_energy = shares > 0
        edges = np.radians(self.edges[has_energy])
        shares = shares[has_energy]
        # Quantiles are interpolated, so the circle is cut opposite the mean, where least is lost.
        centres = edges.mean(axis=1)
        cut = np.angle(shares @ np.exp(1j * centres)) - np.pi
        unwrapped = cut + (centres - cut) % (2 * np.pi)
        order = unwrapped.argsort()
        nodes = (edges[:, ::-1] + (unwrapped - centres)[:, None])[order]
        cumulative = shares[order].cumsum()
        cdf = np.column_stack([np.append(0, cumulative[:-1]), cumulative])
        return np.asarray(np.interp(QUANTILE_LEVELS * cumulative[-1], cdf.ravel(), nodes.ravel()))


def bin_moments(edges: Floats, orders: Ints) -> Complexes:
    """Return the mean of exp(i n angle) over each bin, for each n in `orders`; shape (bin, n).

    `edges` is in degrees, with shape (bin, 2).
    """
    middle = edges.mean(axis=1)[:, None]
    width = np.abs(np.diff(edges))
    return np.asarray(np.exp(1j * orders * np.radians(middle)) * np.sinc(orders * width / 360))
