"""The Fourier modes of a periodic domain, and the finer grid on which their products are formed.

A sea is one complex amplitude c for each mode. Its elevation is Re Σ c exp(i k·x), and the velocity
potential on its surface is Re Σ -i (g / omega) c exp(i k·x). In a linear sea each c therefore turns
as exp(-i omega t), like that of a plane wave. Arrays of modes have the shape (ky, kx) with k = 0 in
the middle, so reversing both axes negates k.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints

# Rows whose length is a power of two would all meet in the same few lines of the CPU's cache.
_ROW_PADDING = 8


@dataclass(frozen=True)
class Domain:
    """A grid that repeats itself along both axes, on water of one depth."""

    shape: tuple[int, int]  # nodes along y and x
    spacing: tuple[float, float]
    depth: float  # in the unit of the spacing; infinite for deep water

    @property
    def lengths(self) -> tuple[float, float]:
        """The periods along y and x."""
        return self.shape[0] * self.spacing[0], self.shape[1] * self.spacing[1]

    @property
    def highest(self) -> tuple[int, int]:
        """The highest mode along y and x. One of two nodes a wavelength could not travel."""
        return (self.shape[0] - 1) // 2, (self.shape[1] - 1) // 2

    @property
    def axes(self) -> dict[str, tuple[float, int]]:
        """The period and the highest mode of "y" and of "x", if waves can travel along it."""
        both = zip("yx", self.lengths, self.highest, strict=True)
        return {name: (length, highest) for name, length, highest in both if highest}

    @cached_property
    def wave_vector(self) -> Complexes:
        """The kx + i ky of each mode."""
        ky, kx = (
            2 * np.pi / length * np.arange(-highest, highest + 1)
            for length, highest in zip(self.lengths, self.highest, strict=True)
        )
        return np.asarray(kx + 1j * ky[:, None])

    @property
    def largest_wavenumber(self) -> float:
        return 2 * math.pi * math.hypot(*np.divide(self.highest, self.lengths))

    @cached_property
    def omega(self) -> Floats:
        """The angular frequency of each mode, if g is 1."""
        return np.asarray(np.sqrt(self.vertical_gradient(np.abs(self.wave_vector))))

    @property
    def inverse_omega(self) -> Floats:
        """One over `omega`, and 0 for the mean."""
        zeros = np.zeros_like(self.omega)
        return np.asarray(np.divide(1, self.omega, out=zeros, where=self.omega > 0))

    def vertical_gradient(self, k: Floats) -> Floats:
        """Return k tanh(k h): d/dz of a mode's potential at still water, over that potential."""
        return k if math.isinf(self.depth) else np.asarray(k * np.tanh(k * self.depth))

    def scaled(self, factor: float) -> "Domain":
        """Return the domain with all its lengths multiplied by a factor."""
        dy, dx = self.spacing
        return Domain(self.shape, (dy * factor, dx * factor), self.depth * factor)

    def dealiased_shape(self, order: int) -> tuple[int, int]:
        """Return a grid on which no product of `order` fields aliases into a mode."""
        rows, columns = (
            fft.next_fast_len((order + 1) * highest + 1, real=True) for highest in self.highest
        )
        return rows, columns

    def wave_vectors_of(self, shape: tuple[int, int]) -> Complexes:
        """Return kx + i ky for the FFT of a grid of any shape over this domain."""
        ky, kx = (
            2 * np.pi * fft.fftfreq(count, length / count)
            for count, length in zip(shape, self.lengths, strict=True)
        )
        return np.asarray(kx + 1j * ky[:, None])


def opposite(modes: Complexes) -> Complexes:
    """Return the conjugate of the value at -k, for each k."""
    return modes[::-1, ::-1].conj()


class Planes:
    """Complex64 grids that are transformed in place, each of which carries two real fields.

    Attributes:
        values: Shape (plane, y, x), with a few unused columns at the end of each row.
        places: The flat index in a plane of each mode, in the order of a flattened array of modes.
    """

    def __init__(self, domain: Domain, shape: tuple[int, int], count: int) -> None:
        (rows, columns), (top_y, top_x) = shape, domain.highest
        self.values = np.zeros((count, rows, columns + _ROW_PADDING), np.complex64)
        self._grids = self.values[..., :columns]
        y, x = np.arange(-top_y, top_y + 1) % rows, np.arange(-top_x, top_x + 1) % columns
        self.places: Ints = (y[:, None] * self.values.shape[2] + x).ravel()
        # Along y, only the columns that hold modes need a transform.
        self._held = [slice(top_x + 1), *([slice(columns - top_x, None)] if top_x else [])]

    def to_space(self, planes: int | slice, *, modes_only: bool = True) -> None:
        """Replace Fourier coefficients by the values at the nodes."""
        grids = self._grids[planes]
        for part in self._along_y(grids, modes_only):
            _keep(fft.ifft(part, axis=-2, norm="forward", overwrite_x=True), part)
        _keep(fft.ifft(grids, norm="forward", overwrite_x=True), grids)

    def to_coefficients(self, planes: int | slice, *, modes_only: bool = True) -> None:
        """Replace the values at the nodes by Fourier coefficients, times the number of nodes."""
        grids = self._grids[planes]
        _keep(fft.fft(grids, overwrite_x=True), grids)
        for part in self._along_y(grids, modes_only):
            _keep(fft.fft(part, axis=-2, overwrite_x=True), part)

    def _along_y(self, grids: Complexes, modes_only: bool) -> list[Complexes]:
        if grids.shape[-2] == 1:
            return []
        return [grids[..., columns] for columns in self._held] if modes_only else [grids]

    def sum_modes(self, modes: Complexes) -> Complexes:
        """Return Σ modes exp(i k·x) at the nodes, as a view that the next call overwrites."""
        self.values[0] = 0
        self.values[0].reshape(-1)[self.places] = modes.ravel()
        self.to_space(0)
        return np.asarray(self._grids[0])


def _keep(result: Complexes, place: Complexes) -> None:
    """Put a transform in the place of its input. SciPy does so, but does not promise it."""
    if not np.may_share_memory(result, place):
        place[...] = result
