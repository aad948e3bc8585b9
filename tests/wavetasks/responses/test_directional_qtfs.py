"""QTFs with headings, against products of linear series, and through validation and a store."""

import numpy as np
import pytest

import wavetasks
from tests.support import direct_sum, failed, made, write_store
from tests.wavetasks.response_tables import first, table, with_responses
from wavestore.store import open_store
from wavetasks.readers.loading import load_ensemble
from wavetasks.validation.judgement import validate_arrays

FEW_WAVES = {"kind": "plane-waves", "min_waves": 100}


def square_of_port_part(folder, crossing=True, headings=range(0, 360, 5)):
    """The QTF of the square of a linear series, in which each wave is weighted by sin(heading)."""
    f1, f2, b1, b2 = np.meshgrid(
        [0.02, 0.45], [0.02, 0.45], headings, headings if crossing else [0]
    )
    b2 = b2 if crossing else b1
    half = np.sin(np.radians(b1)) * np.sin(np.radians(b2)) / 2
    header = "f1_hz,f2_hz,heading1_deg,heading2_deg,sum,difference"
    return {
        "name": "square",
        "kind": "qtf",
        "path": table(folder, header, f1, f2, b1, b2, half, half),
    }


def weighted(content, sea, weight):
    waves = wavetasks.components(content)
    heading = np.arctan2(waves.ky, waves.kx)
    return direct_sum(waves.assign(amplitude=waves.amplitude * weight(heading)), sea.time, 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("bow", "to_port"), [(90, np.sin), (0, np.cos)], ids=["east", "north"])
def test_crossing_waves_take_the_value_of_their_two_headings(bow, to_port, tmp_path):
    point = {"name": "p", "x": 0, "y": 0, "heading": bow}
    content = with_responses(square_of_port_part(tmp_path), points=[point], method=FEW_WAVES)
    sea = first(content)
    truth = weighted(content, sea, to_port) ** 2
    assert np.abs(sea.square - truth).max() < 3e-3 * truth.max()


def test_each_heading_goes_with_its_own_wave_in_one_triangle(tmp_path):
    """The product of two series, weighted by f sin(heading) and by cos(heading)."""
    freq, headings = [0.02, 0.45], np.arange(0, 360, 5)
    rows = np.array(np.meshgrid(freq, freq, headings, headings)).reshape(4, -1)
    f1, f2, b1, b2 = rows = rows[:, rows[0] >= rows[1]]
    b1, b2 = np.radians([b1, b2])
    qtf = (f1 * np.sin(b1) * np.cos(b2) + f2 * np.sin(b2) * np.cos(b1)) / 4
    path = table(tmp_path, "f1_hz,f2_hz,beta1,beta2,sum,difference", *rows, qtf, qtf)
    keys = {"name": "product", "kind": "qtf", "path": path}
    content = with_responses(keys, points=[(0, 0)], method=FEW_WAVES)
    sea, freq = first(content), wavetasks.components(content).omega / (2 * np.pi)
    truth = weighted(content, sea, lambda b: freq * np.sin(b)) * weighted(content, sea, np.cos)
    assert np.abs(sea["product"] - truth).max() < 3e-3 * truth.max()


def test_without_crossing_waves_a_pair_takes_the_mean_of_its_headings(tmp_path):
    content = with_responses(
        square_of_port_part(tmp_path, False), points=[(0, 0)], method=FEW_WAVES
    )
    with pytest.warns(UserWarning, match="no pairs of different headings"):
        sea = wavetasks.simulate(content).isel(case=0, member=0, point=0)
    truth = weighted(content, sea, lambda heading: np.sin(heading) ** 2) * sea.elevation
    assert np.abs(sea.square - truth).max() < 5e-3 * truth.max()


def test_waves_outside_the_headings_give_nothing_and_a_warning(tmp_path):
    content = with_responses(square_of_port_part(tmp_path, False, [90]), spreading=None)
    with pytest.warns(UserWarning, match="100.0% of the wave energy has headings outside"):
        assert not wavetasks.simulate(content).square.any()


def test_one_side_is_mirrored_and_the_pairs_across_the_centreline_are_reported(tmp_path):
    keys = square_of_port_part(tmp_path, headings=[0, 90, 180]) | {"symmetry": "odd"}
    inputs = load_ensemble(with_responses(keys)).inputs
    qtf = inputs.responses["square"]
    assert qtf.heading.tolist() == [0, 90, 180, 270]
    np.testing.assert_allclose(qtf.sum[0, 1, 1::2, 1::2], [[0.5, 0], [0, -0.5]])
    assert "some pairs of different headings are absent" in inputs.readings[0].warnings()[0]


@pytest.mark.slow
def test_validation_knows_the_headings(tmp_path):
    keys = square_of_port_part(tmp_path, headings=range(0, 360, 15))
    changes = {"members": 32, "duration": 600, "method": FEW_WAVES}
    ensemble, fields = made(with_responses(keys, **changes))
    assert validate_arrays(ensemble, fields).failed == []
    turned = {"name": "p0", "x": 8, "y": 4, "heading": 70}
    _, other = made(with_responses(keys, points=[turned], **changes))
    assert "responses" in failed(validate_arrays(ensemble, fields | {"square": other["square"]}))


def test_a_store_keeps_the_headings(tmp_path):
    keys = square_of_port_part(tmp_path, headings=[0, 60, 120])
    content = with_responses(keys, duration=100, method=FEW_WAVES)
    write_store(content, tmp_path / "store")
    stored = open_store(tmp_path / "store").ensemble.inputs
    assert stored.responses["square"].heading.tolist() == [0, 60, 120]
    assert stored.digest() == load_ensemble(content).inputs.digest()
