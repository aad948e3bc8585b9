"""`wavetasks analyze`, against closed forms, SciPy and published measurements."""

import csv
import json

import numpy as np
import pytest
from scipy import signal

from tests.support import recipe, simulate
from tests.wavetasks.recipes import gaussian_sea
from waveflows.cli.main import main


@pytest.fixture
def analyzed(tmp_path, capsys):
    def run(source, *options, step=0.5):
        path = source
        if isinstance(source, dict):
            path, values = tmp_path / "r.csv", list(source.values())
            rows = np.column_stack([np.arange(len(values[0])) * step, *values])
            np.savetxt(path, rows, "%.10g", ",", header=",".join(["t", *source]), comments="")
        assert main(["analyze", str(path), "--json", *map(str, options)]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("lead", [0, 90, -90])
def test_moments_of_a_wave_and_its_harmonic(analyzed, lead):
    """With a lead of 90°, it rises fast and falls slowly, as the front of a breaker does."""
    angle, b = 2 * np.pi * np.arange(4000) / 40, 0.2
    wave = np.cos(angle) + b * np.cos(2 * angle + np.radians(lead))
    (found,) = analyzed({"a": 3 + wave}, step=0.25)["channels"]
    variance = (1 + b**2) / 2
    third = 0.75 * b / variance**1.5
    assert np.sign(np.diff(wave).max() + np.diff(wave).min()) == np.sign(lead) or not lead
    assert found["skewness"] == pytest.approx(third * np.cos(np.radians(lead)), abs=1e-6)
    assert found["asymmetry"] == pytest.approx(third * np.sin(np.radians(lead)), abs=1e-6)
    assert found["kurtosis"] == pytest.approx((3 / 8 * (1 + b**4) + 1.5 * b**2) / variance**2)
    assert (found["mean"], found["hs"]) == pytest.approx((3, 4 * variance**0.5))
    assert (found["tp"], found["t_mean"]) == pytest.approx((10, 10), rel=0.01)
    assert (found["h_max"], found["h_third"]) == pytest.approx([np.ptp(wave)] * 2, rel=0.005)
    assert found["strongest_triad"]["freq"] == pytest.approx([0.1, 0.1], abs=0.005)
    assert found["strongest_triad"]["biphase"] == pytest.approx(-lead, abs=1)


def test_spectrum_and_periods_of_a_pierson_moskowitz_sea(analyzed):
    sea = gaussian_sea()
    (found,) = analyzed({"a": sea})["channels"]
    freq, density = (np.array(found["spectrum"][key]) for key in ("freq", "density"))
    _, wanted = signal.welch(sea, 2, nperseg=2 * len(freq) - 2, detrend=False)
    np.testing.assert_allclose(density / density.sum(), wanted / wanted.sum(), atol=1e-9)
    assert density.sum() * freq[1] == pytest.approx(sea.var())
    assert (found["tz"], found["t1"], found["te"]) == pytest.approx(
        (7.104, 7.718, 8.572), rel=0.012
    )
    assert (found["gaps"], found["spikes"]) == (0, 0)


def test_coherence_and_phase_of_a_delayed_noisy_copy(analyzed):
    sea, other = gaussian_sea(2**16), gaussian_sea(2**16, seed=1)
    (pair,) = analyzed({"a": sea, "b": np.roll(sea, 2) + other / 2})["coherence"]
    assert pair["channels"] == ["a", "b"]
    assert pair["coherence"] == pytest.approx(1 / 1.25, abs=0.06)
    assert pair["phase"] == pytest.approx(-360 * pair["freq"], abs=5)


def test_gaps_are_counted_and_never_closed_up(analyzed):
    """Each gap is half a period, so closing one up would make a kink and a false wave."""
    wave = np.cos(2 * np.pi * np.arange(8000) / 20)
    for start in range(1002, 8000, 1000):
        wave[start : start + 10] = -999.99
    result = analyzed({"a": wave})
    (found,) = result["channels"]
    assert (found["gaps"], found["missing"], found["gap_times"][0]) == (7, 70, [501, 506])
    assert (found["h_max"], found["h_mean"], found["t_mean"]) == pytest.approx((2, 2, 10))
    assert found["tz"] == pytest.approx(10, rel=0.002)
    assert "70 samples missing in 7 gaps" in result["warnings"][-1]


def test_spikes_are_reported_and_dropped_on_request(analyzed):
    sea = gaussian_sea()
    spiked = sea.copy()
    spiked[[1000, 5000, 5001]] += 3, -40, -40
    kept, dropped = analyzed({"a": spiked}), analyzed({"a": spiked}, "--despike")
    assert kept["channels"][0]["spike_times"] == [500, 2500, 2500.5]
    assert kept["channels"][0]["hs"] == pytest.approx(4 * spiked.std())
    assert "3 spikes" in kept["warnings"][-1]
    assert dropped["channels"][0]["hs"] == pytest.approx(4 * sea.std(), rel=1e-3)


def test_a_rogue_wave_is_no_spike(analyzed):
    time = np.arange(2**14) / 2 - 4000
    sea = gaussian_sea() + 3 * np.exp(-((time / 8) ** 2)) * np.cos(2 * np.pi * time / 9)
    (found,) = analyzed({"a": sea})["channels"]
    assert found["crest_max"] > 1.2 * found["hs"]
    assert found["spikes"] == 0


def test_the_prediction_for_a_narrow_sea_in_deep_water_is_three_k_sigma(analyzed):
    spectrum = {"kind": "gaussian", "hs": 2, "tp": 10, "sigma": 0.002}
    content = recipe(spectrum=spectrum, points=[(0, 0)], members=1, duration=8000)
    sea = simulate(content).elevation.values.ravel()
    (found,) = analyzed({"a": sea}, "--depth", "deep")["channels"]
    k = (2 * np.pi / 10) ** 2 / 9.81
    # The width of the spectrum, through the window, takes off about 7%.
    assert 0.9 < found["second_order"]["skewness"] / (3 * k * sea.std()) < 1


def test_flat_empty_and_short_channels_give_no_false_figures(analyzed):
    sea = gaussian_sea(2048)
    short = np.where(np.arange(2048) < 30, sea, np.nan)
    result = analyzed({"flat": 0 * sea + 0.1, "none": np.nan * sea, "short": short}, "--depth", 9)
    flat, short = result["channels"]
    assert (flat["hs"], flat["skewness"], short["tp"], short["second_order"]) == (0, *[None] * 3)
    assert "none: every sample is missing" in result["warnings"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        pytest.param([], "give the rate", id="no rate"),
        pytest.param(["--rate", "0"], "positive number", id="zero rate"),
        pytest.param(
            ["--rate", "2", "--depth", "-3"], "positive number of metres", id="negative depth"
        ),
        pytest.param(
            ["--rate", "2", "--channel", "b"],
            "no channel 'b'. Choose from: a",
            id="unknown channel",
        ),
    ],
)
def test_bad_input_exits_with_2(tmp_path, capsys, options, message):
    (tmp_path / "r.csv").write_text("a\n1\n-1\n2\n")
    assert main(["analyze", str(tmp_path / "r.csv"), *options]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
def test_real_records_give_their_expected_moments(real_data, analyzed):
    with (real_data / "expected-records.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(bool(row["published_skewness"]) for row in rows) == 12
    for row in rows:
        options = ["--rate", row["rate_hz"], "--unit", row["unit"].split()[0]]
        options += ["--channel", row["column"].split("/")[-1]] if row["column"] else []
        (found,) = analyzed(real_data / row["file"], *options)["channels"]
        hs = found["hs"] * (100 if row["unit"] == "cm" else 1)
        assert (hs, found["skewness"]) == pytest.approx(
            (float(row["four_sigma"]), float(row["skewness"])), abs=1e-4
        ), row
        assert (found["kurtosis"], found["spikes"]) == pytest.approx(
            (float(row["kurtosis"]), 0), abs=1e-3
        )
        if published := row["published_skewness"]:
            assert found["skewness"] == pytest.approx(float(published), abs=0.01), row


def test_asymmetry_in_the_flume_of_mase_and_kirby(real_data, analyzed):
    folder = real_data / "timeseries/mase_kirby"
    gauges = sorted(folder.glob("r2d*.dat"), reverse=True)
    found = [analyzed(each, "--rate", 20)["channels"][0]["asymmetry"] for each in gauges]
    assert found == pytest.approx(np.loadtxt(folder / "mkskew_man.out")[1], abs=0.01)


def test_what_the_reader_left_out_is_among_the_warnings(tmp_path, capsys):
    rows = "".join(f"{i},{i % 3},good\n" for i in range(50))
    (tmp_path / "r.csv").write_text(f"time,eta (m),quality\n{rows}")
    assert main(["analyze", str(tmp_path / "r.csv"), "--json"]) == 0
    assert "r.csv: not used: quality." in json.loads(capsys.readouterr().out)["warnings"]
