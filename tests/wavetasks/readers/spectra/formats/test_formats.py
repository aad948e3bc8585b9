"""Every format of spectrum, in files that are written here."""

import gzip
import logging
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import savemat

import wavetasks
from tests import spectrum_formats as formats
from tests.saving import damaged_at_random, save_at_random
from tests.spectrum_formats import DENSITY, FREQ, FROM, R1, R2, WRITERS, per_degree, text, write
from tests.support import buoy_density
from tests.wavetasks.readers.spectra.seas import from_file, sea_of
from wavetasks import InputError
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble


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
        inputs = load_ensemble(from_file(tmp_path / "t")).inputs
        record = inputs.spectra[0]
        assert record.freq == pytest.approx(FREQ, rel=1e-14), how
        assert record.density == pytest.approx(DENSITY, rel=1e-14), how
        assert not inputs.readings[0].assumptions, how


@pytest.mark.parametrize(
    ("content", "note"),
    [
        pytest.param(
            text(*np.column_stack([FREQ, DENSITY])), "no header, and was read as Hz", id="no header"
        ),
        pytest.param(
            text("omega S", *np.column_stack([2 * np.pi * FREQ, DENSITY / 2 / np.pi])),
            "m2s/rad",
            id="omega without units",
        ),
        pytest.param(
            text("freq " + text(FROM), *np.column_stack([FREQ, per_degree()])),
            "m2/Hz/deg",
            id="matrix without units",
        ),
        pytest.param(formats.ww3_text(), "it has 2 sites, and site 0 .'46069'", id="several sites"),
    ],
)
def test_what_is_assumed_is_said(tmp_path, content, note):
    content = from_file(write(content, tmp_path / "t"))
    assert sea_of(content)[0] == pytest.approx(2, rel=0.003)
    with pytest.warns(UserWarning) as caught:
        wavetasks.simulate({**content, "members": 1})
    assert any(re.search(note, str(each.message)) for each in caught)


@pytest.mark.slow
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
