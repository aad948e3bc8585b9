"""Tables, points, recipes and archives as people save them."""

import gzip
import io
import os
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml

from tests.saving import ENCODINGS, damaged_at_random, save_at_random
from tests.support import recipe, saved
from wavetasks import InputError
from wavetasks.readers.array_files import read_netcdf, read_npz
from wavetasks.readers.files import MAX_FILE_BYTES
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.readers.tables.table import read_table


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv")

    return read


def test_any_way_of_saving_gives_the_same_table(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(400):
        count = rng.integers(2, 12)
        freq, x = (
            np.sort(rng.uniform(0.02, 3, count)),
            rng.normal(0, 10.0 ** rng.integers(5), count),
        )
        axes = {
            ("freq", "Hz"): freq,
            ("omega", "rad/s"): 2 * np.pi * freq,
            ("period", "s"): 1 / freq,
        }
        axis = list(axes)[rng.integers(3)]
        unit, size = [("m", 1), ("cm", 100), ("mm", 1000), ("ft", 1 / 0.3048)][rng.integers(4)]
        names = [f"g{index}" for index in range(count)]
        columns = {axis: axes[axis], ("x", unit): x * size, ("name", ""): names}
        how = save_at_random(tmp_path / "t", columns, rng)
        found = read_table(tmp_path / "t")
        order = found.frequency().argsort()
        assert found.frequency()[order] == pytest.approx(freq, rel=1e-14), how
        assert found.numbers("X", "m")[order] == pytest.approx(x, rel=1e-14), how
        assert np.array(found.text(("label", "name")))[order].tolist() == names, how


def test_a_damaged_table_gives_values_or_a_message(tmp_path):
    rng, path, refused = np.random.default_rng(1), tmp_path / "t", 0
    for _ in range(600):
        save_at_random(path, {("f", "Hz"): rng.random(5), ("x", "m"): rng.normal(size=5)}, rng)
        path.write_bytes(damaged_at_random(path.read_bytes(), rng))
        try:
            found = read_table(path)
            assert np.isfinite([found.frequency(), found.numbers("x", "m")]).all()
        except InputError as error:
            refused += 1
            assert str(path) in str(error)
    assert 100 < refused < 600


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("sep=;\na;x\n1;2,5\n", [2.5]),
        ('a,x\n1,"2,5"\n2,"3,25"\n', [2.5, 3.25]),
        ("x\n2,5\n-3,25\n", [2.5, -3.25]),
        ("a;x\n1;1,250\n2;2,500\n", [1.25, 2.5]),
        ("a;x\n1;1.234,5\n2;1 000,5\n", [1234.5, 1000.5]),
        ('a,x\n1,"1,234.5"\n', [1234.5]),
        ("a x\n1 1.5D+01\n2 \u22122\n", [15, -2]),
        ("# made by hand\n# a x\n1 2\n# 5 6\n3 4\n", [2, 4]),
        ("Depth,30\nRun,4\n\na,x\n-,m\n1,2\n3,4\n", [2, 4]),
        ("a,x\n1,2\na,x\n3,4\n", [2, 4]),
        ("| a | x |\n|---|---|\n| 1 | 2 |\n", [2]),
        ("Run,3,4\nname,x,y\n,-,-\na,1,2\n", [1]),
        ("Hs,3.2\nx,S\n0.1,1\n0.2,2\n", [0.1, 0.2]),
        ("t,x,load\ns,m,kN\n0,1,2\n", [1]),
        ("time step (s) x (m)\n0 1\n", [1]),
        ("a,x\nbuoy 1,2\nbuoy 2,4\n", [2, 4]),
    ],
)
def test_spellings(table, text, values):
    assert table(text).numbers("x").tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,x\n", "no rows"),
        ("1,5\n2,25\n", "two columns, or one with a decimal comma"),
        ("a;x\n0,5;1.234\n", "line 2, column 'x': '1.234' may have a decimal mark or a thousands"),
        ("a\tx\n1\t1,234\n", "thousands separator"),
        ("a,x\n1,5,2,5\n2,5,3,5\n", "With decimal commas|cells, where"),
        ("a,x\n1,2\n3\n5,6\n", "line 3: 1 cells"),
        ("a,x\n1,2o\n3,4\n5,6\n", "line 2, column 'x': '2o' is not a number"),
        ("a,x\n1,\n3,4\n5,6\n", "line 2, column 'x': the value is missing"),
        ("a,x\n1,2\n3,4\n5,1e999\n", "out of range"),
        ("a,x\n1,2\n3,4\n5,6\n7,1_0\n", "not a number"),
        ("x,X\n1,2\n", "2 columns are called"),
        ("a,b\n1,2\n", r"no column 'x' \(it has a, b\)"),
        ("a,x (furlong)\n1,2\n", "unit 'furlong' is unknown"),
        ("name,x\np,1\n#2,3\nq,4\n", "may be a name or start a comment"),
        ("x,a\n#VALUE!,1\n2,3\n4,5\n", "line 2, column 'x': the value is missing"),
        ("name,x\na,1\nb,2\nTotal,3\n", "line 4: a row of totals"),
        pytest.param("(" * 90_000 + ",b\n1,2\n", "no column 'x'", id="a long header"),
        ("PK\x03\x04", "Save the sheet as CSV"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).numbers("x", "m")


def test_complex_cells_under_a_numeric_header(table):
    found = table(",0.0,1.5\n0.2,(1-2j),3+4i\n0.4,5,(0.5+0j)\n")
    assert found.headers == ["", "0.0", "1.5"]
    assert [found.complexes(at).tolist() for at in (1, 2)] == [[1 - 2j, 5], [3 + 4j, 0.5]]
    assert found.frequency(0, "rad/s") == pytest.approx([0.2 / 2 / np.pi, 0.4 / 2 / np.pi])


def test_a_code_page_matters_only_for_text(table):
    text = "Messung bei 12 °C\nname;x\n{};1,5\n"
    western, cyrillic = table(text.format("Bøje"), "cp1252"), table(text.format("Буй"), "cp1251")
    assert western.numbers("x") == cyrillic.numbers("x") == 1.5
    with pytest.warns(UserWarning, match="line 3.*Windows-1252"):
        assert western.text("name") == ["Bøje"]
    with pytest.raises(InputError, match="unknown code page"):
        cyrillic.text("name")


def test_points_from_a_table_are_those_of_a_list(tmp_path):
    listed = recipe(points=[(1.5, 2, -3), (40, -5, 0)])
    (tmp_path / "p.csv").write_text("Layout\nName;Y (cm);X [m];z\np0;200;1,5;-3\np1;-500;40;0\n")
    from_table = saved({**listed, "points": "p.csv"}, tmp_path)
    assert load_ensemble(from_table).fingerprint == load_ensemble(listed).fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x\na,1\n", "no column 'y'"),
        ("name,x,y\na,1,2\na,3,4\n", "line 3: the name 'a' occurs twice"),
        ("name,x,y,depth\na,1,2,5\n", "column 'depth' has no meaning"),
    ],
)
def test_bad_points_are_refused(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_recipe(saved({**recipe(points=[(0, 0)]), "points": "p.csv"}, tmp_path))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_recipe_in_any_encoding_and_spelling(tmp_path, encoding):
    text = "# from 240°\n" + yaml.safe_dump(recipe(duration=1000))
    text = text.replace("1000", "1e3").replace("jonswap", "JONSWAP").replace("\n", "\r\n")
    (tmp_path / "r.yaml").write_bytes(text.encode(encoding))
    assert (
        load_ensemble(tmp_path / "r.yaml").fingerprint
        == load_ensemble(recipe(duration=1000)).fingerprint
    )


def test_a_name_in_a_legacy_recipe_is_not_guessed_silently(tmp_path):
    text = yaml.safe_dump(recipe(name="Sørlige"), allow_unicode=True)
    (tmp_path / "r.yaml").write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert load_recipe(tmp_path / "r.yaml").name == "Sørlige"


def test_a_damaged_recipe_gives_a_recipe_or_a_message(tmp_path):
    rng, content, refused = np.random.default_rng(2), yaml.safe_dump(recipe()).encode(), 0
    for _ in range(300):
        (tmp_path / "r.yaml").write_bytes(damaged_at_random(content, rng))
        try:
            load_recipe(tmp_path / "r.yaml")
        except InputError as error:
            refused += 1
            assert "r.yaml" in str(error)
    assert refused > 150


def test_oversized_files_are_refused_unread(tmp_path):
    path = tmp_path / "big"
    path.touch()
    os.truncate(path, 40 * MAX_FILE_BYTES)
    with pytest.raises(InputError, match="larger than the limit"):
        read_table(path)
    path.write_bytes(gzip.compress(bytes(2**20)) * 3)
    with pytest.raises(InputError, match="larger than the limit"):
        load_recipe(path)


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
