"""The bispectrum by Welch's segments, and what the window makes of the theoretical one."""

from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.estimators.welch import FINE_STEPS, MAX_TRIAD_BIN, Welch

_REACH = 6  # bins


@dataclass(frozen=True)
class Bispectrum:
    """Its cells are the pairs of bins with first >= second >= 1 and first + second <= top."""

    welch: Welch
    top: int

    @classmethod
    def up_to(cls, welch: Welch, freq: float) -> "Bispectrum":
        """For triads whose highest wave is at `freq` Hz or less, as far as the bins allow."""
        most = min(MAX_TRIAD_BIN, welch.segment // 2 - 3)
        return cls(welch, max(2, min(int(freq / welch.bin_width) + 1, most)))

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        second, first = np.indices((self.top // 2 + 1, self.top))
        inside = (second >= 1) & (first >= second) & (first + second <= self.top)
        return first[inside], second[inside]

    @property
    def to_density(self) -> float:
        """Turns a mean triple product into the two-sided bispectrum, in units³/Hz²."""
        return float(1 / ((16 / 3) ** 1.5 * (5 / 16) * self.welch.bin_width**2))

    def sums(self, spectra: Complexes) -> tuple[Complexes, Floats]:
        """From `Welch.transform` as (record, segment, bin), to the sums over the segments of
        X1 X2 conj X3 and of |X1 X2|², as (record, cell)."""
        used = spectra[..., : self.top + 1]
        real, imaginary = np.ascontiguousarray(used.real), np.ascontiguousarray(used.imag)
        out = np.zeros((len(spectra), 3, len(self.cells[0])), real.dtype)
        _add_triads(real, imaginary, out)
        return out[:, 0] + 1j * out[:, 1], out[:, 2]

    def expected(self, triads: Floats) -> Floats:
        """The mean triple product in each cell, from `BoundTheory.triads` at a spacing of
        1 / FINE_STEPS of a bin."""
        margin, middle = _REACH * FINE_STEPS, len(triads) // 2
        a = np.arange(-margin, self.top * FINE_STEPS + margin + 1)[:, None]
        b = a[: self.top // 2 * FINE_STEPS + 2 * margin + 1].T
        padded = np.pad(triads, 1)

        def of_free_waves(one: Ints, other: Ints) -> Floats:
            row, column = (np.clip(each + middle + 1, 0, len(padded) - 1) for each in (one, other))
            return padded[row, column]

        # Any of the three waves may be the bound one.
        mass = of_free_waves(a, b) + of_free_waves(-a - b, b) + of_free_waves(a, -a - b)
        offset, seen = np.arange(-margin, margin + 1) / FINE_STEPS, self.welch.amplitude_gain
        stencil = np.outer(seen(offset), seen(offset)) * seen(offset[:, None] + offset) * 8**0.5
        shape = [fft.next_fast_len(size, real=True) for size in mass.shape]
        smoothed = fft.irfft2(fft.rfft2(mass, shape) * fft.rfft2(stencil, shape), shape)
        first, second = (each * FINE_STEPS + 2 * margin for each in self.cells)
        return np.asarray(smoothed[first, second])


def bicoherence(triple: Complexes, pair_power: Floats, third_power: Floats) -> Floats:
    """Squared, from sums over the same segments; between 0 and 1 by Cauchy and Schwarz."""
    return np.asarray(
        np.minimum(np.abs(triple) ** 2 / np.maximum(pair_power * third_power, 1e-300), 1)
    )


@numba.njit(cache=True, nogil=True)
def _add_triads(real: Floats, imaginary: Floats, out: Floats) -> None:
    top = real.shape[2] - 1
    for record in range(real.shape[0]):
        for segment in range(real.shape[1]):
            x, y, at = real[record, segment], imaginary[record, segment], 0
            for second in range(1, top // 2 + 1):
                x1, y1, x2, y2 = x[second:], y[second:], x[second], y[second]
                x3, y3 = x[2 * second :], y[2 * second :]
                re, im, power = out[record, 0, at:], out[record, 1, at:], out[record, 2, at:]
                for i in range(len(x3)):
                    u, v = x1[i] * x2 - y1[i] * y2, x1[i] * y2 + y1[i] * x2
                    re[i] += u * x3[i] + v * y3[i]
                    im[i] += v * x3[i] - u * y3[i]
                    power[i] += u * u + v * v
                at += len(x3)
