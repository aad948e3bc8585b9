"""Telling what a file or a Dataset holds, and refusing what is no spectrum."""

import pytest
import xarray as xr

import wavetasks
from tests import spectrum_formats as formats
from tests.spectrum_formats import write
from tests.support import recipe
from tests.wavetasks.readers.spectra.seas import from_file, over_time
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble

TABLE = "f (Hz),density (m2/Hz)\n0.1,1\n"


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        pytest.param(
            formats.ww3_netcdf(),
            {"site": "Hill"},
            "on land.*nearest with waves is site 1",
            id="named site on land",
        ),
        pytest.param(
            formats.era5(),
            {"latitude": 50, "longitude": -9},
            "on land.*longitude 350",
            id="position on land",
        ),
        pytest.param(
            formats.ww3_netcdf(),
            {"site": 3},
            "from 0 to 2, or by name: 46042, Outer",
            id="site out of range",
        ),
        pytest.param(
            formats.ww3_netcdf(),
            {"latitude": 3},
            "both latitude and longitude",
            id="latitude alone",
        ),
        pytest.param(
            formats.ww3_netcdf().assign(station_name=("station", list("123"))),
            {"site": 1},
            "may be",
            id="index or name",
        ),
        pytest.param(
            formats.cdip().assign(waveFlagPrimary=("waveTime", [4])),
            {},
            "flagged bad",
            id="flagged bad",
        ),
        pytest.param(
            formats.cdip().map(lambda each: each * 0 - 999.99),
            {},
            "has a missing value",
            id="fill values",
        ),
        pytest.param(over_time(1, 1e4), {}, "Hs of 200 m.*Try record 1", id="absurd height"),
        pytest.param(
            over_time(1, 2).assign_coords(time=formats.TIME.repeat(2)),
            {},
            "shares its time",
            id="repeated time",
        ),
        pytest.param(
            over_time(1).expand_dims(part=2), {}, "2 entries along 'part'", id="extra dimension"
        ),
        pytest.param(
            over_time(1).efth.assign_attrs(units="J/m2").to_dataset(),
            {},
            "not a unit of density",
            id="energy units",
        ),
        pytest.param(
            xr.Dataset({"hs": ("time", [1.0])}),
            {},
            r"holds no spectra .*\(it has hs\)",
            id="no spectra",
        ),
        pytest.param(
            formats.swan_2d()[:-900], {}, "line .*(ends here|values where)", id="SWAN cut short"
        ),
        pytest.param(
            formats.swan_2d().split("FACTOR")[0] + "NODATA\n", {}, "on land", id="SWAN without data"
        ),
        pytest.param(
            formats.swan_2d().replace("VaDens", "AcDens"),
            {},
            "ACDENS, not variance",
            id="SWAN action density",
        ),
        pytest.param(formats.ww3_text()[:-900], {}, "ends here", id="WW3 cut short"),
        pytest.param(
            formats.triaxys()[:-2000],
            {},
            "TRIAXYS report, but not.*file is whole",
            id="TRIAXYS cut short",
        ),
        pytest.param(
            "\n".join(formats.datawell().split("\n")[:26]),
            {},
            "header says Hs 2.00",
            id="Datawell cut short",
        ),
        pytest.param(
            '{"data": {"waves": []}}', {}, "includeFrequencyData", id="Spotter without spectra"
        ),
        pytest.param(
            formats.matrix(),
            {"record": "2020-01-01T00:00"},
            "has no times",
            id="record without times",
        ),
        pytest.param(
            formats.matrix(),
            {"latitude": 1, "longitude": 2},
            "no latitudes",
            id="position without latitudes",
        ),
        pytest.param(
            formats.table_of_pairs().rsplit("\n", 2)[0],
            {},
            "lacks some directions",
            id="pairs incomplete",
        ),
        pytest.param(
            TABLE + "0.2,999\n",
            {},
            "line 3: the density 999 is a missing-value code",
            id="missing-value code",
        ),
        pytest.param(
            TABLE + "0.2,-1\n", {}, "line 3: the density -1 is negative", id="negative density"
        ),
        pytest.param(
            TABLE + "0.1,2\n", {}, "line 3: this frequency occurs twice", id="repeated frequency"
        ),
        pytest.param(TABLE, {}, "two or more frequencies", id="one frequency"),
        pytest.param(
            "period,density\n5,1\n10,2\n", {}, "the density has no unit", id="period without unit"
        ),
        pytest.param(
            "f,heading,S\n0.1,10,1\n0.2,20,1\n", {}, "no one convention", id="heading column"
        ),
        pytest.param(
            "f,dir,S\n0.1,1,1\n0.2,2,1\n", {}, "may be radians", id="directions in radians"
        ),
        pytest.param(
            "name,x,y\na,1,2\nb,2,3\n",
            {},
            "not a spectrum in any known format",
            id="table of points",
        ),
        pytest.param(
            "t,a,b\n0,1,2\n1,2,3\n",
            {},
            "Add the key channel, with one of: a, b",
            id="series without channel",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        load_ensemble(from_file(write(content, tmp_path / "a"), **keys))


def test_a_dataset_is_the_same_sea_as_its_file_and_is_left_alone(tmp_path):
    import wavespectra

    path = write(formats.ww3_netcdf(), tmp_path / "a.nc")
    dataset, raw = wavespectra.read_ww3(str(path)), formats.ww3_netcdf()
    wanted = wavetasks.components(from_file(path))
    for spectrum in (dataset, raw, {"kind": "file", "dataset": dataset, "site": 0}):
        content = recipe(systems=[{"spectrum": spectrum}], depth=None, amplitudes="fixed", step=0.2)
        xr.testing.assert_allclose(wavetasks.components(wavetasks.Recipe(**content)), wanted)
    assert raw.identical(formats.ww3_netcdf())
