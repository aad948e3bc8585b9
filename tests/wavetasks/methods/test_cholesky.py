"""The Cholesky method, against the covariance of its target."""

import numpy as np
import pytest
from scipy import signal

from tests.support import recipe, simulate
from wavetasks.methods.registry import method_of
from wavetasks.readers.loading import load_ensemble


@pytest.mark.parametrize(
    "where",
    [
        pytest.param({}, id="grid"),
        pytest.param({"points": [(0, 0), (0, 0), (31, -7), (-50, 12)]}, id="points"),
    ],
)
def test_cholesky_factor_matches_the_matrix_by_quadrature(where):
    ensemble = load_ensemble(recipe(method="cholesky", **where))
    case = ensemble.cases[0]
    factor = method_of(ensemble).factor(ensemble, case, case.lattice)
    x, y = (each.ravel() for each in ensemble.sites.position(*np.indices(ensemble.sites.shape)))
    angle = np.linspace(-np.pi, np.pi, 720, endpoint=False)
    weight, heading = np.cos(angle / 2) ** 20, angle + np.radians(30)
    by_cell = np.split(factor["rows"], factor["rank"].cumsum()[:-1])
    for cell in (0, 150, 500, -1):
        along = np.outer(x, np.cos(heading)) + np.outer(y, np.sin(heading))
        pattern = np.exp(1j * case.wavenumber[cell] * along)
        truth = (pattern * weight) @ pattern.conj().T / weight.sum()
        rows = by_cell[cell]
        np.testing.assert_allclose(rows.T @ rows.conj() / case.energy[cell], truth, atol=3e-6)


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_eight_gauges_have_the_cross_phase_of_their_spacing(method):
    gauges = [(10 * n, 0) for n in range(8)]
    content = recipe(method=method, spreading=None, from_direction=270, points=gauges, depth="deep")
    series = simulate(content | {"members": 16}).elevation.values[0]
    freq, cross = signal.csd(series[..., 0], series[..., 1], fs=2, nperseg=512)
    band = (freq > 0.12) & (freq < 0.2)
    phase = np.angle(cross.mean(axis=0))[band]
    np.testing.assert_allclose(phase, -10 * (2 * np.pi * freq[band]) ** 2 / 9.81, atol=0.03)
