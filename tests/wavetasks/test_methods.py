"""The methods of the source papers, against their closed forms and tables."""

import numpy as np
import pytest
from scipy import integrate, signal

import wavetasks
from tests.support import direct_sum, grid, joint_recipe, known_matrix, made, recipe, simulate
from wavetasks import InputError
from wavetasks.methods.filters.design import design
from wavetasks.methods.filters.taps import regression_of
from wavetasks.numerics.cholesky import ordered_factors
from wavetasks.numerics.random import RandomStream
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.water import wavenumber

A, B = 173 * 1.5**2 / 2**4, 691 / 2**4  # the ITTC spectrum of Xu, Bian and Fu (2010)


def xu_case(count, **changes):
    keys = {"spectrum": {"kind": "ittc", "hs": 1.5, "t1": 2}, "spreading": None, "depth": "deep"}
    keys |= {"band": [1.5 / (2 * np.pi), 8.5 / (2 * np.pi)], "step": 0.25, "points": [(0, 0)]}
    return recipe(method={"kind": "equal-energy", "components": count}, **keys | changes)


def test_equal_energy_matches_its_closed_form():
    waves = wavetasks.components(xu_case(50))
    levels = np.linspace(*np.exp(-B / np.array([1.5, 8.5]) ** 4), 51)
    edges, energy = (-B / np.log(levels)) ** 0.25, A / (4 * B) * np.diff(levels)
    moments = [
        integrate.quad(lambda w: A * w**-4 * np.exp(-B / w**4), *edges[at : at + 2])[0]
        for at in range(50)
    ]
    np.testing.assert_allclose(waves.omega, moments / energy, rtol=3e-4)
    np.testing.assert_allclose(waves.amplitude**2 / 2, energy, rtol=2e-3)


def test_tables_1_and_2_of_xu_bian_and_fu():
    upper_edges = """
    1.823 1.913 1.978 2.032 2.080 2.123 2.163 2.201 2.238 2.273 2.308 2.342 2.376 2.409 2.443
    2.476 2.510 2.544 2.579 2.614 2.649 2.686 2.723 2.761 2.800 2.841 2.883 2.926 2.972 3.019
    3.068 3.121 3.176 3.234 3.296 3.363 3.435 3.513 3.598 3.692 3.798 3.917 4.053 4.214 4.407
    4.648 4.966 5.423 6.195 8.5"""
    centroids = """
    1.734 1.871 1.947 2.006 2.056 2.101 2.143 2.182 2.219 2.255 2.290 2.325 2.359 2.393 2.426
    2.460 2.493 2.527 2.562 2.596 2.632 2.668 2.704 2.742 2.781 2.821 2.862 2.904 2.949 2.995
    3.043 3.094 3.148 3.204 3.265 3.329 3.398 3.473 3.555 3.644 3.744 3.856 3.983 4.131 4.307
    4.522 4.799 5.178 5.768 7.056"""
    lines = load_ensemble(xu_case(50)).cases[0].lattice
    for ours, published in ((lines.edges[1:], upper_edges), (lines.freq, centroids)):
        np.testing.assert_allclose(2 * np.pi * ours, np.array(published.split(), float), 0.0075)


@pytest.mark.parametrize("count", [20, 35, 50])
def test_the_energy_error_over_three_hours_is_under_a_fifth_of_a_percent(count):
    series = simulate(xu_case(count, duration=10_800, members=15)).elevation.values[0, ..., 0]
    # At half overlap the squared windows ripple, and beat with lines that lie two bins apart.
    freq, density = signal.welch(series, 4, "hamming", 1024, 768, detrend=False)
    target = 1.5**2 / 16 * np.diff(np.exp(-B / np.array([1.5, 8.5]) ** 4))
    assert np.median(np.abs(density.sum(axis=1) * freq[1] / target - 1)) < 0.002


@pytest.mark.parametrize("kind", ["equal-energy", "equal-frequency"])
@pytest.mark.parametrize(
    "where", [{"grid": grid(3, 2), "duration": 40_000}, {"grid": grid(90, 70), "duration": 20}]
)
def test_lines_on_a_grid_are_the_sum_of_their_components(kind, where):
    content = recipe(method=kind, spreading={"kind": "cos2s", "s": 2}, members=1, **where)
    sea, waves = simulate(content), wavetasks.components(content)
    assert float((waves.amplitude**2).sum() / 2) == pytest.approx(0.995, abs=1e-4)
    part = sea.elevation.isel(case=0, member=0, time=slice(None, None, 37), x=-1, y=-1)
    assert np.abs(part - direct_sum(waves, part.time, part.x, part.y)).max() < 1e-5


def random_matrix(size):
    rng = np.random.default_rng(size)
    root = rng.normal(size=(size, size + 2)) + 1j * rng.normal(size=(size, size + 2))
    return root @ root.conj().T


def test_yu_for_two_channels():
    s = random_matrix(2)
    g = ordered_factors(s[None])
    residual = np.sqrt(s[1, 1] - abs(s[1, 0]) ** 2 / s[0, 0])
    np.testing.assert_allclose(g[0], [[s[0, 0] ** 0.5, 0], [s[1, 0] / s[0, 0] ** 0.5, residual]])
    np.testing.assert_allclose(regression_of(g)[0, 1], [s[1, 0] / s[0, 0], residual])


@pytest.mark.parametrize("size", [3, 5])
def test_yu_for_more_channels_by_determinants(size):
    s = random_matrix(size)
    g = ordered_factors(s[None])

    def minor(rows, columns):
        return np.linalg.det(s[np.ix_(rows, columns)]) if rows else 1

    for m, i in zip(*np.tril_indices(size), strict=True):
        before, upto = list(range(i)), list(range(i + 1))
        truth = minor([*before, m], upto) / np.sqrt(minor(before, before) * minor(upto, upto))
        assert g[0, m, i] == pytest.approx(truth, abs=1e-7)
        earlier = list(range(m))
        cramer = minor([m if each == i else each for each in earlier], earlier)
        truth = cramer / minor(earlier, earlier) if i < m else truth
        assert regression_of(g)[0, m, i] == pytest.approx(truth, abs=1e-7)


def noise_of(times, channels=3):
    return np.transpose(
        [RandomStream(1, 0, 0).white_noise(times, substream) for substream in range(channels)]
    )


def coefficients_and_series(content):
    ensemble, fields = made(content)
    factor = design(ensemble.recipe.method, ensemble.cases[0], ensemble.sites)
    return factor, fields["series"][0, 0, :, 0]


@pytest.mark.parametrize("kind", ["filter", "regression"])
def test_a_record_is_the_plain_convolution_with_the_stored_taps(kind, tmp_path):
    """It is several of the kernel's stretches long, so a seam would show."""
    factor, series = coefficients_and_series(joint_recipe(tmp_path, method=kind, duration=7000))
    taps, margin = factor["taps"], 2 * len(factor["taps"])
    noise = noise_of(range(-margin, len(series) + margin))
    truth = np.zeros_like(noise)
    for m, i in zip(*np.tril_indices(3), strict=True):
        source = truth if kind == "regression" and i < m else noise
        truth[:, m] += np.convolve(source[:, i], taps[:, m, i], "same")
    np.testing.assert_allclose(series, truth[margin:-margin], atol=1e-6)


def test_filter_and_regression_give_the_same_series_from_the_same_noise(tmp_path):
    one, other = (
        simulate(joint_recipe(tmp_path, method={"kind": kind, "tolerance": 1e-4})).series
        for kind in ("filter", "regression")
    )
    # The tolerance bounds the energy in the taps that each cuts off.
    assert ((one - other).var("time") / one.var("time")).max() < 1e-4


@pytest.mark.parametrize("tolerance", [0.1, 0.003])
def test_taps_meet_their_stated_error_and_are_not_much_longer_than_needed(tolerance, tmp_path):
    content = joint_recipe(tmp_path, method={"kind": "filter", "tolerance": tolerance})
    taps, freq = coefficients_and_series(content)[0]["taps"], np.linspace(0, 1, 2001)
    gains = np.tensordot(np.exp(-1j * np.pi * np.outer(freq, np.arange(len(taps)))), taps, 1)
    truth = known_matrix(freq=freq)
    size = np.sqrt(np.einsum("fii->i", truth).real)
    misfit = np.abs(gains.conj() @ gains.swapaxes(1, 2) - truth).sum(axis=0) / np.outer(size, size)
    assert tolerance / 2 < misfit.max() < tolerance + 5e-4  # the table is linear between its rows


def test_a_longer_filtered_record_begins_the_same_and_never_repeats(tmp_path):
    short, long = (
        simulate(joint_recipe(tmp_path, method="filter", members=1, duration=each)).series[
            0, 0, :, 0
        ]
        for each in (3000, 300_000)
    )
    np.testing.assert_array_equal(short, long[: len(short)])
    likeness = signal.correlate(long[len(short) :], short, "valid") / float((short**2).sum())
    assert np.abs(likeness).max() < 0.25


@pytest.mark.parametrize("orders", [{}, {"ar": 30}, {"ma": 60}, {"ar": 6, "ma": 6}], ids=str)
def test_arma_is_stable_and_is_its_recursion_run_from_long_before(orders, tmp_path):
    content = joint_recipe(tmp_path, method={"kind": "arma", **orders}, duration=100)
    factor, series = coefficients_and_series(content)
    ar, ma = factor["ar"], factor["ma"]
    assert factor["error"] < (0.15 if orders else 0.05)
    if len(ar):
        companion = np.vstack([np.hstack(list(ar)), np.eye(3 * len(ar))[:-3]])
        assert np.abs(np.linalg.eigvals(companion)).max() < 1
    noise = noise_of(range(-4000, len(series)))
    y = np.zeros_like(noise)
    for t in range(100, len(y)):
        y[t] = np.einsum("kij,kj->i", ar, y[t - len(ar) : t][::-1])
        y[t] += np.einsum("kij,kj->i", ma, noise[t - len(ma) + 1 : t + 1][::-1])
    np.testing.assert_allclose(series, y[4000:], atol=1e-5)


@pytest.mark.parametrize("method", ["cholesky", "filter", "regression", "harmonics", "arma"])
def test_eight_gauges_in_a_line_have_the_phase_of_a_travelling_wave(method):
    points = [(10 * index, 0) for index in range(8)]
    keys = {"spreading": None, "from_direction": 270, "duration": 3600, "members": 4}
    series = simulate(recipe(method=method, points=points, **keys)).elevation.values[0]
    freq, cross = signal.csd(series[..., 3], series[..., 4], 2, nperseg=256)
    strong = (freq > 0.08) & (freq < 0.2)
    phase = np.angle(cross.mean(axis=0))[strong]
    np.testing.assert_allclose(phase, -10 * wavenumber(freq[strong], 30, 9.81), atol=0.05)


@pytest.mark.parametrize("method", ["plane-waves", "equal-energy"])
@pytest.mark.parametrize("heading", [60, 240, 150], ids=["following", "head", "beam"])
def test_a_moving_point_sees_the_sea_where_it_is(method, heading):
    ship = {"name": "ship", "x": 5, "y": 7, "speed": 9, "heading": heading}
    content = recipe(method=method, points=[ship, (3, 4)], step=0.25, duration=300)
    sea, waves = simulate(content).isel(case=0, member=0), wavetasks.components(content)
    time, angle = sea.time.values, np.radians(heading)
    track = 5 + 9 * np.sin(angle) * time, 7 + 9 * np.cos(angle) * time
    np.testing.assert_allclose(sea.elevation[:, 0], direct_sum(waves, time, *track), atol=1e-5)
    np.testing.assert_allclose(sea.elevation[:, 1], direct_sum(waves, time, 3, 4), atol=1e-5)


SHIP = [{"name": "ship", "x": 0, "y": 0, "speed": 15, "heading": 240}]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "filter"}, "a grid has too many"),
        ({"method": "equal-energy", "order": 2}, "order 2 needs"),
        ({"method": "arma", "points": [(0, 0)], "amplitudes": "fixed"}, "no amplitudes"),
        ({"method": "cholesky", "points": SHIP}, "no list of waves"),
        ({"points": SHIP}, "ship meets waves at up to .* time.step of"),
        ({"points": [SHIP[0] | {"heading": None}]}, "needs a heading"),
        ({"method": "regression", "points": [(x, 0) for x in range(17)]}, "limited to 16"),
    ],
)
def test_a_combination_without_meaning_is_refused_with_the_reason(change, message):
    with pytest.raises(InputError, match=message):
        simulate(recipe(**change))
