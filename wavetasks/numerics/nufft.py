"""Sums over waves of arbitrary frequency, by a non-uniform FFT. Only this module calls FINUFFT."""

import finufft
import numpy as np

from wavetasks.arrays import Complexes, Floats

# Chosen relative errors. Series are stored in float32, while projections stay in float64.
_SUM_TOLERANCE = 1e-8
_PROJECTION_TOLERANCE = 1e-12
_UPSAMPLING = 1.25  # the smaller of FINUFFT's two standard factors, for a shorter FFT


class Stretch:
    """A reusable plan for summing waves over consecutive time samples.

    Args:
        length: The number of samples.
        angles: The phase advance of each wave in one step, omega dt, in radians; shape (wave,).
    """

    def __init__(self, length: int, angles: Floats) -> None:
        self._plan = finufft.Plan(
            1, (length,), eps=_SUM_TOLERANCE, isign=-1, upsampfac=_UPSAMPLING, nthreads=1
        )
        self._plan.setpts(np.ascontiguousarray(angles, float))

    def sum(self, amplitude: Complexes) -> Complexes:
        """Return Σ amplitude exp(-i angle (n - length // 2)) at each sample n; shape (length,)."""
        series: Complexes = self._plan.execute(amplitude)
        return series


def project(values: Floats, angles: Floats) -> Complexes:
    """Return Σ values[n] exp(i angle n) over the samples n, for each angle in radians."""
    sums = finufft.nufft1d2(
        angles, values.astype(complex), eps=_PROJECTION_TOLERANCE, isign=1, nthreads=1
    )
    # FINUFFT counts samples from the middle of the series.
    return np.asarray(sums * np.exp(1j * angles * (len(values) // 2)))
