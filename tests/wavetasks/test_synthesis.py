"""Synthesized seas against direct sums and against the target's covariance."""

import numpy as np
import pytest
from scipy import signal

import wavetasks
from tests.support import direct_sum, file_recipe, grid, recipe, simulate, write_buoy
from wavetasks.kernels.choice import choose_kernel
from wavetasks.methods.registry import band_of, method_of, realize
from wavetasks.numerics.cholesky import pivoted_cholesky
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble

RECORD = recipe(members=1, grid=grid(64, 64), duration=3600)
CLIP = recipe(grid=grid(300, 130, 3, 5), duration=33.5)
CHOLESKY = recipe(method="cholesky")


@pytest.mark.parametrize("content", [RECORD, CLIP], ids=["record", "clip"])
def test_grid_matches_a_direct_sum_of_cosines(content):
    ensemble = load_ensemble(content)
    kernel = choose_kernel(ensemble.cases[0], ensemble.sampling)
    assert (kernel.linear == "space nufft") == (content is CLIP)
    member = content["members"] - 1
    field = simulate(content).elevation[0, member]
    rng = np.random.default_rng(0)
    t, y, x = (np.append(rng.integers(size, size=3000), [0, size - 1]) for size in field.shape)
    waves = wavetasks.components(content, member=member)
    truth = direct_sum(waves, field.time.values[t], field.x.values[x], field.y.values[y])
    assert np.abs(field.values[t, y, x] - truth).max() < 1e-4 * truth.std()


def test_points_in_map_coordinates_match_a_direct_sum():
    content = recipe(points=[(512_345.6, 6_123_456.7), (-3.3, 8.1)])
    field = simulate(content).elevation[0, 0]
    truth = direct_sum(wavetasks.components(content), field.time.values[:, None], field.x, field.y)
    assert np.abs(field.values - truth).max() < 1e-4 * truth.std()


def test_components_obey_the_dispersion_relation():
    waves = wavetasks.components(recipe())
    k = np.hypot(waves.kx, waves.ky)
    np.testing.assert_allclose(waves.omega**2, 9.81 * k * np.tanh(30 * k), rtol=1e-12)


def test_a_sea_is_the_same_on_a_grid_and_at_points():
    on_grid = simulate(recipe()).elevation.sel(x=18, y=14)
    at_point = simulate(recipe(points=[(0, 0), (18, 14)])).elevation.sel(point="p1")
    np.testing.assert_allclose(at_point.values, on_grid.values, atol=1e-5)


def test_waves_from_270_move_towards_plus_x():
    content = recipe(spreading=None, from_direction=270, points=[(0, 0), (28, 0)])
    first, second = simulate(content).elevation.values[0, 0].T
    delay = signal.correlation_lags(1200, 1200)[signal.correlate(second, first).argmax()] * 0.5
    assert delay == pytest.approx(28 / 13, abs=0.5)


def test_long_crests_have_the_same_rows_on_any_grid():
    one, many = (
        simulate(recipe(spreading=None, from_direction=270, grid=grid(8, ny))).elevation.values
        for ny in (1, 16)
    )
    np.testing.assert_allclose(many, np.broadcast_to(one, many.shape), atol=1e-5)


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_more_members_leave_the_earlier_ones_unchanged(method):
    few, more = (simulate(recipe(members=n, method=method)).elevation.values for n in (2, 5))
    np.testing.assert_array_equal(more[:, :2], few)


@pytest.mark.parametrize("content", [recipe(), CLIP, CHOLESKY], ids=["record", "clip", "cholesky"])
def test_any_region_has_the_bits_of_the_whole(content):
    ensemble, whole = load_ensemble(content), simulate(content).elevation.values
    layout, rng = lay_out(ensemble), np.random.default_rng(0)
    case = ensemble.cases[0]
    factors = [
        method_of(ensemble).factor(ensemble, case, band_of(case, n, layout.bands))
        for n in range(layout.bands)
    ]
    for _ in range(6):
        ends = (sorted(rng.choice(size + 1, 2, replace=False)) for size in whole.shape)
        region = Region(*(range(*each) for each in ends))
        [(_, part)] = realize(ensemble, region, lambda case: factors)
        np.testing.assert_array_equal(part, whole[tuple(map(as_slice, region))])


@pytest.mark.parametrize(
    ("method", "values"),
    [
        ("plane-waves", [0.563298, -0.015538, -0.356173]),
        ("cholesky", [0.563298, -0.2376, 0.551241]),
    ],
)
def test_a_seed_gives_the_same_sea_in_every_release(method, values):
    field = simulate(recipe(method=method)).elevation.values[0]
    found = field[[0, 1, 1], [0, 600, 1199], [0, 2, 4], [0, 3, 5]]
    np.testing.assert_allclose(found, values, atol=2e-5)


def test_fixed_amplitudes_give_the_exact_energy_in_a_tank():
    tank = {"kind": "jonswap", "hs": 0.05, "tp": 1 / 3, "gamma": 9}
    content = recipe(spectrum=tank, depth=1, amplitudes="fixed", step=0.02, points=[(0, 0)])
    heights = 4 * simulate(content).elevation.std("time").values
    np.testing.assert_allclose(heights, 0.05 * np.sqrt(0.995), rtol=1e-4)


def test_random_amplitudes_are_rayleigh_and_phases_uniform():
    random, fixed = (
        wavetasks.components(recipe(amplitudes=kind, duration=36_000))
        for kind in ("random", "fixed")
    )
    ratio, count = (random.amplitude / fixed.amplitude).values ** 2, random.sizes["component"]
    assert abs(ratio.mean() - 1) < 4 / np.sqrt(count)
    assert abs((ratio > 2).mean() - np.exp(-2)) < 1.5 / np.sqrt(count)
    assert abs(np.exp(1j * random.phase.values).mean()) < 3 / np.sqrt(count)


def test_a_coarse_table_does_not_repeat_after_its_bin_period(tmp_path):
    content = file_recipe(write_buoy(tmp_path), points=[(0, 0)], duration=10_800, members=1)
    dataset = simulate(content)
    series = dataset.elevation.values.ravel()
    assert dataset.tp.item() == pytest.approx(10, rel=0.005)
    assert abs(np.corrcoef(series[:-400], series[400:])[0, 1]) < 0.15


def test_flat_water_is_flat():
    for method in ("plane-waves", "cholesky"):
        content = recipe(spectrum={"kind": "jonswap", "hs": 0, "tp": 10}, method=method)
        assert not simulate(content).elevation.values.any()


def test_pivoted_cholesky_rebuilds_a_singular_matrix_from_few_columns():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(200, 40)) + 1j * rng.normal(size=(200, 40))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    matrix, asked = vectors @ vectors.conj().T, []
    rows = pivoted_cholesky(lambda j: asked.append(j) or matrix[:, j], np.ones(200))
    assert len(rows) == len(asked) == 40
    np.testing.assert_allclose(rows.T @ rows.conj(), matrix, atol=1e-10)


@pytest.mark.parametrize("where", [{}, {"points": [(0, 0), (0, 0), (31, -7), (-50, 12)]}])
def test_cholesky_factor_matches_the_matrix_by_quadrature(where):
    ensemble = load_ensemble(recipe(method="cholesky", **where))
    case = ensemble.cases[0]
    factor = method_of(ensemble).factor(ensemble, case, case.lattice)
    x, y = (each.ravel() for each in ensemble.sites.position(*np.indices(ensemble.sites.shape)))
    angle = np.linspace(-np.pi, np.pi, 720, endpoint=False)
    weight, heading = np.cos(angle / 2) ** 20, angle + np.radians(30)
    by_cell = np.split(factor["rows"], factor["rank"].cumsum()[:-1])
    for cell in (0, 150, 500, -1):
        along = np.outer(x, np.cos(heading)) + np.outer(y, np.sin(heading))
        pattern = np.exp(1j * case.wavenumber[cell] * along)
        truth = (pattern * weight) @ pattern.conj().T / weight.sum()
        rows = by_cell[cell]
        np.testing.assert_allclose(rows.T @ rows.conj() / case.energy[cell], truth, atol=3e-6)


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_eight_gauges_have_the_cross_phase_of_their_spacing(method):
    gauges = [(10 * n, 0) for n in range(8)]
    content = recipe(method=method, spreading=None, from_direction=270, points=gauges, depth="deep")
    series = simulate(content | {"members": 16}).elevation.values[0]
    freq, cross = signal.csd(series[..., 0], series[..., 1], fs=2, nperseg=512)
    band = (freq > 0.12) & (freq < 0.2)
    phase = np.angle(cross.mean(axis=0))[band]
    np.testing.assert_allclose(phase, -10 * (2 * np.pi * freq[band]) ** 2 / 9.81, atol=0.03)


@pytest.mark.parametrize(
    ("arguments", "content", "message"),
    [
        ({"member": 2}, recipe(), "no member 2"),
        ({"case": -1}, recipe(), "no case -1"),
        ({}, CHOLESKY, "not a list of waves"),
    ],
)
def test_components_refuses_what_is_not_there(arguments, content, message):
    with pytest.raises(wavetasks.InputError, match=message):
        wavetasks.components(content, **arguments)
