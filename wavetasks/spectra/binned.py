"""The distribution of direction of a spectrum that is given in bins of direction."""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.spectra.spreading import QUANTILE_LEVELS, nearest_bins


@dataclass(frozen=True, eq=False)
class Binned:
    """Uniform within each bin. A frequency takes the distribution of the nearest measured one."""

    freq: Floats
    edges: Floats  # (bin, 2): headings in degrees, descending
    shares: Floats  # (freq, bin)

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        bins, rows = nearest_bins(self.freq, freq)
        return np.array([self._quantiles(shares) for shares in self.shares[bins]]), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        bins, rows = nearest_bins(self.freq, freq)
        return np.asarray((self.shares[bins] @ bin_moments(self.edges, np.arange(order + 1)))[rows])

    def _quantiles(self, shares: Floats) -> Floats:
        filled = shares > 0
        edges, shares = np.radians(self.edges[filled]), shares[filled]
        # Quantiles are interpolated, so the circle is cut opposite the mean, where least is lost.
        middle = edges.mean(axis=1)
        start = np.angle(shares @ np.exp(1j * middle)) - np.pi
        turned = start + (middle - start) % (2 * np.pi)
        order = turned.argsort()
        nodes = (edges[:, ::-1] + (turned - middle)[:, None])[order]
        ends = shares[order].cumsum()
        mass = np.column_stack([np.append(0, ends[:-1]), ends])
        return np.asarray(np.interp(QUANTILE_LEVELS * ends[-1], mass.ravel(), nodes.ravel()))


def bin_moments(edges: Floats, orders: Ints) -> Complexes:
    """The mean of exp(i n angle) over each bin, as (bin, n), from edges in degrees."""
    middle, width = edges.mean(axis=1)[:, None], np.abs(np.diff(edges))
    return np.asarray(np.exp(1j * orders * np.radians(middle)) * np.sinc(orders * width / 360))
