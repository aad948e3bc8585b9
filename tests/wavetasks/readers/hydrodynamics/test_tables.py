"""Tables of transfer functions: their conventions, and their faults."""

import numpy as np
import pytest

import wavetasks
from tests.support import direct_sum, simulate
from tests.wavetasks.response_tables import FREQ, first, slope_tables, table, with_responses
from wavetasks import InputError


@pytest.mark.parametrize(("phase", "delay"), [("lead", 2), ("lag", -2)])
def test_a_falling_phase_is_a_delay(phase, delay, tmp_path):
    angle = (180 - 720 * FREQ) % 360 - 180
    path = table(tmp_path, "frequency_hz,amplitude,phase_deg", FREQ, 3, angle)
    content = with_responses({"name": "late", "kind": "rao", "path": path, "phase": phase})
    sea = first(content)
    truth = 3 * direct_sum(wavetasks.components(content), sea.time - delay, 8, 4)
    np.testing.assert_allclose(sea.late, truth, atol=2e-5)


@pytest.mark.parametrize("form", ["long", "turned", "wide", "wamit"])
@pytest.mark.parametrize(("course", "port"), [(None, (0, 1)), (0, (-1, 0))], ids=["east", "north"])
def test_headings_count_anticlockwise_from_the_bow(form, course, port, tmp_path):
    keys = {"name": "roll", "kind": "rao"} | slope_tables(tmp_path)[form]
    point = {"name": "p", "x": 0, "y": 0, "heading": course}
    content = with_responses(keys, points=[point], spreading={"kind": "cos2s", "s": 1})
    sea, waves = first(content), wavetasks.components(content)
    to_port = (waves.kx * port[0] + waves.ky * port[1]) / np.hypot(waves.kx, waves.ky)
    slope = waves.assign(amplitude=waves.amplitude * to_port, phase=waves.phase + np.pi / 2)
    np.testing.assert_allclose(sea["roll"], direct_sum(slope, sea.time, 0, 0), atol=4e-3)


@pytest.mark.parametrize("name", ["4subsea/rao_heave_symmetric.csv", "mss/semisub.4"])
def test_real_vessels_ride_a_long_swell(name, real_data):
    swell = {"kind": "gaussian", "hs": 2, "tp": 28 if "4sub" in name else 70, "sigma": 3e-4}
    keys = {"name": "heave", "kind": "rao", "path": real_data / "rao" / name}
    sea = first(with_responses(keys, spectrum=swell, step=5, duration=5000))
    assert (sea.heave - sea.elevation).std() < 0.15 * sea.elevation.std()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        pytest.param("f,amplitude\n0.1,1\n0.2,1", {}, "no phases", id="no phases"),
        pytest.param(
            "f,amplitude,phase\n0.1,1,0\n0.1,2,0\n0.2,1,0",
            {},
            "two different values at 0.1 Hz",
            id="repeated frequency",
        ),
        pytest.param(
            "f,heading,amplitude,phase\n0.1,0,1,0\n0.2,10,1,0",
            {},
            "no value at",
            id="incomplete grid",
        ),
        pytest.param("5 0 3 1 0 1 0\n6 0 3 1 0 1 0", {}, "Set dof: 3", id="WAMIT without dof"),
        pytest.param("a,b\n1,2\n3,4", {}, "not a known table", id="unknown columns"),
        pytest.param(
            "f,amplitude,phase\n0.1,1,0\n0.2,1,0", {"name": "time"}, "own use", id="reserved name"
        ),
        pytest.param(
            "f,amplitude,phase\n0.1,1,0\n0.2,1,0",
            {"name": "../a"},
            "cannot name",
            id="name with a path",
        ),
        pytest.param(
            "f1,f2,sum_re,difference\n0,0,1,1",
            {"kind": "qtf"},
            "both sum_re and sum_im",
            id="half a complex number",
        ),
        pytest.param(
            "f1,f2,sum\n0,0,1\n0,1,1\n1,1,1", {"kind": "qtf"}, "would alias", id="sums that alias"
        ),
    ],
)
def test_bad_tables_are_refused(text, keys, message, tmp_path):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        simulate(
            with_responses({"name": "a", "kind": "rao", "path": tmp_path / "t"} | keys, step=1)
        )
