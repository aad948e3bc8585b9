"""Every format of spectrum: files written here, and real ones where they are at hand."""

import csv
import gzip
import logging
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

import wavestore
import wavetasks
from tests import spectrum_formats as formats
from tests.saving import damaged_at_random, save_at_random
from tests.spectrum_formats import DENSITY, FREQ, FROM, R1, R2, WRITERS, per_degree, text, write
from tests.support import buoy_density, mean_from_direction, recipe, simulate, write_store
from wavestore.store import open_store
from wavetasks import InputError
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.spectra.detection import read_spectra
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.sea import direction_moments


def from_file(path, changes=(), **keys):
    spectrum = {"kind": "file", "path": path, **keys}
    usual = {"depth": None, "amplitudes": "fixed", "step": 0.2, "members": 8}
    return recipe(systems=[{"spectrum": spectrum}], **{**usual, **dict(changes)})


def sea_of(content):
    """Hs, the mean from_direction and the size of two moments, of what members are drawn from."""
    case = load_ensemble(content).cases[0]
    _, first, second = case.energy @ direction_moments(case.sea, case.lattice, 2) / case.variance
    return case.sea.hs, (270 - np.degrees(np.angle(first))) % 360, abs(first), abs(second)


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_sea_that_was_written(tmp_path, name):
    content = from_file(write(WRITERS[name](), tmp_path / "spectrum [1]"))
    hs, direction, first, second = sea_of(content)
    assert hs == pytest.approx(2, rel=0.003)
    assert direction == pytest.approx(60, abs=0.1)
    assert (first, second) == pytest.approx((R1, R2), abs=0.01)
    ensemble = load_ensemble(content)
    assert 1 / ensemble.cases[0].sea.peak == pytest.approx(10, rel=0.015)
    timeless = name.startswith(("table", "matrix", "funwave", "datawell", "swan_netcdf_stat"))
    assert ensemble.inputs.spectra[0].time == ("" if timeless else "2020-01-02T03:00:00")


def test_xwaves(tmp_path):
    arrays = {"td": [[2020, 1, 2, 3, 0, 0]], "fd": FREQ, "thetad": FROM}
    savemat(tmp_path / "a.mat", {**arrays, "spec2d": formats.PER_RADIAN[None]})
    assert sea_of(from_file(tmp_path / "a.mat"))[:2] == pytest.approx((2, 60), rel=0.003)


@pytest.mark.parametrize("name", [n for n, make in WRITERS.items() if isinstance(make(), str)])
def test_text_formats_saved_on_windows_or_damaged(tmp_path, name):
    path, rng = write(WRITERS[name](), tmp_path / "a"), np.random.default_rng(0)
    content, clean = path.read_bytes(), load_ensemble(from_file(path)).fingerprint
    path.write_bytes(gzip.compress(content.decode().replace("\n", "\r\n").encode("utf-16")))
    assert load_ensemble(from_file(path)).fingerprint == clean
    for _ in range(12):
        path.write_bytes(damaged_at_random(content, rng))
        try:
            record = load_ensemble(from_file(path)).inputs.spectra[0]
            assert (record.density >= 0).all()
        except InputError as error:
            assert str(path) in str(error)


def test_any_way_of_saving_a_table_gives_the_same_spectrum(tmp_path):
    rng = np.random.default_rng(0)
    axes = {("f", "Hz"): FREQ, ("omega", "rad/s"): 2 * np.pi * FREQ, ("period", "s"): 1 / FREQ}
    sizes = {"m2/Hz": 1, "m^2/Hz": 1, "cm²/Hz": 1e4, "m2s/rad": 1 / (2 * np.pi)}
    for _ in range(100):
        axis, unit = list(axes)[rng.integers(3)], list(sizes)[rng.integers(4)]
        columns = {axis: axes[axis], ("density", unit): DENSITY * sizes[unit]}
        how = save_at_random(tmp_path / "t", columns, rng)
        record = load_ensemble(from_file(tmp_path / "t")).inputs.spectra[0]
        assert record.freq == pytest.approx(FREQ, rel=1e-14), how
        assert record.density == pytest.approx(DENSITY, rel=1e-14), how
        assert not record.notes, how


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (text(*np.column_stack([FREQ, DENSITY])), "no header, and was read as Hz"),
        (text("omega S", *np.column_stack([2 * np.pi * FREQ, DENSITY / 2 / np.pi])), "m2s/rad"),
        (text("freq " + text(FROM), *np.column_stack([FREQ, per_degree()])), "m2/Hz/deg"),
        (formats.ww3_text(), "it has 2 sites, and site 0 .'46069'"),
    ],
    ids=range(4),
)
def test_what_is_assumed_is_said(tmp_path, content, note):
    content = from_file(write(content, tmp_path / "t"))
    assert sea_of(content)[0] == pytest.approx(2, rel=0.003)
    with pytest.warns(UserWarning) as caught:
        wavetasks.simulate({**content, "members": 1})
    assert any(re.search(note, str(each.message)) for each in caught)


@pytest.mark.parametrize(
    ("keys", "hs", "depth"),
    [
        ({"site": 0}, 2, 25),
        ({"site": 1}, 4, 80),
        ({"site": "outer"}, 4, 80),
        ({"site": 46042}, 2, 25),
        ({"latitude": 10.4, "longitude": 0.2}, 2, 25),
        ({"latitude": 10.4, "longitude": -358}, 4, 80),
    ],
)
def test_a_site_brings_its_spectrum_and_depth(tmp_path, keys, hs, depth):
    path = write(formats.ww3_netcdf(), tmp_path / "a.nc")
    sea = load_ensemble(from_file(path, **keys)).cases[0].sea
    assert (sea.hs, sea.water.depth) == pytest.approx((hs, depth), rel=0.003)


def test_the_files_depth_shapes_the_waves_unless_the_recipe_has_one(tmp_path):
    path = write(formats.cdip(), tmp_path / "a.nc")
    for changes, depth in (({}, 25), ({"depth": 12}, 12), ({"depth": "deep"}, 1e9)):
        waves = wavetasks.components(from_file(path, changes))
        k = np.hypot(waves.kx, waves.ky)
        np.testing.assert_allclose(waves.omega**2, 9.81 * k * np.tanh(k * depth), rtol=1e-9)
    with pytest.raises(InputError, match="below the bed at -25 m"):
        simulate(from_file(path, {"points": [(0, 0, -30)], "fields": ["velocity"]}))
    before = load_ensemble(from_file(path)).fingerprint
    write(formats.cdip().assign(metaWaterDepth=26.0), path)
    assert load_ensemble(from_file(path)).fingerprint != before


def _over_time(*factors):
    one = formats.wavespectra_netcdf()
    hours = np.arange(len(factors))[::-1] * np.timedelta64(1, "h")
    return xr.concat([one * each for each in factors], "time").assign_coords(
        time=one.time.values + hours
    )


def test_records_are_in_time_order_each_with_its_fault(tmp_path):
    path = write(_over_time(4, np.nan, 0, 1), tmp_path / "a.nc")
    file = read_spectra(SpectrumFile(kind="file", path=path), directions=True)
    faults = [str(file.fault(index)) for index in range(4)]
    assert [each[:15] for each in faults] == ["None", "holds no energy", "has a missing v", "None"]
    for record in ("latest", 3, "2020-01-02T06:00"):
        assert sea_of(from_file(path, record=record))[0] == pytest.approx(4, rel=0.003)


TABLE = "f (Hz),density (m2/Hz)\n0.1,1\n"


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (formats.ww3_netcdf(), {"site": "Hill"}, "on land.*nearest with waves is site 1"),
        (formats.era5(), {"latitude": 50, "longitude": -9}, "on land.*longitude 350"),
        (formats.ww3_netcdf(), {"site": 3}, "from 0 to 2, or by name: 46042, Outer"),
        (formats.ww3_netcdf(), {"latitude": 3}, "both latitude and longitude"),
        (formats.ww3_netcdf().assign(station_name=("station", list("123"))), {"site": 1}, "may be"),
        (formats.cdip().assign(waveFlagPrimary=("waveTime", [4])), {}, "flagged bad"),
        (formats.cdip().map(lambda each: each * 0 - 999.99), {}, "has a missing value"),
        (_over_time(1, 1e4), {}, "Hs of 200 m.*Try record 1"),
        (_over_time(1, 2).assign_coords(time=formats.TIME.repeat(2)), {}, "shares its time"),
        (_over_time(1).expand_dims(part=2), {}, "2 entries along 'part'"),
        (_over_time(1).efth.assign_attrs(units="J/m2").to_dataset(), {}, "not a unit of variance"),
        (xr.Dataset({"hs": ("time", [1.0])}), {}, r"holds no spectra .*\(it has hs\)"),
        (formats.swan_2d()[:-900], {}, "line .*(cut short|values where)"),
        (formats.swan_2d().split("FACTOR")[0] + "NODATA\n", {}, "on land"),
        (formats.swan_2d().replace("VaDens", "AcDens"), {}, "ACDENS, not variance"),
        (formats.ww3_text()[:-900], {}, "cut short"),
        (formats.triaxys()[:-2000], {}, "TRIAXYS report, but is damaged"),
        ("\n".join(formats.datawell().split("\n")[:26]), {}, "header says Hs 2.00"),
        ('{"data": {"waves": []}}', {}, "includeFrequencyData"),
        (formats.matrix(), {"record": "2020-01-01T00:00"}, "has no times"),
        (formats.matrix(), {"latitude": 1, "longitude": 2}, "no latitudes"),
        (formats.table_of_pairs().rsplit("\n", 2)[0], {}, "lacks some directions"),
        (TABLE + "0.2,999\n", {}, "line 3: the density 999 is a missing-value code"),
        (TABLE + "0.2,-1\n", {}, "line 3: the density -1 is negative"),
        (TABLE + "0.1,2\n", {}, "line 3: this frequency occurs twice"),
        (TABLE, {}, "two or more frequencies"),
        ("period,density\n5,1\n10,2\n", {}, "the density has no unit"),
        ("f,heading,S\n0.1,10,1\n0.2,20,1\n", {}, "no one convention"),
        ("f,dir,S\n0.1,1,1\n0.2,2,1\n", {}, "may be radians"),
        ("name,x,y\na,1,2\nb,2,3\n", {}, "not a spectrum in any known format"),
        ("t,a,b\n0,1,2\n1,2,3\n", {}, "Add the key channel, with one of: a, b"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        load_ensemble(from_file(write(content, tmp_path / "a"), **keys))


def _as_dataset(directions, spectra):
    return xr.DataArray(spectra, {"freq": FREQ, "dir": directions}, name="efth")


def test_bins_of_direction_in_any_width_order_or_sector():
    rng = np.random.default_rng(0)
    uneven = np.concatenate([np.arange(-30, 150, 5.0), np.arange(150, 330, 7.5)])
    for directions in (np.arange(0, 361, 2.0), np.arange(0, 360, 10.0), uneven, FROM - 360):
        directions = rng.permutation(directions)
        spectra = _as_dataset(directions, per_degree(directions=directions))
        assert sea_of(from_file(spectra))[:2] == pytest.approx((2, 60), rel=0.003)
    sector = _as_dataset(np.arange(-20, 41, 10.0), np.outer(DENSITY, np.ones(7) / 70))
    assert sea_of(from_file(sector))[:2] == pytest.approx((2, 10), rel=0.003)


def test_three_lobes_are_drawn_as_the_file_has_them_and_validate(tmp_path):
    shares = np.zeros(24)
    shares[[0, 7, 15]] = 0.5, 0.3, 0.2
    spectra = _as_dataset(FROM, np.outer(DENSITY, shares / 15)).to_dataset().assign(dpt=40.0)
    content = from_file(spectra, {"members": 24, "step": 0.5})
    waves = wavetasks.components(content)
    drawn = (270 - np.degrees(np.arctan2(waves.ky, waves.kx))) % 360
    counts = np.histogram(drawn, np.arange(0, 361, 15))[0]
    assert counts / counts.sum() == pytest.approx(shares, abs=0.02)
    write_store(content, tmp_path / "s")
    assert wavestore.open(tmp_path / "s").elevation.equals(simulate(content).elevation)
    assert open_store(tmp_path / "s").ensemble.cases[0].water.depth == 40


def test_a_dataset_is_the_same_sea_as_its_file_and_is_left_alone(tmp_path):
    import wavespectra

    path = write(formats.ww3_netcdf(), tmp_path / "a.nc")
    dataset, raw = wavespectra.read_ww3(str(path)), formats.ww3_netcdf()
    wanted = wavetasks.components(from_file(path))
    for spectrum in (dataset, raw, {"kind": "file", "dataset": dataset, "site": 0}):
        content = recipe(systems=[{"spectrum": spectrum}], depth=None, amplitudes="fixed", step=0.2)
        xr.testing.assert_allclose(wavetasks.components(wavetasks.Recipe(**content)), wanted)
    assert raw.identical(formats.ww3_netcdf())


def test_negative_lobes_of_a_fourier_series_give_way_to_its_moments():
    angle = np.radians(FROM - 60)
    series = (0.5 + R1 * np.cos(angle) + R2 * np.cos(2 * angle)) / 180
    content = from_file(_as_dataset(FROM, np.outer(DENSITY, series)))
    assert series.min() < 0
    assert sea_of(content) == pytest.approx((2, 60, R1, R2), rel=0.015)
    assert mean_from_direction(wavetasks.components(content)) == pytest.approx(60, abs=3)


def test_a_series_built_from_unscaled_moments_is_refused():
    series = (0.5 + 80 * np.cos(np.radians(FROM - 60))) / 180
    with pytest.raises(InputError, match="lacks directions for 100%"):
        load_ensemble(from_file(_as_dataset(FROM, np.outer(DENSITY, series))))


def test_a_lone_direction_of_zero_is_no_direction():
    content = from_file(_as_dataset([0], DENSITY[:, None]))
    assert sea_of(content)[:2] == pytest.approx((2, 270), rel=0.003)
    assert "no directions" in " ".join(warnings_of(load_ensemble(content)))


def test_reading_leaves_logging_as_it_was(tmp_path):
    path = write(formats.triaxys(), tmp_path / "a")
    code = f"import wavetasks, logging; wavetasks.components({from_file(str(path))!r});"
    code += "print(logging.getLogger().level)"
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert shown.stdout.split() == [str(logging.WARNING)], shown.stderr


def test_a_record_with_tide_and_gaps_serves_as_a_spectrum(tmp_path):
    rng, time = np.random.default_rng(0), np.arange(2**14) / 2
    freq = np.arange(1, 2**13) / 2**13
    turned = np.sqrt(2 * buoy_density(freq=freq) / 2**13) * np.exp(
        2j * np.pi * rng.random(len(freq))
    )
    sea = np.fft.irfft(np.append(0, turned), 2**14) * 2**13
    values = 100 * (sea + 5 + 0.5 * np.sin(2 * np.pi * time / 44_700))
    values[3000:3200] = -9999
    path = write(text("time other eta", *np.column_stack([time, 0 * time, values])), tmp_path / "a")
    ensemble = load_ensemble(from_file(path, channel="eta", unit="cm"))
    assert ensemble.cases[0].sea.hs == pytest.approx(
        4 * np.delete(sea, range(3000, 3200)).std(), rel=0.01
    )
    assert 1 / ensemble.cases[0].sea.peak == pytest.approx(10, rel=0.06)
    assert re.search("200 missing samples.*tide or drift", " ".join(warnings_of(ensemble)))


def ww3_text_height(path):
    """Hs of the first spectrum in a WAVEWATCH III text file, by a plain sum over its bins."""
    header, body = path.read_text().split("\n", 1)
    n_freq, n_dir = map(int, header.split("'")[2].split()[:2])
    axes, _, first_station = body.split("'")[:3]
    freq = np.array(axes.split()[:n_freq], float)
    per_radian = np.array(first_station.split("\n", 1)[1].split()[: n_freq * n_dir], float)
    density = per_radian.reshape(n_dir, n_freq).sum(axis=0) * 2 * np.pi / n_dir
    return 4 * np.sqrt(density @ np.gradient(freq))


def expected_height(folder, row):
    """The listed Hs, which is that of wavespectra, except where wavespectra is wrong.

    It takes the gap between the first two directions as the width of every bin. WAVEWATCH III
    rounds its directions to 0.01 rad, so in this file 36 bins of 10° count as 9.74° each.
    """
    if row["file"] == "spectra/ww3/ww3station.spec":
        return ww3_text_height(folder / row["file"])
    return float(row["hs_m"])


def test_real_files_give_their_expected_height_and_direction(real_data):
    with (real_data / "expected-spectra.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 17
    for row in rows:
        content = from_file(real_data / row["file"], record=row["first_valid_time"] or 0)
        waves = wavetasks.components(content)
        hs = 4 * float(np.sqrt((waves.amplitude**2).sum() / 2))
        assert hs == pytest.approx(expected_height(real_data, row), rel=0.01), row
        # Of the sea, because one member of a wide sea scatters by 2°.
        if expected := row["mean_from_direction_deg"]:
            assert sea_of(content)[1] == pytest.approx(float(expected), abs=3), row


def test_real_swan_files_in_one_and_two_dimensions_agree(real_data):
    for site in range(4):
        one, two = (from_file(real_data / f"spectra/swan/P1.SP{n}", site=site) for n in (1, 2))
        assert sea_of(one)[:3] == pytest.approx(sea_of(two)[:3], rel=0.005)


@pytest.mark.parametrize("name", ["41010.spec", "46097_stdmet_not_a_spectrum.txt"])
def test_real_files_of_the_wrong_kind(real_data, name):
    with pytest.raises(InputError, match="not those of a spectrum"):
        load_ensemble(from_file(real_data / "spectra/ndbc" / name))
