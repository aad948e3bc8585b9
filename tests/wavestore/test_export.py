"""Each export is read back by the rules of its target, and the elevation rebuilt from it."""

import csv
import re
import shutil
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker
from PIL import Image
from scipy.io import loadmat

import wavestore
from tests.support import begin_store, direct_sum, grid, recipe, write_store
from waveflows.cli.main import main
from wavestore.exports import animation, selection
from wavetasks.errors import InputError
from wavetasks.readers.series.records import read_records

NAMES = ["=1+1", "a;@b", "-bøje/2", "plain"]
POINTS = [{"name": name, "x": 10 * at + 5, "y": -3 * at, "z": -2} for at, name in enumerate(NAMES)]
RECIPES = {
    "grid": recipe(
        grid={**grid(12, 8, 5, 4), "z": [-2, -5]},
        fields=["pressure"],
        members=3,
        duration=200,
        chunks={"time": 150, "x": 5, "member": 2},
    ),
    "points": recipe(points=POINTS, order=2, fields=["elevation_linear", "u"], duration=300),
    "periodic": recipe(
        points=POINTS[3:], members=1, method={"kind": "plane-waves", "min_waves": 9}
    ),
    "cholesky": recipe(points=POINTS[2:], members=1, method="cholesky"),
    "lines": recipe(points=POINTS[3:], members=1, method="equal-energy"),
    "moving": recipe(points=[{**POINTS[3], "speed": 3, "heading": 10}], members=1, step=0.25),
    "cases": recipe(
        points=POINTS[3:], members=1, cases={"sweep": {"hs": [1, 3]}}, output={"dtype": "int16"}
    ),
    "line": recipe(grid=grid(40, 1), members=1, duration=200),
}


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")

    noise = np.random.default_rng(0).normal(size=(2000, 2))
    rows = np.column_stack([np.arange(2000) / 2, noise])
    np.savetxt(folder / "r.csv", rows, delimiter=",", header="t,eta (m),load (kN)")
    joint = {"joint": {"records": str(folder / "r.csv")}, "time": {"duration": 600, "step": 0.5}}

    def store(name):
        if not (folder / name).exists():
            write_store(RECIPES.get(name, joint), folder / name)
        return folder / name

    return store


@pytest.fixture
def exported(stores, tmp_path):
    """Returns the file, and the store's data."""

    def run(store, name, *options):
        assert main(["export", str(stores(store)), str(tmp_path / name), *options]) == 0
        return tmp_path / name, wavestore.open(stores(store)).isel(case=0)

    return run


def seastate_table(path):
    """Lines with any word that is no number are a header, and may come only at the top."""
    lines = path.read_text(encoding="ascii").splitlines()
    numeric = [all(re.fullmatch(r"[-+.\de]{1,24}", word) for word in x.split()) for x in lines]
    assert numeric == sorted(numeric) and all(lines)
    period = float(re.search(r"WaveTMax ([\d.]+)", lines[0])[1])
    return period, np.loadtxt(lines[numeric.index(True) :], np.float32).T.astype(float)


@pytest.mark.parametrize(
    ("store", "options"),
    [("grid", []), ("grid", ["--point", "5,8", "--point", "0,0"]), ("points", [])],
)
@pytest.mark.slow
def test_netcdf_holds_the_values_and_passes_the_cf_check(exported, store, options):
    path, stored = exported(store, "a.nc", "--member", "1", "--start", "10", *options)
    stored = stored.sel(member=1, time=slice(10, None))
    with xr.open_dataset(path, decode_times=False) as file:
        found = file.isel(case=0).sel(member=1)
        if options:
            stored = stored.sel(x=found.x, y=found.y)
            assert (found.x.values.tolist(), found.y.values.tolist()) == ([5, 0], [8, 0])
        assert set(found.data_vars) == set(stored.data_vars)
        for name in [*found.data_vars, "time", "x", "y", "z"]:
            np.testing.assert_array_equal(found[name], stored[name].transpose(*found[name].dims))
        assert store == "grid" or found.point_name.values.tolist() == NAMES
    assert_cf(path)


def assert_cf(path):
    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".txt")
    outcome = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "strict", output_filename=str(report)
    )
    assert outcome == (True, False), report.read_text()


@pytest.mark.parametrize(("store", "name"), [("cases", "elevation"), ("joint", "series")])
@pytest.mark.slow
def test_packed_cases_and_joint_processes(exported, stores, store, name):
    path, _ = exported(store, "a.nc")
    stored = wavestore.open(stores(store))[name].values.astype("f4")
    np.testing.assert_array_equal(xr.load_dataset(path)[name].values.swapaxes(2, 3), stored)
    assert_cf(path)
    header, *rows = exported(store, "a.csv")[0].read_text().splitlines()
    assert header == (
        "case,time (s),plain (m)" if store == "cases" else "time (s),eta (m),load (kN)"
    )
    table = np.loadtxt(rows, delimiter=",")[:, -stored.shape[-1] :]
    np.testing.assert_allclose(table.reshape(stored.shape), stored, rtol=1e-7)


def test_csv_holds_every_bit_and_no_formula(exported):
    path, stored = exported("points", "a.csv", "--field", "elevation")
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["member", "time (s)", "'=1+1 (m)", "a;'@b (m)", "'-bøje/2 (m)", "plain (m)"]
    table = np.array(rows, np.float32).reshape(2, 600, 6)
    assert (table[..., 0] == [[0], [1]]).all() and (table[..., 1] == stored.time.values).all()
    np.testing.assert_array_equal(table[..., 2:], stored.elevation)


def test_csv_of_grid_nodes_at_depths_is_a_record(exported):
    path, stored = exported("grid", "a.csv", "--member", "2", "--point", "55,4", "--point", "5,0")
    found, node = read_records(path), stored.sel(member=2, x=55, y=4)
    assert found.step == 0.5
    for name, wanted in (("elevation", node.elevation), ("pressure z=-5", node.pressure.sel(z=-5))):
        column = found.values[:, found.channel(f"x55_y4 {name}")]
        np.testing.assert_array_equal(column.astype("f4"), wanted)


def test_components_rebuild_the_linear_elevation(exported):
    path, stored = exported("points", "a.csv", "--format", "components")
    member, *columns, from_direction = np.loadtxt(path, delimiter=",", skiprows=1).T
    names = ["omega", "kx", "ky", "amplitude", "phase"]
    waves = xr.Dataset({k: ("i", v[member == 1]) for k, v in zip(names, columns, strict=True)})
    wanted = stored.elevation_linear.sel(member=1, point="plain")
    np.testing.assert_allclose(direct_sum(waves, stored.time, 35, -9), wanted, atol=2e-5)
    towards = -np.exp(1j * np.radians(from_direction))  # north + i east
    np.testing.assert_allclose(towards * np.hypot(*columns[1:3]), columns[2] + 1j * columns[1])


@pytest.mark.parametrize(("options", "origin"), [([], (0, 0)), (["--point", "a;@b"], (15, -3))])
def test_wavemod7_rebuilds_the_linear_elevation_elsewhere(exported, options, origin):
    path, stored = exported("points", "a.Comp", "--member", "1", *options)
    period, (omega, height, heading, phase) = seastate_table(path)
    index = omega * period / (2 * np.pi)
    assert period >= 300 and np.abs(index - index.round()).max() < 0.001
    assert len(set(index.round())) == len(index)
    omega, k = 2 * np.pi * index.round() / period, omega**2 / 9.81
    for _ in range(300):
        k = (k + omega**2 / (9.81 * np.tanh(30 * k))) / 2
    x, y = 35 - origin[0], -9 - origin[1]
    along = x * np.cos(np.radians(heading)) + y * np.sin(np.radians(heading))
    angle = np.outer(stored.time, omega) - k * along + np.radians(phase)
    wanted = stored.elevation_linear.sel(member=1, point="plain")
    np.testing.assert_allclose(np.cos(angle) @ height / 2, wanted, atol=2e-5)


def test_wavemod5_is_the_linear_part_and_leads_back_to_its_start(exported):
    options = "--member", "0", "--point", "plain", "--start", "20", "--stop", "120"
    path, stored = exported("points", "a.Elev", *options)
    period, (time, elevation) = seastate_table(path)
    assert time.tolist() == (np.arange(2 * period + 1) / 2).tolist()
    wanted = stored.sel(member=0, point="plain", time=slice(20, 120))
    np.testing.assert_allclose(elevation[:201], wanted.elevation_linear, atol=2e-5)
    assert np.abs(elevation[:201] - wanted.elevation).max() > 0.05
    assert elevation[-1] == elevation[0] and abs(elevation[:-1].mean()) < 1e-7
    bends = np.abs(np.diff(np.append(elevation, elevation[1]), 2))
    assert bends[200:].max() < 1.5 * bends[:200].max()


def test_wavemod5_closes_a_periodic_record_on_its_first_value(exported):
    path, stored = exported("periodic", "a", "--format", "WaveMod5")
    period, (time, elevation) = seastate_table(path.with_suffix(".Elev"))
    assert period == time[-1] == 600
    np.testing.assert_array_equal(elevation[:-1], stored.elevation.values.ravel())
    assert elevation[-1] == pytest.approx(elevation[0], abs=2e-5)


@pytest.mark.parametrize("store", ["cholesky", "lines", "moving"])
def test_wavemod5_of_a_record_that_does_not_repeat_keeps_every_sample(exported, capsys, store):
    path, stored = exported(store, "a.Elev", "--point", "plain")
    period, (time, elevation) = seastate_table(path)
    wanted = stored.elevation.sel(point="plain").values.ravel()
    assert period == time[-1] > 600 and "leads back" in capsys.readouterr().out
    np.testing.assert_array_equal(elevation[: len(wanted)], wanted)


def test_input_files_are_replaced_only_if_nobody_edited_them(stores, tmp_path):
    def again():
        (tmp_path / "a.Comp").unlink()
        return wavestore.export(stores("periodic"), tmp_path / "a.Comp", grid="nz=3")

    paths = wavestore.export(stores("periodic"), tmp_path / "a.Comp").paths
    assert [path.name for path in paths] == ["a.Comp", "a_WaveMod7.dat", "a_WaveMod7.dvr"]
    assert again().paths == paths and re.search(r"^3 +NZ", paths[1].read_text(), re.M)
    paths[1].write_text(edited := paths[1].read_text().replace("False", "True"))
    with pytest.raises(InputError, match=r"a_WaveMod7\.dat exists"):
        again()
    assert paths[1].read_text() == edited


@pytest.mark.parametrize(
    ("store", "name", "options", "note"),
    [
        ("joint", "a.Elev", {"point": "eta"}, "no depth"),
        ("periodic", "50%.Comp", {}, "cannot read a name"),
        ("cases", "a.Vxi", {"stop": 10}, "Case 1: SeaState interpolates"),
    ],
)
def test_notes_for_seastate(stores, tmp_path, store, name, options, note):
    assert note in " ".join(wavestore.export(stores(store), tmp_path / name, **options).notes)


def test_wec_sim_gets_one_matrix_for_each_member_and_point(exported):
    path, stored = exported("points", "sea.mat")
    files = sorted(path.parent.iterdir())
    assert len(files) == 8 and files[-1].name == "sea_member1_plain.mat"
    (matrix,) = (value for key, value in loadmat(files[-1]).items() if not key.startswith("__"))
    wanted = stored.elevation.sel(member=1, point="plain")
    np.testing.assert_array_equal(matrix, np.column_stack([stored.time, wanted]))


def gif_levels(path, frame):
    """The elevation that the colour of each pixel stands for, by the scale under the picture."""
    with Image.open(path) as image:
        reach = float(re.search(rb"\+-(\S+) m", image.info["comment"])[1])
        count = image.n_frames
        image.seek(frame)
        pixels = np.asarray(image.convert("RGB"), int) @ [65536, 256, 1]
    scale, picture = pixels[10 - animation.BOTTOM], pixels[animation.TOP : -animation.BOTTOM]
    values = np.linspace(-reach, reach, len(scale))
    meaning = {colour: values[scale == colour].mean() for colour in set(scale)}
    return count, reach, np.vectorize(lambda colour: meaning.get(colour, np.nan))(picture)


def test_the_animation_is_a_map_with_north_up(exported):
    path, stored = exported("grid", "a.gif", "--member", "2", "--start", "70", "--stop", "80")
    count, reach, picture = gif_levels(path, 14)
    rows, columns = (
        ((np.arange(n) + 0.5) * m / n).astype(int)
        for n, m in zip((8, 12), picture.shape, strict=True)
    )
    assert count == 20
    wanted = stored.elevation.sel(member=2, time=77)[::-1]
    np.testing.assert_allclose(picture[np.ix_(rows, columns)], wanted, atol=reach / 30)


def test_the_animation_of_a_line_is_a_side_view(exported):
    path, stored = exported("line", "a.gif", "--stop", "2")
    _, reach, picture = gif_levels(path, 3)
    height = (2 * np.isfinite(picture).mean(axis=0) - 1) * reach
    found = np.interp(np.arange(40), np.linspace(0, 39, len(height)), height)
    np.testing.assert_allclose(found, stored.elevation[0, 3, 0], atol=reach / 50)


@pytest.mark.slow
def test_netcdf_is_written_in_less_memory_than_the_store_takes(tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "PIECE_VALUES", 2**17)
    write_store(
        recipe(grid=grid(64, 64), members=1, duration=512, chunks={"x": 8, "y": 16}), tmp_path / "s"
    )
    command = ["export", str(tmp_path / "s"), str(tmp_path / "a.nc"), "--overwrite"]
    assert main([*command, "--stop", "1"]) == 0  # imports what it needs
    tracemalloc.start()
    status, peak = main(command), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    stored = wavestore.open(tmp_path / "s").elevation
    assert status == 0 and peak < stored.nbytes / 4
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "a.nc").elevation, stored)


def test_csv_is_the_same_when_read_in_small_pieces(exported, monkeypatch):
    options = "--point", "0,0", "--point", "55,4", "--member", "0,2"
    whole, read, sizes = exported("grid", "a.csv", *options)[0].read_text(), selection.values_of, []
    monkeypatch.setattr(selection, "PIECE_VALUES", 200)
    monkeypatch.setattr(selection, "values_of", lambda each: sizes.append(each.size) or read(each))
    assert exported("grid", "b.csv", *options)[0].read_text() == whole
    assert 0 < max(sizes) <= 200


def test_nothing_is_replaced_unless_asked(stores, tmp_path, capsys):
    (tmp_path / "a_member1.mat").write_text("mine")
    command = ["export", str(stores("grid")), str(tmp_path / "a.mat")]
    assert main(command) == 2
    assert "a_member1.mat exists" in capsys.readouterr().err
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]
    assert main([*command, "--overwrite"]) == 0
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("name", ["a.nc", "a.csv", "a.mat", "a.Elev"])
@pytest.mark.parametrize(
    "spoil", [lambda x: x.unlink(), lambda x: x.write_bytes(x.read_bytes()[::-1])]
)
def test_a_hole_stops_the_export_and_leaves_the_old_file(stores, tmp_path, capsys, name, spoil):
    store, out = shutil.copytree(stores("grid"), tmp_path / "s"), tmp_path / "out"
    spoil(store / "elevation/c/0/1/1/0/0")
    out.mkdir()
    (out / name).write_text("mine")
    assert main(["export", str(store), str(out / name), "--point", "0,0", "--overwrite"]) == 2
    assert "wavetasks validate" in capsys.readouterr().err
    assert [each.read_text() for each in out.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("store", "arguments", "message"),
    [
        ("grid", "a.txt", "format is unknown"),
        ("grid", "a --format wavemod8", "Did you mean"),
        ("grid", "a.nc --grid NX=3", "it is for wavemod5"),
        ("grid", "a.Vxi --grid NXX=3", "Choose from: X_HalfWidth"),
        ("grid", "a.Vxi --grid NX=1", "from 2 to 999"),
        ("grid", "a.Vxi --grid NX=3,NX=4", "twice"),
        ("grid", "a.Vxi --grid X_HalfWidth=nan", "a length above 0"),
        ("grid", "a.Comp --grid Z_Depth=31", "below the bed"),
        ("grid", "a.Vxi --grid NX=900 --grid NY=900", "the limit is"),
        ("cholesky", "a.Vxi", "not a list of waves"),
        ("grid", "a.nc --member 1-3", "Choose from 0 to 2"),
        ("grid", "a.nc --point 6,4", "The nearest is 5,4"),
        ("grid", "a.nc --field u", "not in the store"),
        ("grid", "a.nc --start 500", "no sample lies between"),
        ("grid", "a.csv", "Give --point"),
        ("grid", "a.mat --field pressure", "holds one elevation"),
        ("grid", "a.Comp --start 5", "hold for all times"),
        ("points", "a.csv --point plane", "Did you mean 'plain'"),
        ("points", "a.gif", "on a grid"),
        ("cholesky", "a.Comp", "not a list of waves"),
        ("lines", "a.Comp", "not such multiples"),
        ("moving", "a.Comp --point plain", "it moves"),
        ("joint", "a.mat --point load", "is in kN"),
    ],
)
def test_a_bad_request_is_refused(stores, tmp_path, capsys, store, arguments, message):
    name, *options = arguments.split()
    assert main(["export", str(stores(store)), str(tmp_path / name), *options]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_unfinished_store_is_refused(tmp_path, capsys):
    begin_store(RECIPES["line"], tmp_path / "s")
    assert main(["export", str(tmp_path / "s"), str(tmp_path / "a.nc")]) == 2
    assert "is incomplete" in capsys.readouterr().err
