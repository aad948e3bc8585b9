"""Long records on a lattice: the amplitudes at each site become a series by one inverse FFT."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.components import Waves

_BUFFER_SAMPLES = 2**19  # about what a core's cache holds
_MAX_BUFFER_SITES = 64


class SeriesBuffer:
    """Room for the spectra of `width` sites, reused because allocating costs as much as an FFT.

    `spectra` has the shape (frequency, site), and takes conj(c) / 2 for Re c exp(-i omega t).
    """

    def __init__(self, lattice: Lattice) -> None:
        self.width = min(_MAX_BUFFER_SITES, max(1, _BUFFER_SAMPLES // lattice.length))
        self._length = lattice.length
        self._all_bins = np.zeros((lattice.length // 2 + 1, self.width), np.complex64)
        self.spectra = self._all_bins[as_slice(lattice.indices)]

    def write(self, time: range, out: Floats) -> None:
        """Fill `out` (time, site) with the series of the first columns of `spectra`."""
        used = self._all_bins[:, : out.shape[1]]
        out[...] = fft.irfft(used, self._length, 0, norm="forward", workers=1)[as_slice(time)]


def _conjugate_phasor(phase: Floats) -> Complexes:
    """Return exp(-i phase) in single precision. Whole turns go first, while digits remain."""
    angle = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    phasor = np.empty(phase.shape, np.complex64)
    phasor.real, phasor.imag = np.cos(angle), -np.sin(angle)
    return phasor


def row_spectra(
    waves: Waves, sites: Sites, rows: range, columns: range
) -> Iterator[tuple[Complexes, Complexes]]:
    """Yield, for each row of sites, two factors whose product `SeriesBuffer.spectra` takes.

    The first, (wave, column), is the same for all rows. The second, (wave, 1), belongs to the row.
    """
    half_amplitudes = (waves.amplitude.conj() / 2).astype(np.complex64)
    x, y = sites.column_x[as_slice(columns)], sites.column_y[as_slice(columns)]
    of_columns = _conjugate_phasor(np.outer(waves.kx, x) + np.outer(waves.ky, y))
    for row_y in sites.row_y[as_slice(rows)]:
        yield of_columns, (half_amplitudes * _conjugate_phasor(row_y * waves.ky))[:, None]


def sum_by_time_fft(
    waves: Waves, lattice: Lattice, sites: Sites, window: Window, out: Floats
) -> None:
    """Fill `out` (time, y, x) with the sum of waves that lie on `lattice`."""
    buffer = SeriesBuffer(lattice)
    if (rows_at_once := buffer.width // len(window.x)) > 1 and out.flags.c_contiguous:
        # Narrow rows share a transform, whose result is then copied in longer runs.
        by_site, width = out.reshape(len(out), -1), len(window.x)
        factors = row_spectra(waves, sites, window.y, window.x)
        for rows in spans(range(len(window.y)), rows_at_once):
            for start in range(0, len(rows) * width, width):
                np.multiply(*next(factors), out=buffer.spectra[:, start : start + width])
            buffer.write(window.time, by_site[:, rows.start * width : rows.stop * width])
        return
    for columns in spans(window.x, buffer.width):
        for row, (of_columns, of_row) in enumerate(row_spectra(waves, sites, window.y, columns)):
            np.multiply(of_columns, of_row, out=buffer.spectra[:, : len(columns)])
            buffer.write(window.time, out[:, row, as_slice(columns, window.x.start)])
