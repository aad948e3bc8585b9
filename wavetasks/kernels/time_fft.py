"""Long records: the amplitudes at each site become a time series by one inverse FFT."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.components import Waves

_BUFFER_SAMPLES = 2**19  # about what a core's cache holds


class SeriesMaker:
    """A buffer for the spectra of a few sites, reused because allocating costs as much as an FFT.

    `spectra` takes conj(c) / 2 for a wave Re c exp(-i omega t), as (frequency, site).
    """

    def __init__(self, lattice: Lattice) -> None:
        self.width = min(64, max(1, _BUFFER_SAMPLES // lattice.length))
        self._length = lattice.length
        self._buffer = np.zeros((lattice.length // 2 + 1, self.width), np.complex64)
        self.spectra = self._buffer[as_slice(lattice.indices)]

    def write(self, time: range, out: Floats) -> None:
        """Fills `out`, which is (time, site), from the first columns of `spectra`."""
        series = fft.irfft(
            self._buffer[:, : out.shape[1]], self._length, 0, norm="forward", workers=1
        )
        out[...] = series[as_slice(time)]


def conjugate_pattern(phase: Floats) -> Complexes:
    """exp(-i phase). Far from the origin only a float64 phase keeps its last turn."""
    turn = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    pattern = np.empty(phase.shape, np.complex64)
    pattern.real, pattern.imag = np.cos(turn), -np.sin(turn)
    return pattern


def row_spectra(
    waves: Waves, sites: Sites, rows: range, columns: range
) -> Iterator[tuple[Complexes, Complexes]]:
    """For each row, two factors whose product is what `SeriesMaker.spectra` takes."""
    halves = (waves.amplitude.conj() / 2).astype(np.complex64)
    x, y = sites.column_x[as_slice(columns)], sites.column_y[as_slice(columns)]
    along = conjugate_pattern(np.outer(waves.kx, x) + np.outer(waves.ky, y))
    for row_y in sites.row_y[as_slice(rows)]:
        yield along, (halves * conjugate_pattern(row_y * waves.ky))[:, None]


def sum_as_series(
    waves: Waves, lattice: Lattice, sites: Sites, window: Window, out: Floats
) -> None:
    """Fills `out` (time, y, x). A wave's pattern is the product of a row and a column."""
    maker = SeriesMaker(lattice)
    for columns in spans(window.x, maker.width):
        for row, (along, across) in enumerate(row_spectra(waves, sites, window.y, columns)):
            np.multiply(along, across, out=maker.spectra[:, : len(columns)])
            maker.write(window.time, out[:, row, as_slice(columns, window.x.start)])
