"""NumPy archives and netCDF files: whole, damaged and oversized."""

import gzip
import io
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr

from tests.saving import damaged_at_random
from wavetasks import InputError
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
