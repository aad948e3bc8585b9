"""NDBC text files: small ones written here, and real ones where they are at hand."""

import numpy as np
import pytest

import wavetasks
from tests.support import (
    BUOY_FREQ,
    buoy_density,
    file_recipe,
    mean_from_direction,
    saved,
    write_buoy,
)
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble


def waves_of(path, **changes):
    return wavetasks.components(file_recipe(path, amplitudes="fixed", duration=3600, **changes))


def hs_of(waves):
    return 4 * float(np.sqrt((waves.amplitude**2).sum() / 2))


@pytest.mark.parametrize("suffix", [".txt", ".txt.gz"])
def test_height_direction_and_spread_come_from_the_five_files(tmp_path, suffix):
    waves = waves_of(write_buoy(tmp_path, suffix=suffix))
    unit = (waves.kx + 1j * waves.ky) / np.hypot(waves.kx, waves.ky)
    assert hs_of(waves) == pytest.approx(2, rel=0.006)
    assert mean_from_direction(waves) == pytest.approx(60, abs=2)
    assert abs(unit.mean()) == pytest.approx(0.8, abs=0.01)
    assert abs((unit**2).mean()) == pytest.approx(0.5, abs=0.01)


def test_the_recipes_directions_replace_the_files(tmp_path):
    path = write_buoy(tmp_path)
    assert mean_from_direction(waves_of(path, from_direction=200)) == pytest.approx(200)
    narrow = waves_of(path, spreading={"kind": "wrapped-normal", "sigma": 1})
    assert np.abs(270 - np.degrees(np.arctan2(narrow.ky, narrow.kx) % (2 * np.pi)) - 60).max() < 5


@pytest.mark.parametrize(
    ("record", "hs"), [(0, 1), (1, 2), (-1, 3), ("latest", 3), ("2020-01-02T02:40+01:00", 2)]
)
def test_records_are_chosen_in_time_order(tmp_path, record, hs):
    path = write_buoy(tmp_path, [buoy_density(each) for each in (1, 2, 3)])
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *reversed(rows)]))
    assert hs_of(waves_of(path, record=record)) == pytest.approx(hs, rel=0.006)


def test_realtime_files_give_the_same_sea_as_historical_ones(tmp_path):
    columns = {
        "data_spec": ("Sep_Freq  < spec", buoy_density()),
        "swdir": ("alpha1", 60),
        "swdir2": ("alpha2", 60),
        "swr1": ("r1", 0.8),
        "swr2": ("r2", 0.5),
    }
    for suffix, (name, values) in columns.items():
        pairs = " ".join(f"{v:.6g} ({f})" for v, f in np.broadcast(values, BUOY_FREQ))
        lead = "9.999 " if suffix == "data_spec" else ""
        text = f"#YY  MM DD hh mm {name}_1 (freq_1) ...\n2020 01 02 00 40 {lead}{pairs}\n"
        (tmp_path / f"00000.{suffix}").write_text(text)
    assert waves_of(tmp_path / "00000.data_spec").equals(waves_of(write_buoy(tmp_path)))


def test_two_digit_years_without_minutes(tmp_path):
    (tmp_path / "old.txt").write_text("YY MM DD hh .10 .11 .12\n96 01 02 03 1 2 1\n")
    assert (
        load_ensemble(file_recipe(tmp_path / "old.txt")).inputs.spectra[0].time
        == "1996-01-02T03:00:00"
    )


def test_a_path_is_relative_to_its_recipe_and_the_hash_follows_the_numbers(tmp_path):
    write_buoy(tmp_path)
    path = saved(file_recipe("00000w2020.txt"), tmp_path)
    before = load_ensemble(path).fingerprint
    write_buoy(tmp_path, [buoy_density(), buoy_density(3)])
    assert load_ensemble(path).fingerprint == before
    write_buoy(tmp_path, [buoy_density(3)])
    assert load_ensemble(path).fingerprint != before


def _edit(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        pytest.param(lambda path: path.unlink(), "cannot be read", id="absent"),
        pytest.param(lambda path: path.write_text(""), "empty|not an NDBC", id="empty"),
        pytest.param(
            lambda path: path.write_bytes(b"\x1f\x8b\x08 cut"),
            "gzip file is damaged",
            id="damaged gzip",
        ),
        pytest.param(
            lambda path: path.write_text(path.read_text()[:-40]),
            r"line 3: \d+ values for 75",
            id="cut short",
        ),
        pytest.param(
            lambda path: (path.parent / "00000j2020.txt").unlink(),
            "Put 00000j2020.txt beside it",
            id="companion absent",
        ),
        pytest.param(
            lambda path: path.write_text("#YY MM DD hh mm WDIR WSPD\n"),
            "not those of a spectrum",
            id="weather file",
        ),
        pytest.param(_edit("2020 01 02 00", "2020 13 02 00"), "line 2: not a date", id="month 13"),
        pytest.param(
            _edit("2020 01 02 01", "2020 01 02 00"),
            "a second, different record",
            id="repeated time",
        ),
        pytest.param(
            lambda path: write_buoy(path.parent, [BUOY_FREQ * 0 + 999, buoy_density()]),
            "record 1",
            id="missing-value codes",
        ),
        pytest.param(
            lambda path: write_buoy(path.parent, [-buoy_density()]),
            "negative value",
            id="negative density",
        ),
        pytest.param(
            lambda path: write_buoy(path.parent, directions=(999,) * 4),
            "lacks directions",
            id="missing directions",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, spoil, message):
    path = write_buoy(tmp_path, [buoy_density(1), buoy_density(2)])
    spoil(path)
    with pytest.raises(InputError, match=message):
        load_ensemble(file_recipe(path))


@pytest.mark.parametrize(
    ("name", "hs", "direction"),
    [
        ("41010w2019part.txt.gz", 1.9023, 27.3),
        ("41010.data_spec", 0.8176, 94.9),
        ("44004w2000.txt", 1.2893, 270),
        ("46042w1996.txt.gz", 3.732, 270),
    ],
)
def test_real_buoys_match_wavespectra(real_data, name, hs, direction):
    waves = waves_of(real_data / "spectra/ndbc" / name)
    assert hs_of(waves) == pytest.approx(hs, rel=0.01)
    assert mean_from_direction(waves) == pytest.approx(direction, abs=3)
