"""Reading a joint process, and making it by every method."""

import numpy as np
import pytest
import xarray as xr
from scipy import signal

import wavestore
import wavetasks
from tests.support import GAUGE_FREQ, joint_recipe, known_matrix, simulate, write_store
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble

METHODS = ["cholesky", "filter", "regression", "harmonics", "arma"]
LINES = ["equal-energy", "equal-frequency"]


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


@pytest.mark.parametrize("method", METHODS + LINES)
def test_a_store_keeps_names_and_units_and_the_bits_under_any_chunks(method, tmp_path):
    words = {"names": ["eta", "p <1>", "load"], "units": ["m", "Pa", "kN"]}
    content = joint_recipe(tmp_path, arrays=words, method=method)
    whole = simulate(content)
    write_store(content | {"output": {"chunks": {"time": 701, "channel": 2}}}, tmp_path / "s")
    stored = wavestore.open(tmp_path / "s")
    assert stored.series.dims == ("case", "member", "time", "channel")
    assert stored.channel.values.tolist() == words["names"]
    assert stored.channel_units.values.tolist() == words["units"]
    np.testing.assert_array_equal(stored.series, whole.series)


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


def write_records(folder, values, header="time (s),a (m),b (kPa)"):
    rows = np.column_stack([np.arange(len(values)) / 2, values])
    np.savetxt(folder / "r.csv", rows, "%.9g", ",", header=header, comments="")
    return {"joint": {"records": folder / "r.csv"}, "time": {"duration": 600, "step": 0.5}}


def test_records_give_scipys_matrix_and_gaps_are_skipped_and_counted(tmp_path):
    noise = np.random.default_rng(0).normal(size=8003)
    values = np.column_stack([noise[3:], 50 + 2 * noise[:-3]])
    joint = load_ensemble(write_records(tmp_path, values)).cases[0].cross_spectrum
    a, b = (values - values.mean(axis=0)).T
    _, truth = signal.csd(a, b, 2, nperseg=2 * len(joint.freq) - 2, detrend=False)
    np.testing.assert_allclose(joint.csd[1:-1, 0, 1], truth[1:-1], rtol=1e-5)
    assert (joint.names, joint.units) == (["a", "b"], ["m", "kPa"])
    values[1000:1200, 0], values[5000, 1] = np.nan, -999.99
    with pytest.warns(UserWarning, match="lacks a value at 201 of 8,000 times"):
        sea = wavetasks.simulate(write_records(tmp_path, values) | {"members": 16})
    np.testing.assert_allclose(sea.series.std(["case", "member", "time"]), [1, 2], rtol=0.04)


def test_a_dead_channel_is_named_and_can_be_left_out(tmp_path):
    values = np.column_stack([np.random.default_rng(0).normal(size=999), np.full(999, 0.1)])
    content = write_records(tmp_path, values)
    with pytest.raises(InputError, match="b does not vary"):
        simulate(content)
    content["joint"]["channels"] = ["a"]
    assert simulate(content).channel.values.tolist() == ["a"]


@pytest.mark.parametrize("form", ["parts", "last axis", "complex", "frequency last"])
def test_netcdf_gives_the_same_as_npz(form, tmp_path):
    content, csd, dims = joint_recipe(tmp_path), known_matrix(), ("freq", "i", "j")
    variables = {
        "parts": {"csd_real": (dims, csd.real), "csd_imag": (dims, csd.imag)},
        "last axis": {"csd": ((*dims, "part"), np.stack([csd.real, csd.imag], axis=-1))},
        "complex": {"csd": (dims, csd)},
        "frequency last": {"csd": (("i", "j", "freq"), csd.transpose(1, 2, 0))},
    }[form]
    xr.Dataset(variables, {"freq": GAUGE_FREQ}).to_netcdf(tmp_path / "m.nc", auto_complex=True)
    other = content | {"joint": {"cross_spectrum": tmp_path / "m.nc"}}
    np.testing.assert_array_equal(simulate(other).series, simulate(content).series)


def spoilt(block):
    csd = known_matrix((1, 1e6, 1))
    size = np.sqrt(csd[64].diagonal().real)
    csd[64] = np.array(block) * np.outer(size, size)
    return csd


FAULTS = {
    "channel_1 and channel_2 a coherence of 1.5": [[1, 1.5, 0], [1.5, 1, 0], [0, 0, 1]],
    "not Hermitian: for channel_2 and channel_3": [[1, 0, 0], [0, 1, 0.2j], [0, 0.2j, 1]],
    "indefinite .* channel_., channel_., channel_.": [
        [1, 0.9, 0.9],
        [0.9, 1, -0.9],
        [0.9, -0.9, 1],
    ],
    "negative density in channel channel_3": np.diag([1, 1, -1]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_an_impossible_matrix_is_refused_and_repaired_only_on_request(message, tmp_path):
    content = joint_recipe(tmp_path, spoilt(FAULTS[message]))
    with pytest.raises(InputError, match=f"at 0.125 Hz .*{message}"):
        simulate(content)
    content["joint"]["repair"] = True
    with pytest.warns(UserWarning, match="repaired at 1 of 257 .* coherence by up to"):
        assert np.isfinite(wavetasks.simulate(content).series).all()


def test_a_singular_matrix_in_single_precision_needs_no_repair(tmp_path):
    gains = np.exp(1j * np.outer(GAUGE_FREQ, np.arange(12)))
    csd = known_matrix()[:, :1, :1] * gains[:, :, None] * gains.conj()[:, None]
    for method in ("cholesky", "filter", "harmonics"):
        sea = simulate(joint_recipe(tmp_path, csd.astype(np.complex64), method=method))
        np.testing.assert_allclose(sea.series.std("time") / sea["std"], 1, atol=0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"csd": spoilt(np.diag([1, np.nan, 1]))}, "at 0.125 Hz the value for .* is missing"),
        ({"csd": known_matrix()[:9]}, "shape"),
        ({"freq": GAUGE_FREQ - 0.25}, "one-sided"),
        ({"step": 2}, "Nyquist"),
        ({"method": "plane-waves"}, "places and directions"),
        ({"fields": ["velocity"]}, "has channels"),
        ({"joint.channels": ["channel_9"]}, "Did you mean"),
        ({"joint.band": [0.7, 0.9]}, "none of the variance"),
        ({"method": {"kind": "arma", "ar": 1, "tolerance": 0.01}}, "above the tolerance"),
        ({"output.dtype": "int16", "csd": known_matrix((1, 1e6, 1))}, "lost in rounding"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message, tmp_path):
    with pytest.raises(InputError, match=message):
        simulate(joint_recipe(tmp_path, **change))
