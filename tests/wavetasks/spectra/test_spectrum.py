"""Tabulated spectra, and sums of spectra."""

import numpy as np
import pytest

import wavetasks
from tests.support import buoy_density, recipe
from wavetasks.spectra.spectrum import from_bins


def test_systems_add_their_energy():
    swell = {"spectrum": {"kind": "gaussian", "hs": 3, "tp": 15}, "from_direction": 180}
    wind = {"spectrum": {"kind": "jonswap", "hs": 4, "tp": 7}, "from_direction": 270}
    waves = wavetasks.components(recipe(systems=[swell, wind], amplitudes="fixed"))
    energy = waves.amplitude**2 / 2
    assert 4 * np.sqrt(energy.sum()) == pytest.approx(5 * np.sqrt(0.995), rel=1e-4)
    assert 4 * np.sqrt(energy[waves.ky > abs(waves.kx)].sum()) == pytest.approx(3, rel=0.005)


def test_regridding_a_table_conserves_energy():
    coarse, fine = np.geomspace(0.04, 0.6, 32), np.linspace(0.04, 0.6, 1000)
    tables = [from_bins(freq, buoy_density(freq=freq)) for freq in (coarse, fine)]
    for table in tables:
        assert 4 * np.sqrt(table.variance) == pytest.approx(2, rel=3e-3)
        assert np.diff(table.energy_below(np.linspace(0, 1, 77))).sum() == pytest.approx(
            table.variance, rel=1e-12
        )
        assert table.peak == pytest.approx(0.1, rel=0.01)
