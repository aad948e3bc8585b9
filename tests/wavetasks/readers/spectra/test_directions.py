"""The directions of a measured spectrum."""

import numpy as np
import pytest
import xarray as xr

import wavestore
import wavetasks
from tests.spectrum_formats import DENSITY, FREQ, FROM, R1, R2, per_degree
from tests.support import mean_from_direction, simulate, write_store
from tests.wavetasks.readers.spectra.seas import from_file, sea_of
from wavestore.store import open_store
from wavetasks import InputError
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble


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
