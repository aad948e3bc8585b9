"""Sums of plane waves on a regular patch or stretch of time. The only module that calls FINUFFT."""

import itertools
from collections.abc import Iterator

import finufft
import numpy as np

from wavetasks.arrays import Complexes, Floats, Ints
from wavetasks.geometry import Sites, Window, as_slice, spans

Part = tuple[slice, slice]


class Patch:
    """Rows `y` and columns `x` of a grid."""

    def __init__(self, sites: Sites, y: range, x: range, accuracy: float) -> None:
        if sites.spacing is None:
            raise ValueError("named points form no patch")
        self.y, self.x = y, x
        self._dy, self._dx = sites.spacing
        # The transform counts from the middle of the patch.
        self.centre_y, self.centre_x = y[len(y) // 2] * self._dy, x[len(x) // 2] * self._dx
        # With this little upsampling, single precision cannot reach the accuracy.
        self._plan = finufft.Plan(1, (len(y), len(x)), eps=accuracy, upsampfac=1.25, nthreads=1)

    def set_wavenumbers(self, kx: Floats, ky: Floats) -> None:
        self._plan.setpts(ky * self._dy, kx * self._dx)

    def sum(self, amplitude: Complexes) -> Complexes:
        """Sum of amplitude exp(i k · (position - centre)), as (y, x)."""
        field: Complexes = self._plan.execute(amplitude)
        return field

    def sum_groups(
        self, kx: Floats, ky: Floats, amplitude: Complexes, starts: Ints, out: Complexes
    ) -> None:
        """One sum for each group of waves, into `out` (group, y, x). Empty groups are left."""
        along_y, along_x = ky * self._dy, kx * self._dx
        field = np.empty(out.shape[1:], complex)
        for group, (start, stop) in enumerate(itertools.pairwise(starts.tolist())):
            if stop > start:
                self._plan.setpts(along_y[start:stop], along_x[start:stop])
                out[group] = self._plan.execute(amplitude[start:stop], field)

    def overlap(self, window: Window) -> tuple[Part, Part]:
        """Where patch and window meet, as indices into the one and into the other."""
        y, x = _common(self.y, window.y), _common(self.x, window.x)
        return (
            (as_slice(y, self.y.start), as_slice(x, self.x.start)),
            (as_slice(y, window.y.start), as_slice(x, window.x.start)),
        )


class Stretch:
    """`length` samples in time, of waves that each turn by an angle of their own in a step."""

    def __init__(self, length: int, angles: Floats) -> None:
        self._plan = finufft.Plan(1, (length,), eps=1e-8, isign=-1, upsampfac=1.25, nthreads=1)
        self._plan.setpts(np.ascontiguousarray(angles, float))

    def sum(self, amplitude: Complexes) -> Complexes:
        """Sum of amplitude exp(-i angle (sample - length // 2))."""
        series: Complexes = self._plan.execute(amplitude)
        return series


def project(values: Floats, angles: Floats) -> Complexes:
    """For each angle, the sum over the samples of value exp(i angle sample)."""
    sums = finufft.nufft1d2(angles, values.astype(complex), eps=1e-12, isign=1, nthreads=1)
    return np.asarray(sums * np.exp(1j * angles * (len(values) // 2)))


def _common(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def patches(
    sites: Sites, window: Window, size: tuple[int, int], accuracy: float
) -> Iterator[Patch]:
    """The patches that a window touches. They are cut from the grid, not from the window, so
    that the rounding at a site is the same under any chunking."""
    ny, nx = sites.shape
    for y in spans(range(ny), size[0]):
        for x in spans(range(nx), size[1]):
            if _common(y, window.y) and _common(x, window.x):
                yield Patch(sites, y, x, accuracy)


def both_signs(values: Floats) -> Floats:
    return np.concatenate([values, -values])
