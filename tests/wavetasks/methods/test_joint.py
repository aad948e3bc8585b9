"""A joint process, made by every method."""

import numpy as np
import pytest
from scipy import signal

from tests.support import GAUGE_FREQ, joint_recipe, known_matrix, simulate
from tests.wavetasks.recipes import LINES, METHODS


def lag_covariance(series, lag):
    """The mean of x_i(t) x_j(t + lag), from (member, time, channel)."""
    early, late = series[:, : series.shape[1] - lag], series[:, lag:]
    return np.einsum("mti,mtj->ij", early, late, dtype=float) / early[..., 0].size


@pytest.mark.parametrize("method", METHODS + LINES)
def test_scipy_finds_the_matrix_again_although_scales_differ_by_a_million(method, tmp_path):
    scales = np.array([1, 1e6, 1e-3])
    content = joint_recipe(tmp_path, known_matrix(scales), method=method, members=48)
    series = simulate(content).series.values[0].swapaxes(1, 2) / scales[:, None]
    freq, found = signal.csd(series[:, :, None], series[:, None], 2, nperseg=256, detrend=False)
    truth = known_matrix(freq=freq).transpose(1, 2, 0)
    size = np.einsum("iif->i", truth).real
    assert (np.abs(found.mean(axis=0) - truth).sum(-1) / np.outer(size, size) ** 0.5).max() < 0.12
    np.testing.assert_allclose(series.var(axis=(0, 2)), size * freq[1], rtol=0.04)


@pytest.mark.parametrize("method", METHODS)
def test_coherence_one_and_independence(method, tmp_path):
    pattern = np.array([[1, -2, 0], [-2, 4, 0], [0, 0, 1]])
    content = joint_recipe(tmp_path, known_matrix()[:, :1, :1] * pattern, method=method, members=16)
    series = simulate(content).series.values.reshape(-1, 3)
    correlation = np.corrcoef(series.T)
    assert correlation[0, 1] == pytest.approx(-1, abs=1e-4)
    assert series[:, 1].std() / series[:, 0].std() == pytest.approx(2, rel=1e-3)
    assert abs(correlation[0, 2]) < 0.04


@pytest.mark.parametrize("method", METHODS + LINES)
def test_six_real_gauges_keep_their_covariances(method, real_data):
    path = real_data / "timeseries/donelan/run62.csv"
    measured = np.loadtxt(path, delimiter=",", skiprows=1)[None, :, 1:]
    measured -= measured.mean(axis=1)
    content = {"joint": {"records": path}, "time": {"duration": 1024, "step": 0.25}}
    series = simulate(content | {"members": 32, "method": method}).series.values[0]
    for lag in range(3):
        error = lag_covariance(series, lag) - lag_covariance(measured, lag)
        assert np.abs(error).max() < 0.06 * measured.var(axis=1).min()


def test_a_singular_matrix_in_single_precision_needs_no_repair(tmp_path):
    gains = np.exp(1j * np.outer(GAUGE_FREQ, np.arange(12)))
    csd = known_matrix()[:, :1, :1] * gains[:, :, None] * gains.conj()[:, None]
    for method in ("cholesky", "filter", "harmonics"):
        sea = simulate(joint_recipe(tmp_path, csd.astype(np.complex64), method=method))
        np.testing.assert_allclose(sea.series.std("time") / sea["std"], 1, atol=0.15)
