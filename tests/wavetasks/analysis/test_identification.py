"""Transfer functions are found again from a record that was made with known ones."""

import warnings

import numpy as np
import pytest

import wavetasks
from tests.wavetasks.response_tables import FREQ, SPRING, first, table, with_responses
from waveflows.cli.main import main
from wavetasks.errors import InputError

pytestmark = pytest.mark.slow

SEA = {"spreading": None, "band": [0.05, 0.24], "members": 1, "step": 1}


def linear(freq):
    omega = 2 * np.pi * freq
    return 1 / (1 - omega**2 + 1j * omega)


def qtfs(f1, f2):
    return {"sum": 0.3 - 1j * (f1 + f2), "difference": 0.2 + 4j * (f1 - f2)}


def record(folder, hours, **changes):
    f1, f2 = FREQ[:, None], FREQ
    parts = [part for values in qtfs(f1, f2).values() for part in (values.real, values.imag)]
    path = table(folder, "f1_hz,f2_hz,sum_re,sum_im,difference_re,difference_im", f1, f2, *parts)
    responses = SPRING | {"mass": 1, "damping": 1}, {"name": "pairs", "kind": "qtf", "path": path}
    sea = first(with_responses(*responses, duration=3600 * hours, **SEA | changes))
    columns = sea.time, sea.elevation, sea.motion + sea.pairs
    return table(folder, "time (s),eta (m),load (kN)", *(c.values for c in columns), name="r.csv")


@pytest.fixture(scope="module")
def long_record(tmp_path_factory):
    return record(tmp_path_factory.mktemp("record"), 12)


def test_the_estimates_are_right_within_their_error_bars(long_record):
    found = wavetasks.analyze(long_record, input="eta", response="load")["identification"]
    for name, most in (("transfer", 0.1), ("sum", 0.15), ("difference", 0.2)):
        freq, re, im, bars = (np.array(found[name][key]) for key in ("freq", "re", "im", "error"))
        truth = linear(freq) if name == "transfer" else qtfs(freq[:, None], freq)[name]
        errors = np.abs(re + 1j * im - truth)
        assert np.linalg.norm(errors) < most * np.linalg.norm(truth)
        assert 0.6 < np.sqrt(np.mean((errors / bars) ** 2)) < 1.5


def test_a_recipe_reads_the_tables_back(long_record, tmp_path):
    command = ["analyze", long_record, "--input", "eta", "--response", "load"]
    for _ in range(2):
        assert main([*command, "--tables", str(tmp_path / "body"), "-o", str(tmp_path / "p")]) == 0
    assert "The difference QTF" in (tmp_path / "p.html").read_text()
    responses = [
        {"name": kind, "kind": kind, "units": "kN", "path": tmp_path / f"body_{kind}.csv"}
        for kind in ("rao", "qtf")
    ]
    # The QTF is found only where the record is strong, so the new sea keeps to those frequencies.
    other = {"seed": 2, "band": [0.076, 0.159]}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sea = wavetasks.simulate(with_responses(*responses, duration=3600, **SEA | other)).squeeze()
    assert not [str(each.message) for each in caught if "body_" in str(each.message)]
    truth = np.loadtxt(record(tmp_path, 1, **other), delimiter=",", skiprows=1)[:, 2]
    assert (sea.rao + sea.qtf - truth).std() < 0.15 * (sea.rao - truth).std()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"input": "eta"}, "two channels"),
        ({"input": "eta", "response": "eta"}, "other than the response"),
        ({"input": "eta", "response": "lod"}, "load"),
        ({"input": "load", "response": "eta", "tables": "x"}, "driven by|drives them by"),
    ],
)
def test_a_bad_request_is_refused(long_record, options, message):
    with pytest.raises(InputError, match=message):
        wavetasks.analyze(long_record, **options)


def test_a_short_record_and_a_file_in_the_way_are_refused(long_record, tmp_path):
    with pytest.raises(InputError, match="Give at least"):
        wavetasks.analyze(record(tmp_path, 0.1), input="eta", response="load")
    (tmp_path / "mine_qtf.csv").write_text("mine")
    with pytest.raises(InputError, match="exists"):
        wavetasks.analyze(long_record, input="eta", response="load", tables=tmp_path / "mine")
    assert [path.read_text() for path in tmp_path.glob("mine*")] == ["mine"]
