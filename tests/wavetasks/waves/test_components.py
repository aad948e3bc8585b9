"""The waves of a member: their dispersion, direction, amplitudes and phases."""

import numpy as np
import pytest
from scipy import signal

import wavetasks
from tests.support import recipe, simulate


def test_components_obey_the_dispersion_relation():
    waves = wavetasks.components(recipe())
    k = np.hypot(waves.kx, waves.ky)
    np.testing.assert_allclose(waves.omega**2, 9.81 * k * np.tanh(30 * k), rtol=1e-12)


def test_waves_from_270_move_towards_plus_x():
    content = recipe(spreading=None, from_direction=270, points=[(0, 0), (28, 0)])
    first, second = simulate(content).elevation.values[0, 0].T
    delay = signal.correlation_lags(1200, 1200)[signal.correlate(second, first).argmax()] * 0.5
    assert delay == pytest.approx(28 / 13, abs=0.5)


def test_fixed_amplitudes_give_the_exact_energy_in_a_tank():
    tank = {"kind": "jonswap", "hs": 0.05, "tp": 1 / 3, "gamma": 9}
    content = recipe(spectrum=tank, depth=1, amplitudes="fixed", step=0.02, points=[(0, 0)])
    heights = 4 * simulate(content).elevation.std("time").values
    np.testing.assert_allclose(heights, 0.05 * np.sqrt(0.995), rtol=1e-4)


def test_random_amplitudes_are_rayleigh_and_phases_uniform():
    random, fixed = (
        wavetasks.components(recipe(amplitudes=kind, duration=36_000))
        for kind in ("random", "fixed")
    )
    ratio, count = (random.amplitude / fixed.amplitude).values ** 2, random.sizes["component"]
    assert abs(ratio.mean() - 1) < 4 / np.sqrt(count)
    assert abs((ratio > 2).mean() - np.exp(-2)) < 1.5 / np.sqrt(count)
    assert abs(np.exp(1j * random.phase.values).mean()) < 3 / np.sqrt(count)
