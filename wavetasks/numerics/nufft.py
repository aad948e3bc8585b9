"""Sums of waves on a stretch of time. The only module that calls FINUFFT."""

import finufft
import numpy as np

from wavetasks.arrays import Complexes, Floats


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
