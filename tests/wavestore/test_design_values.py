"""`wavetasks extremes`, against the stored values and the closed forms of a Gaussian sea."""

import json

import numpy as np
import pytest
from scipy import optimize

import wavestore
from tests.support import grid, recipe, write_reported_store, write_store
from tests.wavetasks.response_tables import PILE, ROLL, drift, with_responses
from waveflows.cli.main import main
from wavestore import design_values
from wavetasks.errors import InputError
from wavetasks.readers.loading import load_ensemble

pytestmark = pytest.mark.slow

CHUNKS = {"chunks": {"time": 100, "x": 2, "member": 3}}
ON_GRID = recipe(grid=grid(5, 3) | {"z": [-9, -2]}, fields=["u"], members=7, duration=150, **CHUNKS)


@pytest.fixture(scope="module")
def on_grid(tmp_path_factory):
    write_reported_store(ON_GRID, folder := tmp_path_factory.mktemp("grid") / "s")
    return folder


@pytest.mark.parametrize("of", ["highest", "lowest", "magnitude"])
@pytest.mark.parametrize("point", [None, (12, 4), (12, 4, -9)])
def test_each_maximum_with_its_time_and_place(on_grid, of, point):
    (result,) = wavestore.extremes(on_grid, field="u", point=point, of=of)["results"]
    u = wavestore.open(on_grid).u.isel(case=0).load()
    u = {"highest": u, "lowest": -u, "magnitude": abs(u)}[of]
    u = u.sel({axis: [at] for axis, at in zip("xyz", point or (), strict=False)})
    assert result["maxima"] == u.max(["time", "z", "y", "x"]).values.tolist()
    for member, time in enumerate(result["times"]):
        place = {axis: values[member] for axis, values in result["places"].items()}
        assert u.sel(member=member, time=time, **place) == result["maxima"][member]


def test_validation_kept_what_reading_the_blocks_gives(on_grid, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(design_values, "read_block", None)
        kept = wavestore.extremes(on_grid, field=["elevation", "u"])
    monkeypatch.setattr(design_values, "_kept_sums", lambda store: {})
    assert kept == wavestore.extremes(on_grid, field=["elevation", "u"])


def test_the_command_says_when_members_are_too_few(on_grid, capsys):
    assert main(["extremes", str(on_grid), "--probability", "0.9"]) == 0
    assert "90% takes 36" in capsys.readouterr().out
    assert main(["extremes", str(on_grid), "--json", "--point", "0,0"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["point"] == "0,0" and result["quantiles"][2]["upper"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--field v", "not in the store"),
        ("--point 1,1", "The nearest is 0,0"),
        ("--probability 90", "below 1"),
        ("--return-period 100", "no weights"),
    ],
)
def test_a_bad_request_is_refused(on_grid, capsys, arguments, message):
    assert main(["extremes", str(on_grid), *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_hole_is_never_passed_over(tmp_path):
    write_store(ON_GRID, tmp_path)
    (tmp_path / "elevation/c/0/1/1/0/0").unlink()
    with pytest.raises(InputError, match="wavetasks validate"):
        wavestore.extremes(tmp_path)


def rice_rate(case, level):
    variance = case.energy.sum()
    return (case.energy @ case.lattice.freq**2 / variance) ** 0.5 * np.exp(
        -(level**2) / 2 / variance
    )


def test_a_gaussian_sea_has_the_crossings_and_the_long_term_value_of_rice(tmp_path):
    (tmp_path / "c.csv").write_text("hs,tp,probability\n6,10,0.01\n8,12,0.0003\n10,13,0.000004\n")
    cases = {"table": str(tmp_path / "c.csv")}
    content = recipe(points=[(0, 0)], members=300, duration=3600, step=0.25, cases=cases)
    write_store(content, tmp_path / "s")
    found, cases = wavestore.extremes(tmp_path / "s"), load_ensemble(content).cases
    result = found["results"][0]
    levels, rates = map(np.array, result["crossings"].values())
    common = np.abs(levels) < 3.5
    np.testing.assert_allclose(rates[common], rice_rate(cases[0], levels[common]), rtol=0.05)
    mode = optimize.brentq(lambda x: 3600 * rice_rate(cases[0], x) - 1, 0, 50)
    assert result["most_probable"]["value"] == pytest.approx(mode, rel=0.02)

    def yearly(x):
        return 365.25 * 86_400 * np.dot([1e-2, 3e-4, 4e-6], [rice_rate(case, x) for case in cases])

    for value in found["long_term"]:
        truth = optimize.brentq(lambda x, years=value["years"]: years * yearly(x) - 1, 0, 50)
        assert value["value"] == pytest.approx(truth, rel=0.02)
        assert value["lower"] < value["value"] < value["upper"] < 1.08 * value["lower"]
    assert "cover 1.03% of all time" in " ".join(found["notes"])


@pytest.mark.parametrize("dtype", ["float32", "int16"])
def test_the_time_to_a_limit(tmp_path, dtype):
    content = with_responses(ROLL | {"limit": 0.4}, members=20, output={"dtype": dtype})
    write_store(content, tmp_path)
    limit = wavestore.extremes(tmp_path, field="roll")["results"][0]["limit"]
    roll = wavestore.open(tmp_path)["roll"].values[0, :, :, 0]
    is_held = (roll == roll[:, -1:]) & (np.abs(roll) > 0.399)
    times = [each.argmax() / 2 if each.any() else None for each in is_held]
    assert limit["times"] == times and 2 < limit["events"] < 20
    afloat = sum(600 if time is None else time for time in times)
    assert limit["mean_time"]["value"] == afloat / limit["events"]


def test_the_report_shows_each_theory(tmp_path):
    content = with_responses(ROLL, PILE, drift(tmp_path), members=6, band=[0.05, 0.3])
    write_reported_store(content, tmp_path / "s")
    page = (tmp_path / "s/validation/report.html").read_text()
    for phrase in ("Rice", "Kac-Siegert", "linearised", "stochastic averaging", "too few members"):
        assert phrase in page
