"""The power and the honesty of the validation of responses."""

import numpy as np
import pytest

from tests.support import failed, made
from tests.wavetasks.response_tables import MOORING, SPRING, drift, slope_tables, with_responses
from wavetasks.validation.judgement import validate_arrays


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        pytest.param("heave", lambda y: y * 1.05, id="5% too high"),
        pytest.param("heave", lambda y: np.roll(y, 1, axis=2), id="one step late"),
        pytest.param("roll", lambda y: -y, id="wrong sign"),
        pytest.param("force", lambda y: y - 0.15 * y.mean(), id="mean too low"),
        pytest.param("force", gaussian_twin, id="Gaussian drift force"),
        pytest.param(
            "motion", lambda y: 0.7 * (y - y.mean()) + y.mean(), id="slow motion too small"
        ),
    ],
)
def test_a_wrong_response_fails_its_theory(moored, name, spoil):
    ensemble, fields = moored
    assert "responses" in failed(validate_arrays(ensemble, fields | {name: spoil(fields[name])}))


def test_correct_responses_pass(moored):
    assert validate_arrays(*moored).failed == []
