"""Choosing a site and a record of a file."""

import numpy as np
import pytest

import wavetasks
from tests import spectrum_formats as formats
from tests.spectrum_formats import write
from tests.support import simulate
from tests.wavetasks.readers.spectra.seas import from_file, over_time, sea_of
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.spectra.detection import read_spectra
from wavetasks.recipe.sea import SpectrumFile


@pytest.mark.parametrize(
    ("keys", "hs", "depth"),
    [
        pytest.param({"site": 0}, 2, 25, id="first index"),
        pytest.param({"site": 1}, 4, 80, id="second index"),
        pytest.param({"site": "outer"}, 4, 80, id="name"),
        pytest.param({"site": 46042}, 2, 25, id="station number"),
        pytest.param({"latitude": 10.4, "longitude": 0.2}, 2, 25, id="position"),
        pytest.param({"latitude": 10.4, "longitude": -358}, 4, 80, id="longitude that wraps"),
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


def test_records_are_in_time_order_each_with_its_fault(tmp_path):
    path = write(over_time(4, np.nan, 0, 1), tmp_path / "a.nc")
    file = read_spectra(SpectrumFile(kind="file", path=path), directions=True)
    faults = [str(file.fault(index)) for index in range(4)]
    assert [each[:15] for each in faults] == ["None", "holds no energy", "has a missing v", "None"]
    for record in ("latest", 3, "2020-01-02T06:00"):
        assert sea_of(from_file(path, record=record))[0] == pytest.approx(4, rel=0.003)
