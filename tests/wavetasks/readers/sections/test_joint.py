"""Reading a joint process from a matrix or from records."""

import numpy as np
import pytest
import xarray as xr
from scipy import signal

import wavetasks
from tests.support import GAUGE_FREQ, joint_recipe, known_matrix, simulate
from tests.wavetasks.recipes import spoilt_matrix
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.sections.joint import read_joint
from wavetasks.recipe.joint import Joint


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


@pytest.mark.parametrize(
    ("change", "message"),
    [
        pytest.param(
            {"csd": spoilt_matrix(np.diag([1, np.nan, 1]))},
            "at 0.125 Hz the value for .* is missing",
            id="missing value",
        ),
        pytest.param({"csd": known_matrix()[:9]}, "shape", id="wrong shape"),
        pytest.param({"freq": GAUGE_FREQ - 0.25}, "one-sided", id="negative frequencies"),
        pytest.param({"step": 2}, "Nyquist", id="step too long"),
        pytest.param({"method": "plane-waves"}, "places and directions", id="plane waves"),
        pytest.param({"fields": ["velocity"]}, "has channels", id="kinematics"),
        pytest.param({"joint.channels": ["channel_9"]}, "Did you mean", id="unknown channel"),
        pytest.param({"joint.band": [0.7, 0.9]}, "none of the variance", id="empty band"),
        pytest.param(
            {"method": {"kind": "arma", "ar": 1, "tolerance": 0.01}},
            "above the tolerance",
            id="tolerance out of reach",
        ),
        pytest.param(
            {"output.dtype": "int16", "csd": known_matrix((1, 1e6, 1))},
            "lost in rounding",
            id="int16 too coarse",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message, tmp_path):
    with pytest.raises(InputError, match=message):
        simulate(joint_recipe(tmp_path, **change))


def test_records_without_times_take_a_rate(tmp_path):
    values = np.random.default_rng(0).normal(size=(400, 2))
    np.savetxt(tmp_path / "r.csv", values, delimiter=",", header="a,b")
    assert read_joint(Joint(records=tmp_path / "r.csv", rate=10)).freq[-1] == 5


@pytest.mark.parametrize("attributes", [{"units": "m2 s/rad"}, {"long_name": "two-sided CSD"}])
def test_a_density_of_another_kind_is_refused(tmp_path, attributes):
    csd = ("freq", "i", "j"), np.ones((2, 1, 1)), attributes
    xr.Dataset({"csd": csd}, {"freq": [0.1, 0.2]}).to_netcdf(tmp_path / "c.nc")
    with pytest.raises(InputError, match="one-sided density per Hz"):
        read_joint(Joint(cross_spectrum=tmp_path / "c.nc"))
