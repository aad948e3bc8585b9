"""Responses against closed forms, integration in time, and their own theory."""

import shutil

import numpy as np
import pytest
from scipy import signal, stats

import wavestore
import wavetasks
from tests.support import (
    begin_store,
    direct_sum,
    failed,
    finish_store,
    made,
    recipe,
    simulate,
)
from wavestore.stages import REALIZE
from wavetasks import InputError
from wavetasks.methods.registry import method_of
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.spectra.water import Water
from wavetasks.validation.judgement import validate_arrays
from wavetasks.waves.interaction import interaction_coefficients

FREQ = np.arange(0.02, 0.5, 0.02)
SPRING = {"name": "motion", "kind": "oscillator", "mass": 2.0, "damping": 0.4, "stiffness": 1.0}
MOORING = SPRING | {"input": "force", "mass": 1, "damping": 0.02, "stiffness": 0.004}


def table(folder, header, *columns, name="t.csv"):
    rows = np.column_stack([each.ravel() for each in np.broadcast_arrays(*columns)])
    np.savetxt(folder / name, rows, "%.12g", ",", header=header, comments="")
    return str(folder / name)


def with_responses(*responses, **changes):
    return recipe(responses=list(responses), **{"points": [(8, 4)]} | changes)


def first(content):
    return simulate(content).isel(case=0, member=0, point=0)


@pytest.mark.parametrize(("phase", "delay"), [("lead", 2), ("lag", -2)])
def test_a_falling_phase_is_a_delay(phase, delay, tmp_path):
    angle = (180 - 720 * FREQ) % 360 - 180
    path = table(tmp_path, "frequency_hz,amplitude,phase_deg", FREQ, 3, angle)
    content = with_responses({"name": "late", "kind": "rao", "path": path, "phase": phase})
    sea = first(content)
    truth = 3 * direct_sum(wavetasks.components(content), sea.time - delay, 8, 4)
    np.testing.assert_allclose(sea.late, truth, atol=2e-5)


def slope_tables(folder):
    """The slope to port of a body, over the wavenumber, in every format: -i sin(heading)."""
    heading = np.arange(0, 181, 5.0)
    rao, freq = -1j * np.sin(np.radians(heading)) + 0 * FREQ[:, None], FREQ[:, None]
    header = "frequency_hz,heading_deg,amplitude,phase_deg"
    long = table(folder, header, freq, heading, abs(rao), -90, name="long.csv")
    turned = table(folder, header, freq, heading - 180, abs(rao), -90, name="turned.csv")
    rows = [["", *map(str, np.radians(heading))]]
    rows += [[str(2 * np.pi * f), *map(str, row)] for f, row in zip(FREQ, rao, strict=True)]
    (folder / "wide.csv").write_text("\n".join(map(",".join, rows)))
    lines = [
        f"{1 / f:14.6E}{b:14.6E}{dof:6}{abs(h):14.6E}{-90:14.6E}{0:14.6E}{scale * h.imag:14.6E}"
        for f, row in zip(FREQ, rao, strict=True)
        for b, h in zip(heading, row, strict=True)
        for dof, scale in ((3, 7), (4, 50))
    ]
    (folder / "body.4").write_text("\n".join(lines))
    return {
        "long": {"path": long, "symmetry": "odd"},
        "turned": {"path": turned, "symmetry": "odd", "heading_zero": "head"},
        "wide": {"path": folder / "wide.csv", "symmetry": "odd"},
        "wamit": {"path": folder / "body.4", "length": 50},
    }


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


def test_what_a_table_does_not_cover_is_reported(tmp_path):
    header = "frequency_hz,heading_deg,amplitude,phase_deg"
    path = table(tmp_path, header, np.array([[0.01], [0.2]]), np.array([30, 90]), 1, 0)
    ensemble = load_ensemble(with_responses({"name": "a", "kind": "rao", "path": path}))
    above = (
        ensemble.cases[0].energy[ensemble.cases[0].lattice.freq > 0.2].sum()
        / ensemble.cases[0].variance
    )
    assert f"{above:.1%} of the wave energy lies outside" in warnings_of(ensemble)[0]
    assert "headings outside" in warnings_of(ensemble)[1]


def drift(folder):
    path = table(folder, "frequency_hz,drift", FREQ, 10 * FREQ)
    return {"name": "force", "kind": "qtf", "path": path}


@pytest.mark.parametrize("source", ["linear", "second order", "moving", "drift"])
def test_an_oscillator_matches_integration_in_time(source, tmp_path):
    keys = MOORING if source == "drift" else SPRING | {"gain": 3}
    ship = {"name": "s", "x": 0, "y": 0, "speed": 9 * (source == "moving"), "heading": 60}
    changes = {"order": 1 + (source == "second order"), "step": 0.05, "duration": 1500}
    force = [drift(tmp_path)] * (source == "drift")
    sea = first(with_responses(*force, keys, points=[ship], members=1, **changes))
    system = [keys.get("gain", 1)], [keys[name] for name in ("mass", "damping", "stiffness")]
    truth = signal.lsim(system, sea[keys.get("input", "elevation")].values, sea.time.values)[1]
    assert np.abs(sea.motion - truth)[-4000:].max() < 2e-3 * truth.std()


def test_newman_is_a_product_of_two_linear_series(tmp_path):
    content = with_responses(drift(tmp_path), duration=200)
    sea, waves = first(content), wavetasks.components(content)
    angle = waves.kx * 8 + waves.ky * 4 + waves.phase - waves.omega * sea.time
    each = waves.amplitude * np.exp(1j * angle)
    weighted = (each * 10 * waves.omega / (2 * np.pi)).sum("component")
    np.testing.assert_allclose(sea.force, (weighted * each.sum("component").conj()).real, atol=2e-5)


def test_the_wave_kernel_as_a_qtf_gives_the_second_order_elevation(tmp_path):
    method = {"kind": "plane-waves", "repeat_period": 600}
    keys = {"spreading": None, "band": [0.06, 0.3], "method": method, "order": 2}
    waves = wavetasks.components(recipe(**keys))
    signed = np.array([waves.omega, waves.kx, waves.ky])
    m, n = np.tril_indices(signed.shape[1])
    plus, minus = (
        interaction_coefficients(signed[:, m], sign * signed[:, n], Water(30, 9.81))[0] / 2
        for sign in (1, -1)
    )
    path = table(tmp_path, "omega1,omega2,sum,difference", signed[0, m], signed[0, n], plus, minus)
    response = {"name": "bound", "kind": "qtf", "path": path}
    sea = first(with_responses(response, fields=["elevation_linear"], **keys))
    assert sea.bound.std() > 0.05
    np.testing.assert_allclose(sea.bound, sea.elevation - sea.elevation_linear, atol=1e-5)


def test_a_complex_qtf_has_the_stated_phase(tmp_path):
    """The square of the elevation, 2 s late."""
    f1, f2 = np.meshgrid(*[np.arange(0.05, 0.4, 0.002)] * 2)
    header = "f1_hz,f2_hz,sum_amplitude,sum_phase_deg,difference_amplitude,difference_phase_deg"
    path = table(tmp_path, header, f1, f2, 0.5, -720 * (f1 + f2), 0.5, -720 * (f1 - f2))
    sea = first(with_responses({"name": "square", "kind": "qtf", "path": path}))
    np.testing.assert_allclose(sea.square[4:], sea.elevation[:-4] ** 2, atol=3e-3)


def test_kac_siegert_gives_the_chi_square_of_a_squared_sea(tmp_path):
    f1, f2 = np.meshgrid([0, 0.5], [0, 0.5])
    path = table(tmp_path, "f1,f2,sum,difference", f1, f2, 0.5, 0.5)
    ensemble = load_ensemble(with_responses({"name": "square", "kind": "qtf", "path": path}))
    case = ensemble.cases[0]
    response = ensemble.variables["square"].response(case, ensemble.sites.course(0))
    (waves,) = method_of(ensemble).delivers(ensemble).waves(case, range(1), ensemble.condition)
    law = kac_siegert(response, waves, case.energy)
    found = [law.cumulant(order) / case.variance**order for order in range(1, 5)]
    np.testing.assert_allclose(found, [1, 2, 8, 48])
    truth = stats.norm.expect(lambda z: np.cos(0.3 * case.variance * (z * z - 1)))
    assert law.characteristic(np.array([0.3])).real == pytest.approx(truth)


@pytest.fixture(scope="module")
def moored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moored")
    roll = {"name": "roll", "kind": "rao"} | slope_tables(folder)["long"]
    responses = roll, SPRING | {"name": "heave"}, drift(folder), MOORING
    method = {"kind": "plane-waves", "min_waves": 100}
    return made(with_responses(*responses, members=64, duration=1800, method=method))


def gaussian_twin(values):
    """The same spectrum and mean, with random phases."""
    spectrum = np.fft.rfft(values, axis=2)
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(spectrum.shape))
    turns[:, :, 0] = 1
    return np.fft.irfft(spectrum * turns, axis=2)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("heave", lambda y: y * 1.05),
        ("heave", lambda y: np.roll(y, 1, axis=2)),
        ("roll", lambda y: -y),
        ("force", lambda y: y - 0.15 * y.mean()),
        ("force", gaussian_twin),
        ("motion", lambda y: 0.7 * (y - y.mean()) + y.mean()),
    ],
)
def test_a_wrong_response_fails_its_theory(moored, name, spoil):
    ensemble, fields = moored
    assert "responses" in failed(validate_arrays(ensemble, fields | {name: spoil(fields[name])}))


def test_correct_responses_pass(moored):
    assert validate_arrays(*moored).failed == []


@pytest.mark.parametrize(
    "change",
    [
        {"order": 2, "amplitudes": "fixed"},
        {"output": {"dtype": "int16"}, "spreading": None, "from_direction": 270},
        {"cases": {"sweep": {"hs": [0, 3]}}, "duration": 8},
    ],
    ids=str,
)
def test_a_store_of_responses_is_published_without_its_tables(change, tmp_path):
    (tables := tmp_path / "tables").mkdir()
    roll = {"name": "roll", "kind": "rao"} | slope_tables(tables)["wamit"]
    responses = roll, SPRING | {"name": "heave", "units": "m"}, drift(tables), MOORING
    method = {"kind": "plane-waves", "min_waves": 300}
    content = with_responses(*responses, points=[(0, 0), (5, 5)], method=method, **change)
    from_files = simulate(content)
    store = begin_store(content, tmp_path / "s")
    assert len(REALIZE.pending(store)) == store.layout.blocks

    shutil.rmtree(tables)
    with pytest.raises(InputError, match="cannot be read"):
        load_ensemble(content)

    assert finish_store(tmp_path / "s").passed
    sea = wavestore.open(tmp_path / "s")
    assert (sea["roll"].units, sea.heave.units) == ("rad", "m")
    for name in ("roll", "heave", "force", "motion"):
        np.testing.assert_array_equal(sea[name], from_files[name])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("f,amplitude\n0.1,1\n0.2,1", {}, "no phases"),
        ("f,amplitude,phase\n0.1,1,0\n0.1,2,0\n0.2,1,0", {}, "two different values at 0.1 Hz"),
        ("f,heading,amplitude,phase\n0.1,0,1,0\n0.2,10,1,0", {}, "no value at"),
        ("5 0 3 1 0 1 0\n6 0 3 1 0 1 0", {}, "Set dof: 3"),
        ("a,b\n1,2\n3,4", {}, "not a known table"),
        ("f,amplitude,phase\n0.1,1,0\n0.2,1,0", {"name": "time"}, "own use"),
        ("f,amplitude,phase\n0.1,1,0\n0.2,1,0", {"name": "../a"}, "cannot name"),
        ("f1,f2,sum_re,difference\n0,0,1,1", {"kind": "qtf"}, "both sum_re and sum_im"),
        ("f1,f2,sum\n0,0,1\n0,1,1\n1,1,1", {"kind": "qtf"}, "would alias"),
    ],
)
def test_bad_tables_are_refused(text, keys, message, tmp_path):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        simulate(
            with_responses({"name": "a", "kind": "rao", "path": tmp_path / "t"} | keys, step=1)
        )
