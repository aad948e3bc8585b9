"""The dispersion relation."""

import numpy as np
import pytest
from scipy import optimize

from wavetasks.spectra.water import wavenumber


@pytest.mark.parametrize("depth", [0.01, 1, 30, 5000])
def test_dispersion_matches_a_root_finder(depth):
    freq = np.geomspace(1e-4, 20, 40)

    def root(f):
        def misfit(k):
            return 9.81 * k * np.tanh(k * depth) / (2 * np.pi * f) ** 2 - 1

        return optimize.brentq(misfit, 1e-12, 1e5, xtol=1e-300, rtol=1e-15)

    np.testing.assert_allclose(wavenumber(freq, depth, 9.81), list(map(root, freq)), rtol=1e-13)
