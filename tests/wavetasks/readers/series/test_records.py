"""Time series: their clocks, units and gaps."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import xarray as xr

from tests.saving import damaged_at_random, save_at_random
from wavetasks import InputError
from wavetasks.readers.series.records import read_records

START = datetime(2021, 2, 1, 23, 59, 50)  # the date changes, and day and month could be swapped


@pytest.fixture
def records(tmp_path):
    def read(text, **options):
        (tmp_path / "r.csv").write_text(text)
        return read_records(tmp_path / "r.csv", **options)

    return read


def test_any_way_of_saving_gives_the_same_record(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(200):
        step, values = rng.choice([0.05, 0.25, 0.78125, 2]), rng.normal(size=(40, 2))
        time = np.arange(40) * step
        clocks = {
            ("time", "s"): time + 1e3,
            ("t", "ms"): time * 1e3,
            ("timestamp", ""): [(START + timedelta(seconds=t)).isoformat() + "Z" for t in time],
        }
        clock = list(clocks)[rng.integers(3)]
        coded = values[:, 0] * 100
        coded[7], values[7, 0] = rng.choice([-999.99, -9999, 9999, np.nan, 9.96921e36]), np.nan
        columns = {clock: clocks[clock], ("a", "cm"): coded, ("b", "m"): values[:, 1].copy()}
        columns = {key: np.delete(each, [20, 21]).tolist() for key, each in columns.items()}
        values[20:22] = np.nan
        how = save_at_random(tmp_path / "r", columns, rng)
        found = read_records(tmp_path / "r")
        assert (found.step, found.units) == (step, ["m", "m"]), how
        both = found.values[:, [found.channel("a"), found.channel("b")]]
        np.testing.assert_allclose(both, values, rtol=1e-14, err_msg=str(how))


def test_a_damaged_record_gives_values_or_a_message(tmp_path):
    rng, path, refused = np.random.default_rng(1), tmp_path / "r", 0
    stamps = [(START + timedelta(seconds=t)).isoformat() for t in range(8)]
    for turn in range(400):
        clock = {("time", ""): stamps if turn % 2 else np.arange(8.0)}
        save_at_random(path, {**clock, ("a", "m"): rng.normal(size=8)}, rng)
        path.write_bytes(damaged_at_random(path.read_bytes(), rng))
        try:
            assert not np.isinf(read_records(path).values).any()
        except InputError:
            refused += 1
    assert 50 < refused < 400


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time,eta", "%Y-%m-%d %H:%M:%S.%f,{}"),
        ("time;eta", "%d.%m.%Y %H:%M:%S,%f;{}"),
        ("time,eta", "%m/%d/%Y %I:%M:%S.%f %p,{}"),
        ("time,eta", "%d/%m/%y %H:%M:%S.%f,{}"),
        ("time,eta", "%d-%b-%Y %H:%M:%S.%f,{}"),
        ("time,eta", "%Y-%m-%dT%H:%M:%S.%f+01:00,{}"),
        ("date,time,eta", "%Y/%m/%d,%H:%M:%S.%f,{}"),
        ("date time eta", "%Y-%m-%d %H:%M:%S.%f {}"),
        ("time,eta", "%d %B %Y %H:%M:%S.%f,{}"),
        ("time,eta", "%H:%M:%S.%f,{}"),
    ],
)
def test_timestamps_across_midnight(records, header, form):
    rows = [(START + timedelta(seconds=i / 2)).strftime(form).format(i % 7) for i in range(40)]
    found = records("\n".join([header, *rows]))
    assert (found.names, found.step) == (["eta"], 0.5)
    assert found.values[:, 0].tolist() == [i % 7 for i in range(40)]


def test_rounded_times_give_the_true_step_and_keep_their_gap(records):
    kept = [*range(300), *range(1300, 2000)]
    found = records("t,a\n" + "".join(f"{i / 1.28:.1f},{i % 5}\n" for i in kept))
    assert found.step == 1 / 1.28
    assert np.flatnonzero(~np.isnan(found.values)).tolist() == kept


def test_a_bare_column_takes_rate_and_unit_and_keeps_empty_lines_as_gaps(records):
    found = records("1.5\n-2\n\n4\nNaN\n3\n", rate=20, unit="cm")
    assert (found.step, found.units) == (0.05, ["m"])
    np.testing.assert_allclose(found.values[:, 0], [0.015, -0.02, np.nan, 0.04, np.nan, 0.03])


def test_row_counters_and_remarks_are_no_channels(records):
    found = records(",time,a,remark\n0,0.0,1,run 2\n1,0.5,#DIV/0!,\n2,1.0,2,ok\n")
    assert (found.names, found.step) == (["a"], 0.5)


def test_nines_within_the_signal_are_values(records):
    values = [*range(-1200, 1200, 7), 999, 99, -999, -9999]
    found = records("a (mm)\n" + "\n".join(map(str, values)), rate=1)
    assert np.flatnonzero(np.isnan(found.values)).tolist() == [len(values) - 1]


def test_a_netcdf_record_with_a_rate_and_unmasked_codes(tmp_path):
    z = np.sin(np.arange(100.0)).astype("f4")
    z[40:45] = -999.99
    series = {"xyzZ": ("xyzCount", z, {"units": "meter"}), "xyzSampleRate": np.float32(1.28)}
    xr.Dataset({**series, "waveHs": ("waveTime", [1.0])}).to_netcdf(tmp_path / "a.nc")
    found = read_records(tmp_path / "a.nc")
    assert (found.names, found.units, found.step) == (["xyzZ"], ["m"], 1 / 1.28)
    assert np.flatnonzero(np.isnan(found.values)).tolist() == list(range(40, 45))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        pytest.param("a,b\n1,2\n-1,3\n2,1\n", {}, "no column of times", id="no times"),
        pytest.param(
            "t,a\n0,1\n1,2\n1,3\n2,1\n", {}, "line 4: this time occurs twice", id="repeated time"
        ),
        pytest.param(
            "t,a\n0,1\n1,2\n2,3\n3.5,1\n4,2\n5,1\n", {}, "not evenly spaced", id="uneven steps"
        ),
        pytest.param(
            "t,a\n0,1\n1,2\n2,3\n1e9,1\n", {}, "line 5: the time leaps", id="leap in time"
        ),
        pytest.param("t,a\n0,1\n1,2\n", {"rate": 4}, "give 1 Hz, not 4 Hz", id="contradicted rate"),
        pytest.param(
            "t,a (m)\n0,1\n1,2\n", {"unit": "cm"}, "in m, not in cm", id="contradicted unit"
        ),
        pytest.param("t,a\n0,1\n1,2\n", {"unit": "fathom"}, "unknown", id="unknown unit"),
        pytest.param("t,a,a\n0,1,2\n1,2,3\n", {}, "2 columns are called 'a'", id="repeated name"),
        pytest.param(
            "t,a\n2020-01-01T00:00:00,1\n2020-13-01T00:00:01,2\n",
            {},
            "line 3: .* is no time",
            id="month 13",
        ),
        pytest.param(
            "t,a\n45353.5,1\n45353.50001,2\n",
            {},
            "does not look like seconds",
            id="spreadsheet days",
        ),
        pytest.param(
            "t,a\n1700000000000,1\n1700000000250,2\n",
            {},
            "does not look like seconds",
            id="milliseconds",
        ),
        pytest.param("t,a\n10:00,1\n10:01,2\n", {}, "hours or minutes", id="ambiguous clock"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause(records, text, options, message):
    with pytest.raises(InputError, match=message):
        records(text, **options)
