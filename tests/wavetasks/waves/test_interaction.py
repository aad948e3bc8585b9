"""The interaction of two waves, against closed forms and another package."""

import math

import numpy as np
import pytest
from linearwavetheory.stokes_theory import _second_order_coeficients as smit

from tests.wavetasks.recipes import G
from wavetasks.spectra.water import Water, wavenumber
from wavetasks.waves.interaction import interaction_coefficients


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
