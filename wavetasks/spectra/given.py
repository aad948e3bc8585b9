"""Given waves: a list of frequencies, amplitudes and directions in place of a spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.spectra.spectrum import Spectrum
from wavetasks.spectra.spreading import QUANTILE_LEVELS, nearest_bins

LINE_HALF_WIDTH = 0.005  # chosen: of the peak that stands for a wave, over its frequency
_SAME_DIGITS = 9  # waves are one if log frequency and heading agree to so many decimals
_PEAK_POWER = 4  # the peak frequency is a mean weighted by this power of the energy, after Young


@dataclass(frozen=True, eq=False)
class WaveList:
    """Waves amplitude cos(k · x - 2π freq t + phase). The field names are stored keys."""

    freq: Floats  # Hz, at a fixed point
    amplitude: Floats  # m
    phase: Floats  # rad; NaN where each member draws its own
    heading: Floats  # rad anticlockwise from +x; NaN where a file gives none
    wavenumber: Floats  # rad/m, if a file states it, or NaN; it serves only for a warning

    def arrays(self) -> dict[str, Floats]:
        """Return the columns by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, index: Array) -> Self:
        """Return the waves that a mask or a list of positions picks."""
        return type(self)(**{name: column[index] for name, column in self.arrays().items()})

    def within(self, band: tuple[float, float]) -> Self:
        """Return the waves between two frequencies in Hz, and those on them."""
        low, high = band
        return self.take((self.freq >= low * (1 - 1e-9)) & (self.freq <= high * (1 + 1e-9)))


def join_lists(lists: Sequence[WaveList]) -> WaveList:
    """Return all waves in order of frequency. Waves that differ only in phase become one."""
    columns = zip(*(waves.arrays().values() for waves in lists), strict=True)
    waves = WaveList(*map(np.concatenate, columns))
    turn = np.exp(1j * waves.heading)
    keys = np.round([np.log(waves.freq), turn.real, turn.imag], _SAME_DIGITS).T + 0.0
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    joined = waves.take(first)
    for index in np.flatnonzero(np.bincount(group) > 1):
        alike = waves.take(group == index)
        total = (alike.amplitude * np.exp(1j * alike.phase)).sum()
        # With unknown phases their energies add.
        joined.amplitude[index] = np.linalg.norm(alike.amplitude) if np.isnan(total) else abs(total)
        joined.phase[index] = np.angle(total)
    return joined


def line_spectrum(waves: WaveList) -> Spectrum:
    """Return a spectrum of unit variance with a narrow peak for each frequency of the waves."""
    freq, rows = np.unique(waves.freq, return_inverse=True)
    energy = np.bincount(rows, _weights(waves))
    gaps = np.diff(freq, prepend=0, append=np.inf)
    half_width = np.minimum(LINE_HALF_WIDTH * freq, np.minimum(gaps[1:], gaps[:-1]) / 3)
    nodes = freq[:, None] + half_width[:, None] * [-1, 0, 1]
    density = (energy / energy.sum() / half_width)[:, None] * [0, 1, 0]
    peak = np.average(freq, weights=(energy / energy.max()) ** _PEAK_POWER)
    return Spectrum(nodes.ravel(), density.ravel(), float(peak))


def _weights(waves: WaveList) -> Floats:
    """Return each wave's energy at any scale, and never zero, so that flat water has a shape."""
    return np.asarray(waves.amplitude**2 + 1e-100)


@dataclass(frozen=True, eq=False)
class Listed:
    """The `Spreading` of given waves. A frequency takes that of the nearest ones in the list."""

    waves: WaveList

    def quantiles(self, freq: Floats) -> tuple[Floats, Ints]:
        """Return rows of headings at `QUANTILE_LEVELS`, and the row for each frequency."""
        distinct = np.unique(self.waves.freq)
        nearest, rows = nearest_bins(distinct, freq)
        groups = (self.waves.take(self.waves.freq == each) for each in distinct[nearest])
        table = [
            np.quantile(
                alike.heading, QUANTILE_LEVELS, weights=_weights(alike), method="inverted_cdf"
            )
            for alike in groups
        ]
        return np.array(table), rows

    def moments(self, freq: Floats, order: int) -> Complexes:
        """Return the mean of exp(i n heading) for n = 0 to `order`; shape (freq, n)."""
        distinct, group = np.unique(self.waves.freq, return_inverse=True)
        sums = np.zeros((len(distinct), order + 1), complex)
        phasors = np.exp(1j * np.outer(self.waves.heading, np.arange(order + 1)))
        np.add.at(sums, group, _weights(self.waves)[:, None] * phasors)
        nearest, rows = nearest_bins(distinct, freq)
        return np.asarray((sums / sums[:, :1])[nearest][rows])
