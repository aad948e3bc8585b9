"""The bispectrum estimated from Welch's segments, and its expected value under their window."""

from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.estimators.welch import FINE_STEPS, MAX_TRIAD_BIN, Welch

_LEAKAGE_BINS = 6  # chosen: the window's leakage is followed this far to either side
_NYQUIST_MARGIN = 3  # chosen: bins below the Nyquist frequency that no triad reaches
# Derived: the means of the second and third power of the Hann window are 3/8 and 5/16.
# `Welch.transform` scales each amplitude by √(2 / (3/8)) = √(16/3).
_TRIPLE_PRODUCT_GAIN = (16 / 3) ** 1.5 * (5 / 16)


@dataclass(frozen=True)
class Bispectrum:
    """An estimator of the mean triple product X(f1) X(f2) conj X(f1 + f2).

    A cell is a pair of bins with first >= second >= 1 and first + second <= top.

    Attributes:
        welch: The segments and their window.
        top: The highest frequency bin of any triad.
    """

    welch: Welch
    top: int

    @classmethod
    def up_to(cls, welch: Welch, freq: float) -> "Bispectrum":
        """Return the estimator for triads up to `freq` Hz, or as high as the bins allow."""
        max_bin = min(MAX_TRIAD_BIN, welch.segment // 2 - _NYQUIST_MARGIN)
        return cls(welch, max(2, min(int(freq / welch.bin_width) + 1, max_bin)))

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        """The first and the second bin of each cell; each of shape (cell,)."""
        second, first = np.indices((self.top // 2 + 1, self.top))
        inside = (second >= 1) & (first >= second) & (first + second <= self.top)
        return first[inside], second[inside]

    @property
    def to_density(self) -> float:
        """The factor from a mean triple product to the two-sided bispectrum, in units³/Hz²."""
        return float(1 / (_TRIPLE_PRODUCT_GAIN * self.welch.bin_width**2))

    def sums(self, spectra: Complexes) -> tuple[Complexes, Floats]:
        """Return the sums of X1 X2 conj X3 and of |X1 X2|² over segments; shape (record, cell).

        `spectra` comes from `Welch.transform`, with shape (record, segment, bin).
        """
        used = spectra[..., : self.top + 1]
        real, imaginary = np.ascontiguousarray(used.real), np.ascontiguousarray(used.imag)
        totals = np.zeros((len(spectra), 3, len(self.cells[0])), real.dtype)
        _add_triads(real, imaginary, totals)
        return totals[:, 0] + 1j * totals[:, 1], totals[:, 2]

    def expected(self, triads: Floats) -> Floats:
        """Return the mean triple product that theory predicts in each cell; shape (cell,).

        `triads` is the theoretical triple product for each pair of free waves. It is a square table
        centred on zero frequency, with `FINE_STEPS` entries to a bin.
        """
        margin = _LEAKAGE_BINS * FINE_STEPS
        f1 = np.arange(-margin, self.top * FINE_STEPS + margin + 1)[:, None]
        f2 = f1[: self.top // 2 * FINE_STEPS + 2 * margin + 1].T
        f3 = -f1 - f2
        padded = np.pad(triads, 1)  # frequencies beyond the table are clipped to these zeros
        origin = len(triads) // 2 + 1

        def of_free_waves(one: Ints, other: Ints) -> Floats:
            row = np.clip(one + origin, 0, len(padded) - 1)
            column = np.clip(other + origin, 0, len(padded) - 1)
            return padded[row, column]

        # Any of the three waves may be the bound one.
        triple = of_free_waves(f1, f2) + of_free_waves(f3, f2) + of_free_waves(f1, f3)
        shape = [fft.next_fast_len(size, real=True) for size in triple.shape]
        stencil = self._leakage_stencil(margin)
        smoothed = fft.irfft2(fft.rfft2(triple, shape) * fft.rfft2(stencil, shape), shape)
        first, second = (bins * FINE_STEPS + 2 * margin for bins in self.cells)
        return np.asarray(smoothed[first, second])

    def _leakage_stencil(self, margin: int) -> Floats:
        """Return the window's response to a triad up to `margin` fine steps from a cell."""
        offset = np.arange(-margin, margin + 1) / FINE_STEPS
        gain = self.welch.amplitude_gain
        # Each of the three one-sided amplitudes carries a factor of √2.
        stencil = np.outer(gain(offset), gain(offset)) * gain(offset[:, None] + offset) * 8**0.5
        return np.asarray(stencil)


def bicoherence(triple: Complexes, pair_power: Floats, third_power: Floats) -> Floats:
    """Return the squared bicoherence, |Σ X1 X2 conj X3|² / (Σ |X1 X2|² Σ |X3|²).

    The arguments are those three sums, over the same segments. The result lies between 0 and 1 by
    the Cauchy-Schwarz inequality, and is 0 where there is no energy.
    """
    denominator = np.maximum(pair_power * third_power, 1e-300)
    return np.asarray(np.minimum(np.abs(triple) ** 2 / denominator, 1))


@numba.njit(cache=True, nogil=True)
def _add_triads(real: Floats, imaginary: Floats, totals: Floats) -> None:
    """Add each segment's triple products to `totals`, in the order of `Bispectrum.cells`.

    `totals` has the shape (record, 3, cell): real part, imaginary part and |X1 X2|².
    """
    top = real.shape[2] - 1
    for record in range(real.shape[0]):
        for segment in range(real.shape[1]):
            x, y = real[record, segment], imaginary[record, segment]
            cell = 0
            for second in range(1, top // 2 + 1):
                x1, y1 = x[second:], y[second:]
                x2, y2 = x[second], y[second]
                x3, y3 = x[2 * second :], y[2 * second :]
                re = totals[record, 0, cell:]
                im = totals[record, 1, cell:]
                power = totals[record, 2, cell:]
                for i in range(len(x3)):
                    u = x1[i] * x2 - y1[i] * y2  # X1 X2 = u + iv
                    v = x1[i] * y2 + y1[i] * x2
                    re[i] += u * x3[i] + v * y3[i]
                    im[i] += v * x3[i] - u * y3[i]
                    power[i] += u * u + v * v
                cell += len(x3)
