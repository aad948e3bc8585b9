"""Bound waves against closed forms, direct sums and another package."""

import math

import numpy as np
import pytest
from linearwavetheory.stokes_theory import _second_order_coeficients as smit

import wavetasks
from tests.support import grid, made, recipe, simulate
from wavetasks import InputError
from wavetasks.kernels.choice import choose_kernel
from wavetasks.methods.registry import factors_on_demand, realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.layout import lay_out
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.water import Water, wavenumber
from wavetasks.validation.theory.elevation import target_of
from wavetasks.waves.interaction import interaction_coefficients

G = 9.81


def wave(freq, heading, depth, gravity=G):
    k = wavenumber(np.atleast_1d(freq), depth, gravity)
    return np.array([2 * np.pi * freq + 0 * k, k * np.cos(heading), k * np.sin(heading)])


@pytest.mark.parametrize("depth", [5, 30, 200])
def test_one_wave_gives_stokes_second_harmonic(depth):
    one = wave(0.1, 0.7, depth)
    omega, k = one[0], np.hypot(*one[1:])
    rise, potential = interaction_coefficients(one, one, Water(depth, G))
    kh = k * depth
    assert rise / 2 == pytest.approx(k / 4 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / np.sinh(kh) ** 3)
    stokes = 3 / 8 * omega * np.cosh(2 * kh) / np.sinh(kh) ** 4
    assert potential / 2 == pytest.approx(stokes, abs=1e-10)


@pytest.mark.parametrize("depth", [8, 30])
def test_close_waves_give_the_set_down_of_longuet_higgins_and_stewart(depth):
    one, other = wave(0.1, 0, depth), wave(0.1 + 1e-7, 0, depth)
    kh, c = one[1] * depth, one[0] / one[1]
    cg = c * (0.5 + kh / np.sinh(2 * kh))
    expected = -G * (2 * cg / c - 0.5) / (G * depth - cg**2)
    assert interaction_coefficients(one, -other, Water(depth, G))[0] == pytest.approx(
        expected, rel=1e-4
    )


def test_deep_water_limits():
    one, other = wave(0.17, 0, math.inf), wave(0.1, 0, math.inf)
    rise, potential = interaction_coefficients(one, other, Water(math.inf, G))
    assert rise == pytest.approx((one[1] + other[1]) / 2)
    assert potential == pytest.approx(0, abs=1e-9)
    assert interaction_coefficients(one, -other, Water(math.inf, G))[0] == pytest.approx(
        -(one[1] - other[1]) / 2
    )


@pytest.mark.parametrize("depth", [4.0, 30.0, 500.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_kernel_matches_linearwavetheory(depth, sign):
    rng, g = np.random.default_rng(0), 9.80665
    one, other = (wave(rng.uniform(0.04, 0.5, 40), rng.uniform(0, 7, 40), depth, g) for _ in "ab")
    theirs = [
        smit._second_order_surface_elevation(
            a[0], np.hypot(*a[1:]), *a[1:], b[0], np.hypot(*b[1:]), *b[1:], depth, g
        )
        for a, b in zip(one.T, sign * other.T, strict=True)
    ]
    np.testing.assert_allclose(
        interaction_coefficients(one, sign * other, Water(depth, g))[0], theirs, rtol=1e-7
    )


def double_sum(content, time, x, y):
    """Sharma and Dean's bound waves, pair by pair, at one place."""
    waves, sea = wavetasks.components(content), content["sea"]
    waves = waves.isel(component=waves.omega.values <= 2 * np.pi * sea["cutoff"] * (1 + 1e-9))
    omega, kx, ky, a, phase = (waves[n].values for n in ("omega", "kx", "ky", "amplitude", "phase"))
    r, k2, dot = omega**2 / G, kx**2 + ky**2, np.outer(kx, kx) + np.outer(ky, ky)
    root, rr = np.sqrt(r), np.outer(r, r)
    c = a * np.exp(1j * (kx * x + ky * y + phase - np.outer(time, omega)))
    total = 0
    for s in (1, -1):
        both = root[:, None] + s * root
        k = np.hypot(kx[:, None] + s * kx, ky[:, None] + s * ky)
        mixed = np.outer(k2 - r**2, root) + s * np.outer(root, k2 - r**2)
        with np.errstate(invalid="ignore"):
            d = both * mixed + 2 * both**2 * (dot - s * rr)
            d /= both**2 - k * np.tanh(k * sea["depth"])
        kernel = np.nan_to_num((d - (dot - s * rr)) / np.sqrt(rr) + r[:, None] + r) / 4
        total += ((c @ kernel) * (c if s == 1 else c.conj())).sum(axis=1).real
    return total


SHAPES = {
    "at sites": {"points": [(0, 0), (3000, -700)]},
    "on patches": {"grid": grid(40, 33, 5, 7)},
    "as frames": {"grid": grid(300, 70, 5, 7), "duration": 1.5},
}


@pytest.mark.parametrize("spreading", [None, {"kind": "cos2s", "s": 2}], ids=["long", "short"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_kernel_matches_the_double_sum(shape, spreading):
    method = {"kind": "plane-waves", "min_waves": 300}
    keys = {"members": 1, "spreading": spreading, "cutoff": 0.3, "method": method, **SHAPES[shape]}
    content = recipe(order=2, fields=["elevation_linear"], **keys)
    ensemble, fields = made(content)
    case = ensemble.cases[0]
    assert choose_kernel(case, ensemble.sampling).bound == shape
    np.testing.assert_array_equal(fields["elevation_linear"], made(recipe(**keys))[1]["elevation"])
    bound = (fields["elevation"] - fields["elevation_linear"])[0, 0]
    for row, column in ((0, 0), (-1, -1), (bound.shape[1] // 2, 1)):
        x, y = ensemble.sites.position(row, column)
        truth = double_sum(content, np.arange(len(bound)) * 0.5, x, y)
        assert np.abs(bound[:, row, column] - truth).max() < 1e-4 * case.variance**0.5


@pytest.mark.parametrize("shape", SHAPES)
def test_chunks_do_not_change_a_bit(shape):
    method = {"kind": "plane-waves", "min_waves": 100}
    ensemble, fields = made(recipe(order=2, method=method, **SHAPES[shape]))
    part = Region(*(each[len(each) // 2 :] for each in ensemble.whole))
    ((_, values),) = realize(ensemble, part, factors_on_demand(ensemble, lay_out(ensemble).bands))
    np.testing.assert_array_equal(values, fields["elevation"][tuple(map(as_slice, part))])


def test_the_moments_of_a_known_sea():
    """Long-crested JONSWAP with Tp 10 s in 30 m, and with Hs 4 m between 0.05 and 0.3 Hz."""
    keys = {"order": 2, "spreading": None, "band": [0.05, 0.3], "points": [(0, 0)]}
    hs = 4 / load_ensemble(recipe(**keys)).cases[0].variance ** 0.5
    ensemble = load_ensemble(recipe(spectrum={"kind": "jonswap", "hs": hs, "tp": 10}, **keys))
    theory = target_of(ensemble, ensemble.cases[0]).bound_theory
    assert theory.spectra.sum(axis=1).mean() == pytest.approx(0.0112, abs=1e-4)
    assert theory.third + theory.estimated_parts[0] == pytest.approx(0.129, abs=1e-3)
    assert theory.third == pytest.approx(0.126, abs=1e-3)


def test_flat_water_stays_flat():
    flat = recipe(order=2, spectrum={"kind": "jonswap", "hs": 0, "tp": 10}, fields=["velocity"])
    sea = simulate(flat | {"grid": grid(3, 2) | {"z": [-1]}})
    assert not sea.elevation.any()
    assert not sea.u.any()


def test_bound_waves_that_would_alias_are_refused_with_a_step_that_works():
    with pytest.raises(InputError, match=r"would alias .* time.step of 0.7 s"):
        simulate(recipe(order=2, step=1))
    assert simulate(recipe(order=2, step=0.7)).elevation.std() > 0.5


@pytest.mark.parametrize(
    ("change", "word"),
    [({"depth": 8}, "Ursell"), ({"spectrum": {"kind": "ittc", "hs": 6, "tp": 8}}, "steepness")],
)
def test_a_sea_beyond_the_theory_draws_a_warning(change, word):
    assert word in " ".join(warnings_of(load_ensemble(recipe(order=2, **change))))
    assert word not in " ".join(warnings_of(load_ensemble(recipe(order=2))))
