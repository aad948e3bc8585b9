"""Responses against closed forms and integration in time."""

import numpy as np
import pytest
from scipy import signal

import wavetasks
from tests.support import recipe
from tests.wavetasks.response_tables import MOORING, SPRING, drift, first, table, with_responses
from wavetasks.spectra.water import Water
from wavetasks.waves.interaction import interaction_coefficients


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
