"""The check `exact`: its sums against direct ones, its power, and its silence on correct data."""

import numpy as np
import pytest

import wavestore
from benchmarks.faults import outcomes
from benchmarks.planted import ENSEMBLES, FAULTS
from tests.support import (
    begin_store,
    failed,
    files_of,
    grid,
    judge_store,
    made,
    recipe,
    write_store,
)
from wavestore import blocks
from wavetasks.kernels import choice
from wavetasks.methods import superposition
from wavetasks.spectra.lattice import lattice_of
from wavetasks.validation.exact.series import sinusoid_series
from wavetasks.validation.exact.weights import axis_weights, weigh_on_grid, weigh_samples
from wavetasks.validation.judgement import validate_arrays

SUBTLE = ["a chunk 1% too high", "a chunk offset by 1% of the std", "a spike of 5 std"]


def outcome(verdict, name="exact"):
    return next(check for check in verdict.checks if check.name == name)


@pytest.mark.parametrize("count", [1, 2, 3, 7, 64, 256, 1000])
def test_weights_have_unit_size_and_a_nearly_flat_transform(count):
    weights = axis_weights(count, 0)
    np.testing.assert_allclose(np.abs(weights.values), 1)
    gains = np.abs(np.fft.fft(weights.values, 16 * count)) / count**0.5
    assert gains[0] == pytest.approx(1, abs=0.02)
    assert gains.max() == pytest.approx(weights.peak_gain, rel=0.01)
    assert gains.max() < 1.6


def test_the_weighted_sum_of_a_wave_equals_the_sum_over_its_sites():
    rng = np.random.default_rng(0)
    rows, columns = axis_weights(5, 0), axis_weights(12, 1)
    angle_y, angle_x = rng.uniform(-40, 40, (2, 50))
    amplitude = rng.standard_normal(100).view(complex)
    y, x = np.meshgrid(np.arange(5) - 2, np.arange(12) - 6, indexing="ij")
    at_sites = amplitude * np.exp(1j * (y[..., None] * angle_y + x[..., None] * angle_x))
    expected = [
        np.einsum("y,x,yxw", rows.values, columns.values, c) for c in (at_sites, at_sites.conj())
    ]
    found = weigh_on_grid(amplitude, angle_y, angle_x, rows.table, columns.table)
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_the_weighted_sum_of_samples_takes_the_right_tile():
    values = np.random.default_rng(0).standard_normal((9, 8, 40), np.float32)
    rows, columns = axis_weights(3, 0).values, axis_weights(33, 1).values
    expected = np.einsum("y,x,tyx", rows, columns, values[:, 4:7, 2:35])
    np.testing.assert_allclose(weigh_samples(values, 4, 2, rows, columns), expected, atol=1e-4)


@pytest.mark.parametrize(
    "time", [range(1), range(5, 38), range(256), range(10**6, 10**6 + 300)], ids=str
)
@pytest.mark.parametrize("jitter", [0, 1], ids=["on the lattice", "off it"])
def test_a_series_equals_the_direct_sum(time, jitter):
    rng, lattice = np.random.default_rng(0), lattice_of((0.05, 0.9), 0.5, 256)
    omega = 2 * np.pi * lattice.freq + jitter * rng.uniform(-9, 9, len(lattice.freq))
    sums = rng.standard_normal((2, 2 * len(omega))).view(complex)
    phasors = np.exp(-0.5j * np.outer(time, omega))
    expected = (phasors @ sums[0] + phasors.conj() @ sums[1]) / 2
    np.testing.assert_allclose(sinusoid_series(omega, sums, lattice, time), expected, atol=1e-5)


@pytest.mark.parametrize("name", ENSEMBLES)
def test_correct_data_passes_and_the_subtlest_faults_fail(name):
    assert validate_arrays(*made(ENSEMBLES[name][0])).failed == []
    results = list(outcomes(name, SUBTLE))
    assert len(results) >= len(SUBTLE)
    assert [(key, fault) for key, fault, checks in results if "exact" not in checks] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["long", "clip", "bulk, packed", "Wheeler, packed"])
def test_every_planted_fault_fails(name):
    results = list(outcomes(name))
    assert len(results) >= len(FAULTS)
    assert [(key, fault) for key, fault, checks in results if "exact" not in checks] == []


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"spreading": None, "from_direction": 270}, id="long crests along x"),
        pytest.param({"spreading": None, "from_direction": 225}, id="long crests on the diagonal"),
        pytest.param({"grid": grid(40, 40, 1e-5, 1e-5)}, id="sites that move as one"),
        pytest.param({"grid": grid(40, 40, 0.003, 0.003)}, id="sites a few steps apart"),
        pytest.param({"grid": grid(2, 1)}, id="two sites"),
        pytest.param(
            {"fields": ["v"], "grid.z": [-29], "spreading": None, "from_direction": 270},
            id="a still field",
        ),
    ],
)
def test_rounding_that_is_alike_at_many_sites_raises_no_alarm(change):
    content = recipe(**{"grid": grid(40, 40), "members": 1, "output": {"dtype": "int16"}} | change)
    assert outcome(validate_arrays(*made(content))).status == "passed"


def test_one_sample_shows_in_the_weakest_case_of_a_coarsely_packed_wide_clip():
    cases = {"sweep": {"hs": [8, 0.25]}}
    content = recipe(
        cases=cases, members=1, grid=grid(200, 200), duration=2, output={"dtype": "int16"}
    )
    ensemble, layers = made(content)
    assert validate_arrays(ensemble, layers).passed
    layers["elevation"][1, 0, 2, 150, 170] += 5 * 0.25 / 4
    assert "exact" in failed(validate_arrays(ensemble, layers))


def test_a_fault_in_the_kernel_of_bound_waves_shows(monkeypatch):
    monkeypatch.setattr(
        superposition, "sum_waves", lambda k, free, _, *rest: choice.sum_waves(k, free, None, *rest)
    )
    assert "exact" in failed(validate_arrays(*made(recipe(order=2, duration=20))))


@pytest.mark.slow
def test_a_wrong_block_is_named_and_the_next_run_repairs_only_that(tmp_path, monkeypatch):
    content = recipe(members=3, fields=["u"], grid=grid(32, 32) | {"z": [-2]}, duration=1200)
    write_store(content, tmp_path / "good")
    store, realize = begin_store(content, tmp_path / "bad"), blocks.realize

    def with_a_spike(ensemble, region, *sources):
        for layer, values in realize(ensemble, region, *sources):
            if layer.name == "u" and region == store.layout.region(1):
                values[0, 0, 77, 3, 5] += 5 * values.std()
            yield layer, values

    with monkeypatch.context() as patch:
        patch.setattr(blocks, "realize", with_a_spike)
        blocks.write_missing_blocks(store, range(store.layout.blocks))
    verdict = judge_store(tmp_path / "bad")
    assert (failed(verdict), verdict.damaged_blocks) == ({"exact"}, [1])
    assert "of u in block 1 (member 1)" in outcome(verdict).detail

    assert write_store(content, tmp_path / "bad") == [1]
    assert wavestore.status(tmp_path / "bad")["state"] == "published"
    assert files_of(tmp_path / "bad/u") == files_of(tmp_path / "good/u")
