"""Every method gives gauges in a line the phases of a travelling wave."""

import numpy as np
import pytest
from scipy import signal

from tests.support import recipe, simulate
from wavetasks.spectra.water import wavenumber


@pytest.mark.parametrize("method", ["cholesky", "filter", "regression", "harmonics", "arma"])
def test_eight_gauges_in_a_line_have_the_phase_of_a_travelling_wave(method):
    points = [(10 * index, 0) for index in range(8)]
    keys = {"spreading": None, "from_direction": 270, "duration": 3600, "members": 4}
    series = simulate(recipe(method=method, points=points, **keys)).elevation.values[0]
    freq, cross = signal.csd(series[..., 3], series[..., 4], 2, nperseg=256)
    strong = (freq > 0.08) & (freq < 0.2)
    phase = np.angle(cross.mean(axis=0))[strong]
    np.testing.assert_allclose(phase, -10 * wavenumber(freq[strong], 30, 9.81), atol=0.05)
