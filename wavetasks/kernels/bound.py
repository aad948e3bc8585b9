"""Sums of bound waves: at a few sites directly, on grids by one transform for each frequency."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.ensemble.model import Case
from wavetasks.kernels.gridding import Patch, patches
from wavetasks.kernels.space_nufft import sum_as_frames
from wavetasks.kernels.time_fft import row_spectra
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window, as_slice, spans
from wavetasks.responses.volterra import Response
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import Modes, free_modes, transfer
from wavetasks.waves.pairs import Pairs, pair_batches, partners

# Bound waves are a small part of the sea, and need fewer digits than it.
_FINENESS = 1.5
_FRAME_BATCH = 2**19
_SITE_VALUES = 2**20

Coefficients = Callable[[Pairs, Modes], Array]


@dataclass(frozen=True, eq=False)
class BoundWaves:
    """The second-order part of one field of one member."""

    case: Case
    waves: Waves  # those that pair
    coefficients: Coefficients
    mean: float = 0.0

    def spectra_at(self, x: Floats, y: Floats) -> Complexes:
        """Amplitudes as (site, lattice index), for waves Re c exp(-i omega t)."""
        waves = self.waves
        own = waves.amplitude * np.exp(1j * (np.outer(x, waves.kx) + np.outer(y, waves.ky)))
        other, spectra = partners(own), np.zeros((len(x), self._indices), complex)
        for pairs in pair_batches(waves, self.case.lattice.indices.start):
            coefficient = self.coefficients(pairs, pairs.modes(self.case.sea))
            spectra[:, as_slice(pairs.indices)] = pairs.sums(coefficient, own, other)
        spectra[:, 0] = self.mean
        return spectra

    def add_at_sites(self, sites: Sites, window: Window, out: Floats) -> None:
        rows, columns = np.indices(window.shape[1:]).reshape(2, -1)
        width = max(1, _SITE_VALUES // self.case.lattice.length)
        for part in map(as_slice, spans(range(len(rows)), width)):
            x, y = sites.position(rows[part] + window.y.start, columns[part] + window.x.start)
            halves = self.spectra_at(x, y).T.conj() / 2
            halves[0] *= 2
            out[:, rows[part], columns[part]] += self._series(halves, window.time)

    def sum_on_patches(
        self, free: Waves, sites: Sites, window: Window, tile: tuple[int, int], out: Floats
    ) -> None:
        """Fills `out`. The `free` waves share the FFT in time."""
        for patch in patches(sites, window, tile, _FINENESS):
            (y, x), (rows, columns) = patch.overlap(window)
            halves = self._on_patch(patch)[y, :, x]
            linear = row_spectra(free, sites, patch.y[y], patch.x[x])
            for into, row, (along, across) in zip(
                range(rows.start, rows.stop), halves, linear, strict=True
            ):
                row[as_slice(self.case.lattice.indices)] += along * across
                out[:, into, columns] = self._series(row, window.time)

    def add_as_frames(self, sites: Sites, window: Window, out: Floats) -> None:
        own, lattice = self.waves.amplitude, self.case.lattice
        for pairs in pair_batches(self.waves, lattice.indices.start, _FRAME_BATCH):
            modes = pairs.modes(self.case.sea)
            amplitude = pairs.products(self.coefficients(pairs, modes), own, partners(own))
            bound = Waves(modes.omega, modes.kx, modes.ky, amplitude)
            sum_as_frames(bound, lattice.step, sites, window, out, onto=True, fineness=_FINENESS)
        out += np.float32(self.mean)

    @property
    def _indices(self) -> int:
        return 2 * (self.case.lattice.indices.start + len(self.waves.omega)) - 1

    def _on_patch(self, patch: Patch) -> Complexes:
        """Conjugate half amplitudes, as (y, lattice index, x), so that each row is in one piece."""
        waves = self.waves
        shift = np.exp(1j * (waves.kx * patch.centre_x + waves.ky * patch.centre_y))
        own = waves.amplitude * shift * 0.5**0.5
        other = partners(own)
        halves = np.zeros(
            (len(patch.y), self.case.lattice.length // 2 + 1, len(patch.x)), np.complex64
        )
        halves[:, 0] = self.mean
        for pairs in pair_batches(waves, self.case.lattice.indices.start):
            modes = pairs.modes(self.case.sea)
            amplitude = pairs.products(self.coefficients(pairs, modes), own, other).conj()
            groups = halves[:, as_slice(pairs.indices)].swapaxes(0, 1)
            patch.sum_groups(-modes.kx, -modes.ky, amplitude, pairs.starts, groups)
        return halves

    def _series(self, halves: Complexes, time: range) -> Floats:
        series = fft.irfft(halves, self.case.lattice.length, axis=0, norm="forward", workers=1)
        return np.asarray(series[as_slice(time)], np.float32)


def bound_field(case: Case, waves: Waves, name: str, z: float) -> BoundWaves:
    sea, waves = case.sea, waves.first(case.n_interacting)
    if name != "pressure":
        return BoundWaves(case, waves, lambda _, modes: transfer(name, modes, z, sea))
    # Bernoulli's equation also has the square of the first-order velocity.
    velocity = np.array([transfer(each, free_modes(waves, sea), z, sea) for each in "uvw"])
    of_partners = partners(velocity)

    def coefficients(pairs: Pairs, modes: Modes) -> Array:
        first, second = pairs.members
        square = (velocity[:, first] * of_partners[:, second]).real.sum(axis=0)
        return np.asarray(transfer(name, modes, z, sea) - sea.density / 2 * square)

    # With the mean level at zero, the mean pressure is minus density times the mean of w².
    mean = -sea.density / 2 * (np.abs(velocity[2] * waves.amplitude) ** 2).sum()
    return BoundWaves(case, waves, coefficients, float(mean))


def response_waves(case: Case, waves: Waves, response: Response) -> BoundWaves:
    if response.kernel is None:
        raise TypeError("a linear response has no second-order part")
    kernel, count = response.kernel(waves), response.n_interacting

    def coefficients(pairs: Pairs, _: Modes) -> Array:
        first, partner = pairs.members
        sums = partner < count
        return kernel(first, np.where(sums, count - 1 - partner, partner - count), 2 * sums - 1)

    mean = (response.drift(waves) * np.abs(waves.amplitude[:count]) ** 2).sum()
    return BoundWaves(case, waves.first(count), coefficients, float(mean))
