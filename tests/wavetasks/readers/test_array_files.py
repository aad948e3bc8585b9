"""NumPy archives and netCDF files: whole, damaged and oversized."""

import gzip
import io
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

from tests.saving import damaged_at_random
from wavetasks import InputError
from wavetasks.readers import array_files, mat_files
from wavetasks.readers.array_files import read_netcdf, read_npz


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_npz_gives_arrays_and_never_unpickles(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", freq=[1.0, 2.0], names=["a", "b"])
    found = read_npz(tmp_path / "a.npz")
    assert {k: v.tolist() for k, v in found.items()} == {"freq": [1, 2], "names": ["a", "b"]}
    np.savez(tmp_path / "b.npz", csd=np.array([Trap(tmp_path / "ran")], object))
    with pytest.raises(InputError, match="'csd' is pickled"):
        read_npz(tmp_path / "b.npz")
    assert not (tmp_path / "ran").exists()


def test_a_damaged_npz_gives_arrays_or_a_message(tmp_path):
    rng, content, refused = np.random.default_rng(3), io.BytesIO(), 0
    np.savez(content, a=np.arange(4.0))
    for _ in range(300):
        (tmp_path / "a.npz").write_bytes(damaged_at_random(content.getvalue(), rng))
        try:
            assert all(
                each.tolist() == [0, 1, 2, 3] for each in read_npz(tmp_path / "a.npz").values()
            )
        except InputError:
            refused += 1
    assert refused > 150


def test_small_files_that_claim_huge_arrays_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("a.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("x", 10**11)
        file.createVariable("x", "f8", "x", chunksizes=[1000])
    for read, name in ((read_npz, "a.npz"), (read_netcdf, "a.nc")):
        with pytest.raises(InputError, match="more than the limit"):
            read(tmp_path / name)


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_netcdf_whole_zipped_or_cut_short(tmp_path, form):
    dataset, path = xr.Dataset({"a": ("x", np.arange(900.0))}, {"x": range(900)}), tmp_path / "a"
    dataset.to_netcdf(path, format=form)
    content = path.read_bytes()
    for whole in (content, gzip.compress(content)):
        path.write_bytes(whole)
        assert read_netcdf(path).sel(x=899).a == 899
    path.write_bytes(content[:-2000])
    with pytest.raises(InputError, match="cut short"):
        read_netcdf(path)


def test_matlab_structs_are_flattened_and_text_is_kept(tmp_path):
    savemat(tmp_path / "a.mat", {"wave": {"n": np.uint8(200), "in": {"z": [1j, 2]}}, "note": "x"})
    found = mat_files.read_mat_variables(tmp_path / "a.mat")
    assert found.pop("note").tolist() == ["x"]
    assert mat_files.is_mat(tmp_path / "a.mat")
    assert {name: (2 * each).tolist() for name, each in found.items()} == {
        "wave.n": [[400]],
        "wave.in.z": [[2j, 4]],
    }


def test_matlab_7_3_has_its_axes_reversed(tmp_path):
    values = np.arange(6.0).reshape(3, 2)
    data = xr.Dataset({"eta": (("a", "b"), values.T, {"MATLAB_class": "double"})})
    data.to_netcdf(tmp_path / "a.h5", engine="netcdf4")
    header = b"MATLAB 7.3 MAT-file".ljust(512)
    (tmp_path / "a.mat").write_bytes(header + (tmp_path / "a.h5").read_bytes())
    assert mat_files.read_mat_variables(tmp_path / "a.mat")["eta"].tolist() == values.tolist()


def test_the_limit_holds_for_the_unpacked_content_of_a_matlab_file(tmp_path, monkeypatch):
    savemat(tmp_path / "a.mat", {"s": {"zeros": np.zeros(10**5)}}, do_compression=True)
    monkeypatch.setattr(array_files, "MAX_ARRAY_BYTES", 10**5)
    monkeypatch.setattr("scipy.io.loadmat", None)
    with pytest.raises(InputError, match="more than the limit"):
        mat_files.read_mat_variables(tmp_path / "a.mat")


def test_a_matlab_file_with_any_byte_changed_gives_values_or_a_message(tmp_path):
    path, refused = tmp_path / "a.mat", 0
    savemat(path, {"s": {"eta": np.ones(3)}, "unit": "m"})
    content = path.read_bytes()
    for at in range(128, len(content)):
        path.write_bytes(content[:at] + b"\xe8" + content[at + 1 :])
        try:
            mat_files.read_mat_variables(path)
        except InputError:
            refused += 1
    assert 50 < refused < len(content) - 128
