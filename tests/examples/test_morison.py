"""The example of a downstream model."""

import runpy

import numpy as np
import pytest
from scipy import stats

import wavetasks
from tests.support import ROOT, grid, recipe, simulate


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(ROOT / "examples/pile/morison.py"))


@pytest.fixture(scope="module")
def regular():
    content = recipe(
        members=1,
        duration=20,
        step=0.1,
        method={"kind": "equal-energy", "components": 1},
        grid=grid(1, 1) | {"z": np.linspace(-30, 2, 161).tolist()},
        fields=["velocity", "acceleration"],
        **{"sea.stretching": "wheeler"},
    )
    return simulate(content).squeeze(), wavetasks.components(content).squeeze()


@pytest.mark.parametrize(("drag", "inertia"), [(1, 0), (0, 2), (1, 0.5)])
def test_the_load_of_a_regular_wave_matches_the_closed_form(example, regular, drag, inertia):
    sea, wave = regular
    a, kh = float(wave.amplitude), 30 * float(np.hypot(wave.kx, wave.ky))
    angle, diameter, weight = (wave.phase - wave.omega * sea.time).values, 2, 1025 * 9.81
    force = inertia * weight * np.pi * diameter**2 / 4 * a * np.tanh(kh) * np.sin(angle)
    squared = np.cos(angle) * np.abs(np.cos(angle))
    force += drag * weight * diameter * a**2 / 4 * (1 + 2 * kh / np.sinh(2 * kh)) * squared
    truth = np.abs(force) * (1 + a * np.cos(angle) / 30)  # Wheeler stretches the whole column
    found = example["base_shear"](sea, diameter, drag, inertia)
    np.testing.assert_allclose(found, truth, atol=5e-4 * truth.max())


@pytest.mark.slow
def test_the_interval_covers_the_truth_at_its_stated_rate(example):
    law = stats.gumbel_r(500e3, 60e3)
    rows = [example["distribution"](each)[2] for each in law.rvs((400, 8), random_state=0)]
    covered = np.mean([row["low"] < law.ppf(0.9) / 1000 < row["high"] for row in rows])
    assert covered == pytest.approx(0.95, abs=3.3 * (0.95 * 0.05 / 400) ** 0.5)
