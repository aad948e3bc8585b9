"""The theories that the report shows, against exact cases."""

import numpy as np
import pytest
from scipy import special, stats

from wavetasks.responses.averaging import averaged
from wavetasks.responses.kac_siegert import KacSiegert
from wavetasks.responses.linearisation import LineSpectrum, linearise
from wavetasks.responses.marginals import quadratic, rice
from wavetasks.responses.oscillator import Body

DAMPING = 0.1
SINE = LineSpectrum(np.array([2.0]), np.array([9.0]), 1.0)


def white(freq):
    return np.full(np.shape(freq), 4 * DAMPING)


def test_averaging_is_exact_for_duffing_under_white_noise():
    found = averaged(Body(DAMPING, k1=1, k3=1), white, 4)
    assert (found.std**2, found.rate_at(1.5)) == pytest.approx((0.46792, 0.01888), rel=1e-3)
    shape = np.exp(-(found.levels**2) / 2 - found.levels**4 / 4)
    np.testing.assert_allclose(found.density, shape / np.trapezoid(shape, found.levels), atol=1e-3)


def test_the_time_to_a_limit_of_a_linear_oscillator():
    found = averaged(Body(DAMPING, k1=1, limits=(-3, 3)), white, 9)
    truth = (special.expi(4.5) - np.log(4.5) - np.euler_gamma) / DAMPING
    assert found.limit_time == pytest.approx(truth, rel=1e-3)


def test_linearisation_is_the_gaussian_closure():
    freq = (np.arange(40_000) + 0.5) / 4000
    force = LineSpectrum(2 * np.pi * freq, white(freq) / 4000)
    found = linearise(Body(DAMPING, k1=1, k3=1), force)
    assert found.is_solution and found.motion.std**2 == pytest.approx(0.43425, rel=1e-4)


def test_rice_crosses_the_mean_once_in_a_period():
    assert rice("", SINE).rate_at(np.array([1, 7])) == pytest.approx(np.exp([0, -2]) / np.pi)


def test_the_second_order_density_holds_far_into_the_tail():
    """Six equal terms z + z² / 2 add up to a non-central chi-square."""
    found = quadratic(KacSiegert(np.full(6, 0.5), np.ones(6), 0.0), SINE)
    truth = stats.ncx2(6, 6, loc=-3, scale=0.5).pdf(found.levels)
    shown = (truth > 1e-9) & (found.levels > -1)
    assert truth[shown].min() < 1e-8
    np.testing.assert_allclose(found.density[shown], truth[shown], rtol=0.03)
