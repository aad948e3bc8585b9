"""Directional spreading, against quadrature and closed forms."""

import numpy as np
import pytest
from scipy import integrate, special

import wavetasks
from tests.support import mean_from_direction, recipe
from tests.wavetasks.recipes import sea_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.coherence import coherence
from wavetasks.spectra.max_entropy import MaxEntropy
from wavetasks.spectra.spreading import QUANTILE_LEVELS


def _wrapped_normal(angle, sigma):
    return sum(np.exp(-0.5 * ((angle + 2 * np.pi * n) / sigma) ** 2) for n in range(-4, 5))


SPREADINGS = [
    ({"kind": "cos2s", "s": 2}, lambda a, f: np.cos(a / 2) ** 4),
    ({"kind": "cos2s", "s": 0}, lambda a, f: np.ones_like(a)),
    ({"kind": "cos2s", "s": 37.3}, lambda a, f: np.cos(a / 2) ** 74.6),
    ({"kind": "cosn", "n": 2}, lambda a, f: np.maximum(np.cos(a), 0) ** 2),
    ({"kind": "cosn", "n": 5.5}, lambda a, f: np.maximum(np.cos(a), 0) ** 5.5),
    ({"kind": "wrapped-normal", "sigma": 70}, lambda a, f: _wrapped_normal(a, np.radians(70))),
    (
        {"kind": "mitsuyasu", "s_max": 25},
        lambda a, f: np.cos(a / 2) ** (50 * min((f / 0.1) ** 5, (f / 0.1) ** -2.5)),
    ),
]


@pytest.mark.parametrize(("keys", "shape"), SPREADINGS, ids=[str(each[0]) for each in SPREADINGS])
def test_moments_and_quantiles_match_quadrature(keys, shape):
    freq, angle = np.array([0.08, 0.1, 0.2]), np.linspace(-np.pi, np.pi, 20_001)
    spreading = sea_of(spreading=keys).systems[0].spreading
    table, rows = spreading.quantiles(freq)
    orders = np.arange(7)[:, None]
    for f, moments, quantiles in zip(freq, spreading.moments(freq, 6), table[rows], strict=True):
        turns = np.exp(1j * orders * (angle + np.radians(30)))
        truth = integrate.simpson(turns * shape(angle, f)) / integrate.simpson(shape(angle, f))
        # Mitsuyasu's s comes in steps of 1%.
        np.testing.assert_allclose(moments, truth, atol=3e-3 if "s_max" in keys else 1e-7)
        drawn = np.interp((np.arange(10**5) + 0.5) / 10**5, QUANTILE_LEVELS, quantiles)
        np.testing.assert_allclose(np.exp(1j * orders * drawn).mean(axis=1), moments, atol=5e-4)


def test_maximum_entropy_keeps_a_buoys_moments():
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 7, (40, 1)) + rng.normal(size=(40, 30)) * rng.uniform(0.15, 2, (40, 1))
    first, second = (np.exp(1j * n * angles).mean(axis=1) for n in (1, 2))
    freq = np.linspace(0.05, 0.3, 40)
    table, rows = MaxEntropy.fit(freq, first, second).quantiles(freq)
    levels = (np.arange(10**5) + 0.5) / 10**5
    drawn = np.array([np.interp(levels, QUANTILE_LEVELS, each) for each in table[rows]])
    np.testing.assert_allclose(np.exp(1j * drawn).mean(axis=1), first, atol=1e-3)
    np.testing.assert_allclose(np.exp(2j * drawn).mean(axis=1), second, atol=2e-3)


def test_coherence_of_an_isotropic_sea_is_a_bessel_function():
    case = load_ensemble(recipe(spreading={"kind": "cos2s", "s": 0})).cases[0]
    ours = coherence(case.sea, case.lattice, 30, -40)
    np.testing.assert_allclose(ours, special.j0(50 * case.wavenumber), atol=1e-10)


@pytest.mark.parametrize("direction", [0, 27, 135, 270, -45])
def test_waves_come_from_the_given_direction(direction):
    waves = wavetasks.components(recipe(from_direction=direction, amplitudes="fixed"))
    assert abs((mean_from_direction(waves) - direction + 180) % 360 - 180) < 1
