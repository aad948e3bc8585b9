"""Records of loggers, of netCDF and MATLAB files, and of our own exports."""

import re

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

from tests.saving import read_with_warnings
from tests.support import recipe, write_store
from wavestore import export
from wavetasks import InputError
from wavetasks.readers.readings import collect_readings
from wavetasks.readers.series.records import read_records

COUNT = np.arange(40)
TIME = COUNT / 4
ETA = np.sin(COUNT).round(3)
STAMP = "2024-05-01 10:00:{t:05.2f}"


def text_of(header, row, kept=COUNT):
    cells = ({"i": i, "t": i / 4, "s": i // 4, "ms": i % 4 * 250, "millis": i * 250} for i in kept)
    rows = [
        row.format(**c, m=ETA[c["i"]], cm=round(ETA[c["i"]] * 100, 1), mm=round(ETA[c["i"]] * 1000))
        for c in cells
    ]
    return "\n".join([header, *rows]) + "\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "r"
        if isinstance(content, str):
            path.write_text(content)
        elif isinstance(content, dict):
            savemat(path, content, appendmat=False, do_compression=True)
        else:
            content.to_netcdf(path)
        return read_with_warnings(read_records, path, **options)

    return read_content


def assert_is_eta(found, names=("eta",)):
    assert (found.names, found.step) == (list(names), 0.25)
    np.testing.assert_allclose(found.values[:, -1], ETA, rtol=1e-14)


@pytest.mark.parametrize(
    ("header", "row", "rate"),
    [
        ("scan,eta (m)", "{i},{m}", 4),
        ("Sample No,eta (m)", "{i}.0,{m}", 4),
        ("Bild,eta (m)", "{i},{m}", 4),
        ("frame,time (s),eta (m)", "{i},{t},{m}", None),
        ("time,eta\uff08cm\uff09", "{t},{cm}", None),
        ("millis,eta (m)", "{millis},{m}", None),
        ("timestamp,eta (m)", "2024-05-01 10:00:{s:02},{m}", 4),
        ("time,date,eta (m)", "10:00:{t:05.2f},2024-05-01,{m}", None),
        ("# year,month,day,hour,min,sec,msec, eta(m)", "2024,5,1,10,0,{s},{ms},{m}", None),
        ("YY MM DD hh mm ss eta", "24 5 1 10 0 {t} {m}", None),
        (
            '"TOA5","site","CR1000"\n"TIMESTAMP","RECORD","eta"\n"TS","RN","cm"\n"","","Smp"',
            f'"{STAMP}",{{i}},{{cm}}',
            None,
        ),
        ("time,eta\ns,cm\nclock,wire", "{t},{cm}", None),
        ("s,cm\ntime,eta", "{t},{cm}", None),
        ("% time (s), eta (cm)\n% second run", "{t} {cm}", None),
        ("# time eta\n# s cm\n# second run", "{t} {cm}", None),
    ],
)
def test_clocks_and_headers_of_loggers(read, header, row, rate):
    found, warnings = read(text_of(header, row), rate=rate)
    assert_is_eta(found)
    assert not warnings


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("Zeit,eta (m)", "{t},{m}", "'Zeit' is taken to be the time in seconds"),
        ("time,eta (m),quality", "{t},{m},good", "not used: quality"),
        ("Elevations in cm\ntime,eta", "{t},{m}", "title mentions cm"),
    ],
)
def test_what_a_table_does_not_say_is_reported(read, header, row, warning):
    found, warnings = read(text_of(header, row))
    assert_is_eta(found)
    assert warning in warnings


@pytest.mark.parametrize(
    ("header", "row", "rate", "message"),
    [
        ("scan,eta", "{i},{m}", None, "give the rate"),
        ("time,eta", "{s},{m}", None, "too coarse, give the rate"),
        ("time,eta", "{s},{m}", 5, "do not fit 5 Hz"),
        ("time,eta", "{s},{m}", 3.5, "do not fit 3.5 Hz"),
        ("frequency,S", "{t},{m}", None, "over frequency"),
        ("year,month,day,hour,min,sec,eta", "2024,2,30,1,1,{t},{m}", None, "2024-2-30 is no date"),
    ],
)
def test_a_doubtful_clock_is_refused(read, header, row, rate, message):
    with pytest.raises(InputError, match=message):
        read(text_of(header, row), rate=rate)


def test_a_coarse_clock_keeps_its_gaps(read):
    kept = [*range(2, 12), *range(20, 39)]
    found, _ = read(text_of("time,eta", "{s},{m}", kept), rate=4)
    assert (np.flatnonzero(np.isfinite(found.values)) + 2).tolist() == kept


def test_gauges_one_under_another(read):
    found, _ = read(text_of("time,gauge,eta", "{t},north,0\n{t},south,{m}"))
    assert_is_eta(found, ["eta north", "eta south"])


def test_the_sd_card_of_a_spotter(read):
    header = "millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)"
    text = text_of(header, "{millis},170000000{t},0,0,{mm},").replace(",\n", ",I\n", 2)
    found, warnings = read(text + "10000,1700000010.0,-8")
    assert_is_eta(found, ["outx", "outy", "outz"])
    assert re.search("last line.*\n.*2 as I", warnings)


def test_the_reading_describes_a_record(tmp_path):
    (tmp_path / "r").write_text(text_of("t (s),eta (cm),u m/s", "{t},{cm},{m}"))
    with collect_readings() as readings:
        read_records(tmp_path / "r")
    reading = readings[tmp_path / "r"]
    assert reading.used == {"t (s)": "time, in s", "eta": "channel, in cm", "u": "channel, in m/s"}
    assert reading.facts == {"channels": "2", "rate": "4 Hz", "duration": "10 s", "samples": "40"}


@pytest.mark.parametrize(
    "clock",
    [
        {"elapsed_time": ("n", TIME * 1000, {"units": "ms"})},
        {"tt": ("n", TIME, {"units": "seconds since the start", "axis": "T"})},
        {"n": ("n", TIME, {"units": "s"})},
        {"time": ("n", TIME, {"units": "seconds since 2000-01-01", "calendar": "noleap"})},
        {"time": ("n", [STAMP.format(t=t) for t in TIME])},
        {"time": ("n", COUNT), "fs": 4},
        {"dt": ((), 250, {"units": "ms"})},
    ],
)
def test_clocks_of_netcdf(read, clock):
    found, warnings = read(xr.Dataset({"eta": ("n", ETA, {"units": "m"}), **clock}))
    assert_is_eta(found)
    assert not warnings


@pytest.mark.parametrize("dims", [("time", "gauge"), ("gauge", "time")])
def test_netcdf_of_several_gauges(read, dims):
    eta = xr.DataArray([0 * ETA, ETA * 100], dims=("gauge", "time"), attrs={"units": "cm"})
    data = xr.Dataset({"eta": eta.transpose(*dims)}, {"gauge": [1, 2]}, {"sampling_rate": "4 Hz"})
    assert_is_eta(read(data)[0], ["eta gauge=1", "eta gauge=2"])
    assert_is_eta(read(data.assign_coords(gauge_name=("gauge", ["a", "b"])))[0], ["a", "b"])


def test_what_netcdf_holds_besides_is_reported(read):
    flags = {"flag_values": [1, 4], "flag_meanings": "good bad"}
    variables = {
        "eta": ("time", ETA, {"positive": "down"}),
        "qc": ("time", np.where(COUNT < 3, 4, 1), flags),
        "slow": ("other", ETA[:9]),
    }
    found, warnings = read(xr.Dataset(variables, {"time": TIME}, {"fs": 2}))
    assert_is_eta(found)
    for words in ("in seconds", "rate of 2 Hz", "positive down", "3 samples as bad", "slow, qc"):
        assert words in warnings


@pytest.mark.parametrize(
    ("variables", "names", "warning"),
    [
        ({"etaData": np.c_[TIME, ETA]}, ["etaData"], ""),
        ({"t": TIME, "eta": ETA * 100, "units": "cm"}, ["eta"], ""),
        ({"run": {"time_ms": TIME * 1000, "eta_cm": ETA * 100}}, ["run.eta_cm"], ""),
        ({"time": 739_000 + TIME / 86400, "eta": ETA}, ["eta"], ""),
        ({"dt": 0.25, "eta": np.array([-ETA, ETA])}, ["eta_1", "eta_2"], ""),
        ({"fs": 4, "eta": np.c_[-ETA, ETA], "x": [0, 1]}, ["eta_1", "eta_2"], "not used: x"),
        ({"data": np.c_[TIME, ETA]}, ["data"], "first column of 'data'"),
    ],
)
def test_matlab_records(read, variables, names, warning):
    found, warnings = read(variables)
    assert_is_eta(found, names)
    assert warning in warnings if warning else not warnings


def test_a_matlab_spectrum_is_no_record(read):
    with pytest.raises(InputError, match="belongs to a spectrum"):
        read({"f": TIME, "S": ETA**2}, rate=4)


def test_an_npz_record(tmp_path):
    np.savez(tmp_path / "r.npz", t=TIME, eta=ETA)
    assert_is_eta(read_records(tmp_path / "r.npz"))


@pytest.mark.slow
def test_our_own_exports_are_read_back(tmp_path):
    write_store(recipe(points=[(0, 0), (9, 4)], duration=60), tmp_path / "s")
    url = str(tmp_path / "s")
    for name in ("all.nc", "all.csv"):
        export(url, tmp_path / name)
    for name in ("one.mat", "one.Elev", "one.nc", "one.csv"):
        export(url, tmp_path / name, member=1, point="p1")
    right = xr.load_dataset(tmp_path / "all.nc").elevation.values[0, 1, 1]
    for path in [*tmp_path.glob("all.*"), *tmp_path.glob("one.*")]:
        found, warnings = read_with_warnings(read_records, path)
        channel = found.channel("p1 member=1") if path.stem == "all" else 0
        assert (found.step, found.units[channel], warnings) == (0.5, "m", ""), path
        np.testing.assert_array_equal(found.values[:120, channel].astype("f4"), right)


@pytest.mark.parametrize(
    ("file", "channel", "step", "hs"),
    [("0002_FLT.csv", "outz", 0.4, 1.364), ("donelan_run62.mat", "eta_1", 0.25, 0.791)],
)
def test_real_records(real_data, file, channel, step, hs):
    found = read_records(real_data / "more" / file)
    assert found.step == step
    assert round(4 * np.nanstd(found.values[:, found.channel(channel)]), 3) == hs


def test_channels_with_the_names_of_clocks_and_counters_are_kept(read):
    found, _ = read("time,min,hour,i,S\n0,2,3,0,0\n1,1,3,1,0\n2,2,1,2,0\n3,0,2,1,0\n")
    assert found.names == ["min", "hour", "i", "S"]
